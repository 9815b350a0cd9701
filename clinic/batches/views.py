from functools import partial

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clinic.batches import actions
from clinic.batches.forms import BatchForm, MatchForm
from clinic.batches.models import Batch
from clinic.forms import Page, bind, form_page
from clinic.jobs.models import PENDING
from clinic.recordings.models import Analysis
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Study


def upload(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.ENTER)
    page = Page(
        "Upload many recordings",
        "Upload",
        study.get_absolute_url(),
        intro="Next you match each recording to its subject. A file named like 007_2026-03-02.edf is matched for you.",
        template="batches/upload.html",
    )
    act = partial(actions.upload_batch, study=study, by=actor(request))
    batches = study.batches.annotate(filed=Count("filings__recording")).order_by("-id")[:20]
    return form_page(request, bind(BatchForm, request), page, act, batches=batches)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    batch = fetch(request, Batch, pk, Right.ENTER)
    page = Page(
        "Match the recordings", "File the recordings", request.path, section="batches", template="batches/batch.html"
    )
    form = bind(MatchForm, request, batch=batch)
    filed = [filing.recording_id for filing in form.filings.values() if filing.recording_id]
    context = {
        "batch": batch,
        "filed": len(filed),
        "filing": any(filing.is_pending for filing in form.filings.values()),
        "analysing": Analysis.objects.filter(recording__in=filed, state__in=PENDING, superseded=False).count(),
        "uploads": reverse("batches", args=[batch.study_id]),
    }
    return form_page(request, form, page, partial(actions.file_batch, batch=batch, by=actor(request)), **context)
