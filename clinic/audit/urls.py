from django.urls import path

from clinic.audit import views
from clinic.bmode.models import Clip
from clinic.recordings.models import DopplerMeasurement, Recording
from clinic.reports.models import Report
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session, Study, Subject

HISTORIES = (
    ("studies", "study", Study),
    ("devices", "device", Device),
    ("subjects", "subject", Subject),
    ("sessions", "session", Session),
    ("references", "reference", CuffReference),
    ("readings", "reading", DeviceEstimate),
    ("recordings", "recording", Recording),
    ("clips", "clip", Clip),
    ("doppler", "doppler", DopplerMeasurement),
    ("reports", "report", Report),
)

urlpatterns = [
    path("audit/", views.of_site, name="site-audit"),
    path("studies/<int:pk>/audit/", views.of_study, name="audit"),
    *(
        path(f"{folder}/<int:pk>/history/", views.history, {"model": model}, name=f"{name}-history")
        for folder, name, model in HISTORIES
    ),
]
