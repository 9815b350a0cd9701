import json
from functools import partial

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse

from clinic.audit import trail
from clinic.forms import Page, bind, form_page
from clinic.jobs.models import State
from clinic.stiffness import actions
from clinic.stiffness.display import ranges_of
from clinic.stiffness.examples import examples_of
from clinic.stiffness.forms import TrainingForm
from clinic.stiffness.models import PwvModel
from clinic.studies.access import Right, actor, fetch
from clinic.studies.models import Study
from estimation.stiffness.single_site import subjects_needed


def train(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.ENTER)
    eligible = study.subjects.filter(pk__in={each.subject for each in examples_of(study)})
    page = Page(
        "Train a single-site PWV model",
        "Train model",
        reverse("devices", args=[pk]),
        intro="It learns PWV from the shape of one pulse. Once trained it never changes.",
        section="devices",
        template="stiffness/train.html",
    )
    initial = {"name": f"Single-site PWV {study.pwv_models.count() + 1}"}
    form = bind(TrainingForm, request, eligible=eligible, initial=initial)
    act = partial(actions.train_model, study=study, by=actor(request))
    needed = min(map(subjects_needed, PwvModel.Kind.values))
    return form_page(request, form, page, act, eligible=eligible.count(), needed=needed)


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    model = fetch(request, PwvModel, pk, Right.PATIENTS)
    subjects = list(model.subjects.all())
    unseen = {each.subject for each in examples_of(model.study)} - {subject.pk for subject in subjects}
    trained = model.trained if model.fitted else None
    context = {
        "model": model,
        "trained": trained,
        "ranges": trained and ranges_of(trained),
        "subjects": subjects,
        "unseen": model.study.subjects.filter(pk__in=unseen),
        "busy": model.is_pending,
        "section": "devices",
    }
    return render(request, "stiffness/model.html", context)


def download(request: HttpRequest, pk: int) -> HttpResponse:
    model = fetch(request, PwvModel.objects.filter(state=State.DONE), pk, Right.PATIENTS)
    trail.log("downloaded", model, study=model.study, by=actor(request))
    headers = {"Content-Disposition": f'attachment; filename="pwv-model-{model.pk}.json"'}
    return JsonResponse(json.loads(model.fitted), headers=headers, json_dumps_params={"indent": 1})
