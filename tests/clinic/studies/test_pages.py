import re
from datetime import UTC, datetime

from django.urls import reverse

from clinic.studies import actions
from clinic.studies.models import CuffReference

OBSERVED = {"use": "validation", "obs1_sbp": 120, "obs1_dbp": 80, "obs2_sbp": 122, "obs2_dbp": 82}


def test_a_typed_time_is_in_the_studys_zone(signed_in, coordinator, study, session):
    actions.correct_study(study=study, time_zone="Europe/Berlin", reason="The site's zone", by=coordinator)
    address = reverse("reference-add", args=[session.pk])
    signed_in(coordinator).post(address, {"taken_at": "2026-03-02T09:00:00", **OBSERVED})
    assert CuffReference.objects.get().taken_at == datetime(2026, 3, 2, 8, tzinfo=UTC)


def test_a_refused_form_keeps_what_was_typed(signed_in, coordinator, session):
    typed = {"taken_at": "2026-03-02T09:00:00", **OBSERVED, "obs1_dbp": 133}
    page = signed_in(coordinator).post(reverse("reference-add", args=[session.pk]), typed).text
    assert "swapped" in page
    assert 'value="133"' in page
    assert not CuffReference.objects.exists()


def test_a_taken_code_is_explained_in_the_form(signed_in, coordinator, study, subject):
    page = signed_in(coordinator).post(reverse("subject-add", args=[study.pk]), {"code": "007"}).text
    assert "already has a subject with that code" in page


def test_a_new_member_sets_a_password_by_a_link_that_works_once(signed_in, client, coordinator, study):
    invited = {"username": "reviewer", "role": "clinician", "full_name": "Second Clinician"}
    page = signed_in(coordinator).post(reverse("members", args=[study.pk]), invited, follow=True).text
    link = re.search(r"/set-password/[\w-]+/[\w-]+/", page)[0]
    passwords = dict.fromkeys(["new_password1", "new_password2"], "quite a long phrase")
    assert study.name in client.post(client.get(link).url, passwords, follow=True).text
    assert "no longer works" in client.get(link, follow=True).text


def test_adding_an_existing_account_gives_no_link_to_its_password(signed_in, coordinator, study, outsider):
    invited = {"username": "outsider", "role": "sponsor", "full_name": "Anyone"}
    page = signed_in(coordinator).post(reverse("members", args=[study.pk]), invited, follow=True).text
    assert "is now a sponsor" in page
    assert "set-password" not in page


def test_a_methods_settings_are_stored_with_the_device(signed_in, coordinator, study):
    browser, address = signed_in(coordinator), reverse("device-add", args=[study.pk]) + "?method=chen"
    form = browser.get(address).context["form"]
    browser.post(address, {field.name: field.initial for field in form} | {"gamma_per_mmhg": 0.018})
    device = study.devices.get()
    assert (device.method, device.cuffless, device.settings["gamma_per_mmhg"]) == ("chen", True, 0.018)


def test_a_simulated_study_says_so_and_cannot_stop_saying_so(signed_in, coordinator):
    study = actions.create_study(name="Rehearsal", simulated=True, by=coordinator)
    browser, address = signed_in(coordinator), reverse("study-edit", args=[study.pk])
    typed = {field.name: field.initial or "" for field in browser.get(address).context["form"]}
    page = browser.post(address, typed | {"name": "Renamed", "simulated": "", "reason": "Try"}, follow=True).text
    assert "Renamed" in page
    assert "Simulated data." in page


def test_a_members_name_stays_text_wherever_it_is_shown(signed_in, coordinator, study, django_user_model):
    name = "<script>alert(1)</script> {{ 7 }}"
    invited = {"username": "marked-up", "role": "clinician", "full_name": name}
    pages = [
        signed_in(coordinator).post(reverse("members", args=[study.pk]), invited, follow=True).text,
        signed_in(django_user_model.objects.create_superuser("root")).get(reverse("people")).text,
    ]
    for page in pages:
        assert "&lt;script&gt;alert(1)&lt;/script&gt; {{ 7 }}" in page
        assert "<script>alert" not in page
