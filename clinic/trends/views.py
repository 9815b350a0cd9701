from hashlib import sha256
from io import BytesIO

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.text import slugify

from clinic.audit import trail
from clinic.bmode.charts import pressure_chart
from clinic.bmode.results import arteries_of
from clinic.paging import paged
from clinic.stiffness.display import shape_trend
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Study, Subject
from clinic.trends.choices import choices_of, guideline_of
from clinic.trends.cohort import ORDERS, patients_of, ranked
from clinic.trends.patient import detail_of, trends_of
from clinic.trends.sheet import sheet_pdf
from estimation.errors import InputError
from validation.thresholds import GUIDELINES

VISITS_PER_PAGE = 10


def patient(request: HttpRequest, pk: int) -> HttpResponse:
    subject = fetch(request, Subject.objects.select_related("study"), pk, Right.PATIENTS)
    choices = choices_of(request)
    trends = trends_of(subject, choices)
    arteries = arteries_of(subject)
    calibrated = next((artery for artery in reversed(arteries) if artery.mechanics), None)
    context = {
        "subject": subject,
        "trends": trends,
        "detail": detail_of(trends, choices),
        "choices": choices,
        "guideline": choices.guideline,
        "guidelines": GUIDELINES.values(),
        "rows": paged(request, trends.visits[::-1], VISITS_PER_PAGE),
        "trained": subject.pwv_models.exclude(device=None).defer("samples", "fitted"),
        "shapes": shape_trend(subject),
        "arteries": arteries,
        "calibrated": calibrated,
        "waveform": calibrated and pressure_chart(calibrated),
        "section": "subjects",
    }
    return render(request, "trends/patient.html", context)


def patient_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    subject = fetch(request, Subject.objects.select_related("study"), pk, Right.PATIENTS)
    choices = choices_of(request)
    try:
        content = sheet_pdf(subject, choices)
    except InputError as error:
        messages.error(request, str(error))
        return redirect(subject)
    details = {"file": "summary PDF", "guideline": choices.guideline.label, "sha256": sha256(content).hexdigest()}
    trail.log("downloaded", subject, study=subject.study, by=actor(request), new=details)
    name = f"subject-{slugify(subject.code) or subject.pk}-{timezone.localdate()}.pdf"
    return FileResponse(BytesIO(content), as_attachment=True, filename=name)


def cohort(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.PATIENTS)
    guideline, order = guideline_of(request), ORDERS.get(request.GET.get("sort", ""), ORDERS["raised-bp"])
    rows = paged(request, ranked(study, guideline, order))
    context = {
        "rows": rows,
        "patients": patients_of(study, guideline, list(rows)),
        "orders": ORDERS,
        "order": order,
        "guideline": guideline,
        "guidelines": GUIDELINES.values(),
    }
    return render(request, "trends/cohort.html", context)
