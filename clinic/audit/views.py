from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Model, Q, prefetch_related_objects
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header

from clinic.audit import export, selection, trail
from clinic.audit.forms import SearchForm
from clinic.audit.names import title_of
from clinic.audit.selection import Trail
from clinic.audit.wording import in_words
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Study

PER_PAGE = 50
FORMATS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def of_study(request: HttpRequest, pk: int) -> HttpResponseBase:
    study = fetch(request, Study, pk, Right.AUDIT)
    return _searched(request, selection.of_study(study), study)


def of_site(request: HttpRequest) -> HttpResponseBase:
    if not actor(request).is_superuser:
        raise PermissionDenied
    return _searched(request, selection.of_site(), None)


def history(request: HttpRequest, pk: int, model: type[Model]) -> HttpResponse:
    record = fetch(request, model, pk, Right.AUDIT)
    context = _page(request, selection.of_record(record))
    if "HX-Request" in request.headers:
        return render(request, "audit/_events.html", context)
    title = title_of(record, timezone.get_current_timezone())
    return render(request, "audit/history.html", {"record": record, "title": title, "section": "audit", **context})


def _searched(request: HttpRequest, events: Trail, study: Study | None) -> HttpResponseBase:
    form = SearchForm(request.GET, events)
    if "export" in request.GET and form.is_valid():
        return _export(request, form, study)
    context = _page(request, form.found())
    if study is None:
        prefetch_related_objects([entry.event for entry in context["entries"]], "study")
    return render(request, "audit/trail.html", {"form": form, **context})


def _page(request: HttpRequest, events: Trail) -> dict[str, Any]:
    """Pages follow event numbers, so they cost the same however deep, and new events do not shift them."""
    asked = request.GET.get("before", "")
    before = int(asked) if asked.isdecimal() and len(asked) < 19 else None
    newest = events.newest(PER_PAGE + 1, before)
    return {
        "entries": in_words(newest[:PER_PAGE], timezone.get_current_timezone()),
        "before": before,
        "older": newest[PER_PAGE - 1].pk if len(newest) > PER_PAGE else None,
        "zone": timezone.get_current_timezone_name(),
    }


def _export(request: HttpRequest, form: SearchForm, study: Study | None) -> HttpResponseBase:
    kind, by, zone = request.GET["export"], actor(request), timezone.get_current_timezone()
    if kind not in FORMATS:
        raise Http404
    # Fixed now, so that the file holds the events that were counted, however long it takes to send.
    found = form.found()
    found = found.matching(Q(pk__lte=max((event.pk for event in found.newest(1)), default=0)))
    count = found.count()
    if kind == "xlsx" and count > export.WORKBOOK_EVENTS:
        limit = f"A workbook takes up to {export.WORKBOOK_EVENTS:,} events, and this search finds {count:,}."
        messages.warning(request, f"{limit} Narrow the search, or export it as CSV.")
        search = request.GET.copy()
        del search["export"]
        return redirect(f"{request.path}?{search.urlencode()}")
    details = {"file": f"audit trail as {kind.upper()}", "events": count, "search": form.in_words() or "everything"}
    content = export.as_csv(found, zone) if kind == "csv" else [export.as_xlsx(found, zone)]
    trail.log("downloaded", study or by, study=study, by=by, new=details)
    name = f"audit-trail-{f'study-{study.pk}' if study else 'site'}-{timezone.localdate()}.{kind}"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return StreamingHttpResponse(content, content_type=FORMATS[kind], headers=headers)
