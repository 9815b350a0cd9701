from datetime import datetime
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from clinic.paging import READINGS_PER_PAGE, paged
from clinic.recordings import actions
from clinic.recordings.analyses.excluded import excluded_spans_s
from clinic.recordings.methods import METHODS
from clinic.recordings.models import Analysis, DopplerMeasurement, Kind
from clinic.recordings.models.adjustments import in_words
from clinic.recordings.overview import with_figures
from clinic.recordings.roles import ROLE_LABELS
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import CuffReference

LABELS = {
    "pulse_delay_s": "Delay of the pulse channel (s)",
    "calibration_s": "Calibration stretch (s)",
    "recalibrate_min": "Recalibrate every (min)",
    "height_cm": "Height (cm)",
    "site_distance_cm": "Distance between the sites (cm)",
    "age": "Age (years)",
    "path_length_cm": "Path length (cm)",
    "carrier_mhz": "Carrier (MHz)",
    "angle_deg": "Angle to the artery (°)",
    "trace_channel": "Column of the velocity",
    "trace_unit": "Unit of the velocity",
    "trace_rate_hz": "Sampling rate (Hz)",
    "echo_sampling_mhz": "Sampling rate of the echoes (MHz)",
    "echo_line_rate_hz": "Echo lines a second",
    "rate_hz": "Frame rate (frames/s)",
    "mm_per_px": "Scale (mm per pixel)",
    "risk_factors": "Risk factors",
}


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Analysis, pk, Right.PATIENTS).study
    analysis = with_figures(Analysis.objects.all(), study).get(pk=pk)
    method = METHODS.get(analysis.method)
    labels = LABELS | ROLE_LABELS | {each.name: each.label for each in (method.settings if method else ())}
    inputs = analysis.inputs
    values = inputs.get("channels", {}) | inputs.get("subject", {})
    values |= {role: f"{values[role]} ({in_words(stated)})" for role, stated in inputs.get("adjustments", {}).items()}
    same_job = {name: getattr(analysis, name) for name in ("kind", "device", analysis.source_key[0])}
    references = CuffReference.objects.filter(analysis=analysis)
    readings = references if analysis.kind == Kind.LINE else analysis.estimates.select_related("device")
    context = {
        "analysis": analysis,
        "session": analysis.session,
        "method": method,
        "values": [(labels.get(name, name), _shown(value)) for name, value in values.items()]
        + DopplerMeasurement.labelled(inputs.get("typed", {})),
        "settings": [(labels.get(name, name), _shown(value)) for name, value in sorted(analysis.settings.items())],
        "calibrations": _calibrations(inputs.get("calibrations", [])),
        "excluded": sorted({tuple(span) for span in excluded_spans_s(inputs)}),
        "successor": Analysis.objects.filter(superseded=False, **same_job).first() if analysis.superseded else None,
        "rows": paged(request, readings, READINGS_PER_PAGE),
        "busy": analysis.is_pending,
        "section": "subjects",
    }
    return render(request, "recordings/analysis.html", context)


def _shown(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_shown(part)}" for name, part in value.items())
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "Not given" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _calibrations(readings: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """As they were when the analysis was planned, each with the way to its reference."""
    references = CuffReference.objects.select_related("session").in_bulk([each["reference"] for each in readings])
    return [
        each
        | {
            "taken_at": datetime.fromisoformat(each["taken_at"]),
            "address": f"{references[each['reference']].session.get_absolute_url()}#reference-{each['reference']}",
        }
        for each in readings
    ]


@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    analysis = fetch(request, Analysis, pk, Right.ENTER)
    try:
        actions.retry_analysis(analysis=analysis, by=actor(request))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
    return redirect(analysis.source)
