from django.urls import include, path

APPS = (
    "accounts",
    "audit",
    "jobs",
    "studies",
    "guided",
    "overview",
    "imports",
    "recordings",
    "batches",
    "bmode",
    "stiffness",
    "trends",
    "reports",
    "exports",
    "api",
)

urlpatterns = [path("", include(f"clinic.{app}.urls")) for app in APPS]
