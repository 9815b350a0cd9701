"""From a point on a plot to the readings behind it."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from clinic.filters import figure, moment, pressure
from clinic.paging import READINGS_PER_PAGE
from clinic.reports.standing import device_standings
from clinic.studies.access import Right, fetch
from clinic.studies.models import CuffReference, DeviceEstimate
from validation.result import Pair

REFERENCES_NAMED = 4


def point_link() -> Callable[[Pair], str]:
    """Reversing the route for each of many thousand points would take longer than the rest of the page."""
    before, after = reverse("reading-point", args=[0]).rsplit("0", 1)
    return lambda pair: f"{before}{pair.reading_id}{after}"


def point(request: HttpRequest, pk: int) -> HttpResponse:
    reading = fetch(request, DeviceEstimate.objects.select_related("device", "session__subject"), pk, Right.PATIENTS)
    said = f"{reading.device} gave {_described(reading)}."
    back = reverse("dashboard", args=[reading.study.pk], query={"device": reading.device_id}, fragment="plots")
    messages.info(request, format_html('{} {} <a href="{}">Back to the plots</a>', said, _scoring(reading), back))
    if reading.analysis is None:
        return redirect(f"{reading.session.get_absolute_url()}#reading-{pk}")
    page = _page_of(pk, list(reading.analysis.estimates.values_list("pk", flat=True)))
    return redirect(reverse("analysis", args=[reading.analysis_id], query={"page": page}, fragment=f"reading-{pk}"))


def _scoring(reading: DeviceEstimate) -> str:
    standing = device_standings(reading.study)[reading.device_id]
    if not standing.is_current:
        return "What it is scored against will be known once the device has a current result."
    pairs = standing.evaluation.load_result().pairs if standing.has_verdict else ()
    pair = next((each for each in pairs if each.reading_id == str(reading.pk)), None)
    if pair is None:
        return "It is not scored in the current result."
    count = len(pair.reference_ids)
    references = CuffReference.objects.filter(pk__in=pair.reference_ids[:REFERENCES_NAMED]).select_related("session")
    links = format_html_join(
        " and ", '<a href="{}">{}</a>', ((_address(each), _described(each)) for each in references)
    )
    which = "the reference" if count == 1 else f"the mean of {count} references,"
    return format_html("It was scored against {} {}{}.", which, "among them " * (count > REFERENCES_NAMED), links)


def _address(reference: CuffReference) -> str:
    page = _page_of(reference.pk, list(reference.session.references.current().values_list("pk", flat=True)))
    return f"{reference.session.get_absolute_url()}?page={page}#reference-{reference.pk}"


def _page_of(pk: int, listed: list[int]) -> int:
    return listed.index(pk) // READINGS_PER_PAGE + 1 if pk in listed else 1


def _described(reading: CuffReference | DeviceEstimate) -> str:
    values = []
    if (reading.sbp, reading.dbp) != (None, None):
        values.append(f"{pressure(reading)} mmHg")
    elif reading.map is not None:
        values.append(f"MAP {figure(reading.map)} mmHg")
    if reading.pwv_m_s is not None:
        values.append(f"PWV {figure(reading.pwv_m_s, 1)} m/s")
    when = ", ".join(filter(None, (reading.step, moment(reading.taken_at, "H:i:s") if reading.taken_at else "")))
    return (", ".join(values) or "no reading") + (f" ({when})" if when else "")
