from functools import partial

from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from clinic.forms import Page, bind, form_page
from clinic.recordings.methods import METHODS, Family
from clinic.studies import actions
from clinic.studies.access import Right, actor, fetch
from clinic.studies.forms.device import DeviceForm
from clinic.studies.models import Device, Study

OFFERED = {key: method for key, method in METHODS.items() if method.training is None}


def index(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.DASHBOARD)
    models = list(study.pwv_models.defer("samples", "fitted").annotate(subject_count=Count("subjects")).order_by("id"))
    devices = [(device, METHODS.get(device.method)) for device in study.devices.all()]
    families = [(family, [each for each in OFFERED.values() if each.family is family]) for family in Family]
    context = {
        "devices": devices,
        "families": families,
        "added": {device.method for device, _ in devices},
        "models": models,
        "busy": any(model.is_pending for model in models),
    }
    return render(request, "studies/devices.html", context)


def add(request: HttpRequest, pk: int) -> HttpResponse:
    study = fetch(request, Study, pk, Right.ENTER)
    key = request.GET.get("method", "")
    if key and key not in OFFERED:
        raise Http404
    page = Page(
        "Add a built-in method" if key else "Add a device",
        "Add method" if key else "Add device",
        reverse("devices", args=[pk]),
        intro=f"{METHODS[key].description} Needs: {METHODS[key].needs}."
        if key
        else "Hardware whose readings you type or import.",
        done="Added to the study.",
        section="devices",
    )
    form = bind(DeviceForm, request, instance=Device(study=study, method=key))
    return form_page(request, form, page, partial(actions.add_device, study=study, by=actor(request)))


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    device = fetch(request, Device, pk, Right.ENTER)
    page = Page(f"Correct {device}", "Save correction", device.get_absolute_url(), done="Saved.", section="devices")
    act = partial(actions.correct_device, device=device, by=actor(request))
    return form_page(request, bind(DeviceForm, request, instance=device), page, act)
