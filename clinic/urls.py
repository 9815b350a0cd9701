from django.urls import include, path

urlpatterns = [
    path("", include(f"clinic.{app}.urls"))
    for app in ("accounts", "audit", "studies", "imports", "recordings", "bmode", "batches", "trends", "reports")
]
