from django.urls import path

from clinic.reports.views import dashboard, downloads, points, reports

urlpatterns = [
    path("studies/<int:pk>/dashboard/", dashboard.dashboard, name="dashboard"),
    path("studies/<int:pk>/dashboard/compare/", dashboard.side_by_side, name="side-by-side"),
    path("readings/<int:pk>/point/", points.point, name="reading-point"),
    path("evaluations/<int:pk>/retry/", dashboard.retry, name="evaluation-retry"),
    path("studies/<int:pk>/reports/", reports.index, name="reports"),
    path("devices/<int:pk>/draft-report/", reports.draft, name="report-draft"),
    path("reports/<int:pk>/", reports.detail, name="report"),
    path("reports/<int:pk>/sign/", reports.sign, name="report-sign"),
    path("reports/<int:pk>/retry/", reports.retry, name="report-retry"),
    path("reports/<int:pk>/pdf/", downloads.pdf, name="report-pdf"),
    path("reports/<int:pk>/bundle/", downloads.bundle, name="report-bundle"),
]
