from functools import partial

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clinic.forms import Page, bind, form_page
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.forms.subject import StatusForm, SubjectForm
from clinic.studies.models import Study, Subject


def enrol(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.ENTER)
    page = Page("Enrol a subject", "Enrol", reverse("subjects", args=[pk]), done="Enrolled.", section="subjects")
    act = partial(actions.enrol_subject, study=study, by=actor(request))
    return form_page(request, bind(SubjectForm, request, instance=Subject(study=study)), page, act)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    subject = fetch(request, Subject, pk, Right.ENTER)
    back = subject.get_absolute_url()
    page = Page(f"Correct subject {subject}", "Save correction", back, done="Saved.", section="subjects")
    act = partial(actions.correct_subject, subject=subject, by=actor(request))
    return form_page(request, bind(SubjectForm, request, instance=subject), page, act)


def status(request: HttpRequest, pk: int) -> HttpResponse:
    subject = fetch(request, Subject, pk, Right.ENTER)
    page = Page(
        f"Status of subject {subject}",
        "Change status",
        subject.get_absolute_url(),
        intro="A withdrawn or excluded subject's readings are kept and not scored. Reports give the reason.",
        done="Status changed.",
        section="subjects",
    )
    act = partial(actions.set_subject_status, subject=subject, by=actor(request))
    return form_page(request, bind(StatusForm, request, subject=subject), page, act)
