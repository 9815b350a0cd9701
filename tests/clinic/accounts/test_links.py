import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from clinic.accounts import links
from clinic.accounts.models import User
from clinic.studies import actions

DEAD = "no longer works"


@pytest.fixture
def invite(browser, coordinator, study):
    person = {"username": "new", "role": "sponsor", "full_name": "New <b>Sponsor</b>", "email": "new@example.org"}
    return lambda: browser(coordinator).send("members", study.pk, **person).text


@pytest.fixture
def mail(db, settings, mailoutbox):
    settings.SENDS_MAIL = True
    return mailoutbox


def invited():
    return User.objects.get(username="new")


def test_an_invitation_expires_and_can_be_issued_again(invite, browser, coordinator, wait):
    first = invite()
    assert "<b>" not in first
    wait(days=3, minutes=1)
    assert DEAD in browser().choose_password(first).text
    second, third = (browser(coordinator).send("member-invite", invited().memberships.get().pk).text for _ in range(2))
    assert DEAD in browser().choose_password(second).text
    assert "Upper-arm study" in browser().choose_password(third).text
    assert DEAD in browser().choose_password(third).text


def test_a_weak_password_is_refused_and_the_link_survives(invite, browser):
    page = invite()
    assert "too short" in browser().choose_password(page, "short").text
    assert "Upper-arm study" in browser().choose_password(page).text


def test_with_a_mail_server_the_inviter_never_sees_the_link(mail, invite, browser):
    assert "set-password" not in invite()
    assert mail[0].to == ["new@example.org"]
    assert "Upper-arm study" in browser().choose_password(mail[0].body).text


def test_an_invitation_that_cannot_be_mailed_is_shown(mail, invite, monkeypatch):
    def refuse(*_):
        raise ConnectionRefusedError

    monkeypatch.setattr(links, "send_mail", refuse)
    page = invite()
    assert "could not be sent" in page
    assert "/set-password/" in page


def test_an_inviter_gets_no_link_once_the_account_is_used(invite, browser, coordinator):
    browser().choose_password(invite())
    assert "set-password" not in browser(coordinator).send("member-invite", invited().memberships.get().pk).text
    with pytest.raises(PermissionDenied):
        links.issue(user=invited(), by=coordinator)


def test_only_an_administrator_gets_a_link_to_an_invitee_of_two_studies(invite, coordinator, outsider, admin_user):
    invite()
    actions.add_member(study=outsider.memberships.first().study, user=invited(), role="clinician", by=outsider)
    for person in (outsider, coordinator):
        with pytest.raises(PermissionDenied):
            links.issue(user=invited(), by=person)
    assert links.issue(user=invited(), by=admin_user).startswith("/set-password/")


def test_a_forgotten_password_is_reset_by_one_short_lived_mail(mail, browser, coordinator, wait):
    User.objects.update(email="c@example.org")
    for address in ("C@example.org", "c@example.org", "nobody@example.org"):
        assert "If an account has that address" in browser().send("forgotten-password", email=address).text
    assert len(mail) == 1
    wait(minutes=61)
    assert DEAD in browser().choose_password(mail[0].body).text
    old_session, visitor = browser(coordinator), browser()
    visitor.send("forgotten-password", email="c@example.org")
    visitor.choose_password(mail[1].body)
    assert (visitor.is_in, old_session.is_in) == (True, False)


def test_without_a_mail_server_an_administrator_gives_the_link(browser, coordinator, admin_user):
    visitor = browser()
    assert "Ask a site administrator" in visitor.get(reverse("forgotten-password")).text
    visitor.choose_password(browser(admin_user).send("person-link", coordinator.pk, reason="Forgot").text)
    assert visitor.is_in


def test_an_administrator_adds_a_person_once_and_deactivating_ends_their_link(browser, admin_user):
    administrator = browser(admin_user)
    page = administrator.send("person-add", username="new", full_name="New Person", administrator="on").text
    assert invited().is_superuser
    assert "already has this name" in administrator.send("person-add", username="NEW", full_name="Other").text
    for name in ("person-deactivate", "person-reactivate"):
        administrator.send(name, invited().pk, reason="Mistake")
    assert DEAD in browser().choose_password(page).text
