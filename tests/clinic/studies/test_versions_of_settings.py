"""Two people with the same study, device or status form open."""

from django.urls import reverse

from clinic.recordings.methods import METHODS
from clinic.studies import actions


def values_of(form):
    return {field.name: field.value() for field in form if field.value() is not None}


def overtake(browser, address, other_change, **typed):
    """Open a form, be overtaken, send it, then send what comes back. Gives the page that came back."""
    opened = values_of(browser.get(address).context["form"])
    other_change()
    refused = browser.post(address, opened | typed | {"reason": "Mine"})
    assert "changed this while you had it open" in refused.text
    assert browser.post(address, values_of(refused.context["form"])).status_code == 302
    return refused.text


def test_study_settings_keep_both_peoples_changes(study, coordinator, signed_in):
    def other():
        actions.correct_study(study=study, recruiting=False, protocol="bhs1993", reason="Theirs", by=coordinator)

    page = overtake(signed_in(coordinator), reverse("study-edit", args=[study.pk]), other, sponsor="Acme")
    study.refresh_from_db()
    assert "still recruiting from yes to no" in page
    assert (study.recruiting, study.protocol, study.sponsor) == (False, "bhs1993", "Acme")


def test_a_device_keeps_the_cuffs_that_someone_else_gave_it(device, coordinator, signed_in):
    cuffs = [{"name": "Large", "low_cm": 32, "high_cm": 42}]

    def other():
        actions.correct_device(device=device, cuffs=cuffs, reason="Theirs", by=coordinator)

    overtake(signed_in(coordinator), reverse("device-edit", args=[device.pk]), other, name="Monitor B")
    device.refresh_from_db()
    assert (device.name, device.cuffs) == ("Monitor B", cuffs)


def test_a_method_keeps_the_setting_that_someone_else_changed(study, coordinator, signed_in):
    method = next(each for each in METHODS.values() if each.settings)
    settings, first = method.settings_with({}), method.settings[0]
    device = actions.add_device(study=study, name="Method", method=method.key, settings=settings, by=coordinator)

    def other():
        actions.correct_device(device=device, settings=settings | {first.name: first.high}, reason="R", by=coordinator)

    overtake(signed_in(coordinator), reverse("device-edit", args=[device.pk]), other, name="Renamed")
    device.refresh_from_db()
    assert (device.name, device.settings[first.name]) == ("Renamed", first.high)


def test_a_withdrawal_is_shown_before_an_exclusion_replaces_it(subject, coordinator, signed_in):
    def other():
        actions.set_subject_status(subject=subject, status="withdrawn", reason="Moved away", by=coordinator)

    page = overtake(signed_in(coordinator), reverse("subject-status", args=[subject.pk]), other, status="excluded")
    assert "status from Enrolled to Withdrawn" in page
