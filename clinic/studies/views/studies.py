from functools import partial

from django.db.models import Count, OuterRef, Prefetch, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from clinic.forms import Page, bind, form_page
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch, rights_of
from clinic.studies.forms.study import StudyForm
from clinic.studies.models import Membership, Study, Subject


def index(request: HttpRequest) -> HttpResponse:
    user = actor(request)
    mine = Membership.objects.filter(user=user)
    studies = Study.objects.all()
    if not user.is_superuser:
        studies = studies.filter(Q(pk__in=mine.values("study")) | Q(created_by=user))
    counts = Subject.objects.filter(study=OuterRef("pk")).order_by().values("study").annotate(count=Count("pk"))
    studies = studies.annotate(subject_count=Subquery(counts.values("count")))
    studies = studies.prefetch_related(Prefetch("memberships", mine, to_attr="my_memberships"))
    return render(request, "studies/index.html", {"studies": studies})


def create(request: HttpRequest) -> HttpResponse:
    page = Page("New study", "Create study", reverse("studies"), intro="You become its first coordinator.")
    return form_page(request, bind(StudyForm, request), page, partial(actions.create_study, by=actor(request)))


def enter(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, None)
    return redirect("dashboard" if Right.DASHBOARD in rights_of(actor(request), study) else "members", pk)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.ENTER)
    page = Page(
        "Study settings",
        "Save settings",
        study.get_absolute_url(),
        done="Settings saved.",
        template="studies/settings.html",
    )
    act = partial(actions.correct_study, study=study, by=actor(request))
    return form_page(request, bind(StudyForm, request, instance=study), page, act)
