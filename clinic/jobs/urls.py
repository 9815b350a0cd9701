from django.urls import path

from clinic.jobs.health import health

urlpatterns = [path("health/", health, name="health")]
