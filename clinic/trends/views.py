from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from clinic.bmode.charts import pressure_chart
from clinic.bmode.results import arteries_of
from clinic.stiffness.display import shape_trend
from clinic.studies.access import Right, fetch
from clinic.studies.models import Subject
from clinic.trends.charts import pressure_charts, pwv_chart
from clinic.trends.visits import visits_of


def patient(request: HttpRequest, pk: int) -> HttpResponse:
    subject = fetch(request, Subject.objects.select_related("study"), pk, Right.PATIENTS)
    visits = visits_of(subject)
    arteries = arteries_of(subject)
    calibrated = next((artery for artery in reversed(arteries) if artery.mechanics), None)
    context = {
        "subject": subject,
        "visits": visits,
        "pressure_charts": pressure_charts(visits),
        "pwv_chart": pwv_chart(visits, subject.age),
        "has_estimates": any(mean.source.is_estimate for visit in visits for mean in visit.means),
        "outside_training": any(mean.outside_training for visit in visits for mean in visit.means),
        "trained": subject.pwv_models.exclude(device=None).defer("samples", "fitted"),
        "shapes": shape_trend(subject),
        "arteries": arteries,
        "calibrated": calibrated,
        "waveform": calibrated and pressure_chart(calibrated),
        "section": "subjects",
    }
    return render(request, "trends/patient.html", context)
