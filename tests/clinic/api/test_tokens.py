import re

from django.urls import reverse

from clinic.accounts.models import User
from clinic.api.models import Token
from clinic.audit import trail
from clinic.audit.models import AuditEvent
from tests.api import Caller


def test_a_token_is_shown_once_used_and_revoked(signed_in, coordinator, client):
    browser, page = signed_in(coordinator), reverse("tokens")
    [secret] = re.findall(r'id="secret">([^<]+)', browser.post(page, {"name": "<b>Ward 3</b>"}).text)
    token = Token.objects.get()
    assert secret not in browser.get(page).text + str([*Token.objects.values(), *AuditEvent.objects.values()])
    assert "&lt;b&gt;Ward 3" in browser.get(page).text
    assert "already have a token" in browser.post(page, {"name": token.name}).text

    def status():
        return client.get("/api/v1/studies", headers={"Authorization": f"Bearer {secret}"}).status_code

    assert (token.last_used_at, status()) == (None, 200)
    assert Token.objects.get().last_used_at
    browser.post(page, {"revoke": token.pk})
    assert status() == 401
    assert [event.verb for event in trail.history(token)] == ["revoked", "created"]


def test_nobody_sees_or_revokes_the_token_of_another(api, signed_in, sponsor):
    browser = signed_in(sponsor)
    assert "Gateway" not in browser.get(reverse("tokens")).text
    for sent in (Token.objects.get().pk, "x", "9" * 5000):
        assert browser.post(reverse("tokens"), {"revoke": sent}).status_code == 404
    assert api.get("/studies").status_code == 200


def test_deactivating_an_account_ends_its_tokens_for_good(api, coordinator):
    for active in (False, True):
        coordinator.is_active = active
        coordinator.save()
        assert api.get("/studies").status_code == 401
    caller = Caller(coordinator)
    User.objects.update(is_active=False)
    assert caller.get("/studies").status_code == 401


def test_the_token_of_a_demo_account_is_dead_in_production(db, settings):
    caller = Caller(User.objects.create_user("demo-coordinator"))
    assert caller.get("/studies").status_code == 200
    settings.PRODUCTION = True
    assert caller.get("/studies").status_code == 401
