from django.urls import path

from clinic.trends import views

urlpatterns = [
    path("subjects/<int:pk>/", views.patient, name="patient"),
    path("subjects/<int:pk>/summary.pdf", views.patient_pdf, name="patient-pdf"),
    path("studies/<int:pk>/cohort/", views.cohort, name="cohort"),
]
