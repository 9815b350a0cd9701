import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from clinic.audit.models import AuditEvent
from clinic.jobs.runner import run_queued
from clinic.reports.actions import draft_report, sign_report
from tests.support import PASSWORD

POLL = {"HX-Request": "true"}


def test_signing_in_and_out_are_in_the_trail(browser, coordinator, verbs):
    visitor = browser()
    visitor.sign_in(password="wrong")
    assert not visitor.is_in
    visitor.sign_in("Coordinator")
    assert visitor.is_in
    visitor.send("sign-out")
    assert not visitor.is_in
    assert verbs() == ["failed to sign in", "signed in", "signed out"]


def test_an_unknown_name_is_not_kept_and_gets_the_same_answer(browser, coordinator, verbs):
    unknown = browser().sign_in("typed-by-mistake").context["form"].errors
    assert verbs() == ["failed to sign in"]
    assert "typed-by-mistake" not in str(list(AuditEvent.objects.values()))
    assert unknown == browser().sign_in(password="wrong").context["form"].errors


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/account/?a=1", "/account/?a=1"), ("//example.org/", "/"), ("https://example.org/", "/"), ("/a\nb", "/")],
)
def test_signing_in_leads_only_to_this_site(client, coordinator, wanted, reached):
    typed = {"username": "coordinator", "password": PASSWORD, "next": wanted}
    assert client.post(reverse("sign-in"), typed).url == reached


def test_five_failures_lock_one_account_for_a_quarter_of_an_hour(browser, coordinator, outsider, wait, verbs):
    visitor, colleague = browser(), browser()
    for _ in range(5):
        visitor.sign_in(password="wrong")
    assert verbs()[-1] == "locked out"
    colleague.sign_in("outsider")
    assert colleague.is_in  # from the same address
    wait(minutes=14)
    visitor.sign_in()
    assert not visitor.is_in
    wait(minutes=2)
    visitor.sign_in()
    assert visitor.is_in


def test_signing_in_clears_earlier_failures(browser, coordinator):
    for _ in range(2):
        visitor = browser()
        for _ in range(4):
            visitor.sign_in(password="wrong")
        visitor.sign_in()
        assert visitor.is_in


def test_wrong_passwords_at_signing_lock_both_signing_and_signing_in(browser, clinician, device, reference, reading):
    run_queued()
    report = draft_report(device=device, by=clinician)
    for _ in range(4):
        with pytest.raises(ValidationError, match="not your password"):
            sign_report(report=report, password="wrong", by=clinician)
    for password in ("wrong", PASSWORD):
        with pytest.raises(ValidationError, match="account is locked"):
            sign_report(report=report, password=password, by=clinician)
    assert "account is locked" in browser().sign_in("clinician").text


def test_activity_keeps_a_session_and_idleness_ends_it(browser, coordinator, wait):
    visitor = browser(coordinator)
    for _ in range(3):
        wait(minutes=29)
        assert visitor.is_in
    wait(minutes=31)
    assert "was not saved" in visitor.send("study-add", name="Too late").text
    assert not visitor.is_in
    assert AuditEvent.objects.values_list("verb", "reason").get() == ("signed out", "Idle time-out")


def test_polling_does_not_keep_a_session(browser, coordinator, wait):
    visitor = browser(coordinator)
    wait(minutes=20)
    assert "HX-Refresh" not in visitor.get(reverse("studies"), headers=POLL).headers
    wait(minutes=20)
    assert "HX-Refresh" in visitor.get(reverse("studies"), headers=POLL).headers
    assert not visitor.is_in


def test_changing_a_password_needs_the_old_one_and_ends_other_sessions(browser, coordinator, verbs):
    here, elsewhere = browser(coordinator), browser(coordinator)
    new = dict.fromkeys(["new_password1", "new_password2"], "quite a long phrase")
    assert "not your password" in here.send("password-change", password="wrong", **new).text
    assert "Password changed" in here.send("password-change", password=PASSWORD, **new).text
    assert (here.is_in, elsewhere.is_in) == (True, False)
    assert verbs() == ["failed to sign in", "set the password of"]
    elsewhere.sign_in(password="quite a long phrase")
    assert elsewhere.is_in


def test_changing_an_email_address_needs_the_password(browser, coordinator):
    visitor = browser(coordinator)
    visitor.send("email-change", email="first@example.org", password=PASSWORD)
    visitor.send("email-change", email="second@example.org", password="wrong")
    assert "first@example.org" in visitor.get(reverse("account")).text


def test_a_deactivated_account_loses_its_sessions_for_good(browser, coordinator, admin_user):
    watched, unwatched, administrator = browser(coordinator), browser(coordinator), browser(admin_user)
    administrator.send("person-deactivate", coordinator.pk, reason="Left")
    watched.sign_in()
    assert not watched.is_in
    administrator.send("person-reactivate", coordinator.pk, reason="Back")
    watched.sign_in()
    assert (watched.is_in, unwatched.is_in) == (True, False)


def test_an_administrator_unlocks_others_and_cannot_act_on_themselves(browser, coordinator, admin_user):
    visitor, administrator = browser(), browser(admin_user)
    for _ in range(5):
        visitor.sign_in(password="wrong")
    assert "Locked out" in administrator.get(reverse("people")).text
    administrator.send("person-unlock", coordinator.pk, reason="Rang the desk")
    visitor.sign_in()
    assert visitor.is_in
    for name in ("person-deactivate", "person-link", "person-second-factor"):
        assert administrator.send(name, admin_user.pk, reason="Mine").status_code == 403
