from django.urls import include, path

APPS = ("accounts", "audit", "studies", "imports", "recordings", "bmode", "stiffness", "batches", "trends", "reports")

urlpatterns = [path("", include(f"clinic.{app}.urls")) for app in APPS]
