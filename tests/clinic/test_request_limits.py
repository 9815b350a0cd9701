from dataclasses import replace

import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpResponse
from django.urls import reverse

from clinic.accounts.models import User
from clinic.limits import Allowances, RequestLimits
from estimation import limits

pytestmark = pytest.mark.django_db


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("clinic.limits.monotonic", lambda: now[0])
    monkeypatch.setattr(limits, "REQUESTS", replace(limits.REQUESTS, most=4))
    monkeypatch.setattr(limits, "SIGNED_OUT_REQUESTS", replace(limits.SIGNED_OUT_REQUESTS, most=2))
    return now


@pytest.fixture
def statuses(rf, clock):
    def view(request):
        request.auth = request.headers.get("Authorization", "").startswith("Bearer good")
        return HttpResponse()

    site = RequestLimits(view)

    def statuses(count, user=None, **meta):
        request = rf.get("/api/v1/studies", **meta)
        request.user = user or AnonymousUser()
        return [site(request).status_code for _ in range(count)]

    return statuses


def test_a_flood_is_told_how_long_to_wait_and_is_then_served(client, clock):
    assert [client.get(reverse("sign-in")).status_code for _ in range(2)] == [200, 200]
    page, api = client.get(reverse("sign-in")), client.get("/api/v1/studies")
    assert (page.status_code, page["Retry-After"]) == (api.status_code, api["Retry-After"]) == (429, "30")
    assert "2 requests a minute" in page.text
    assert "2 requests a minute" in api.json()["errors"][0]["message"]
    clock[0] += 30
    assert client.get(reverse("sign-in")).status_code == 200


def test_each_user_token_and_address_has_an_allowance_of_its_own(statuses):
    for token in ("good-1", "good-2"):
        assert statuses(5, HTTP_AUTHORIZATION=f"Bearer {token}") == [200] * 4 + [429]
    for number in (1, 2):
        assert statuses(5, User(pk=number)) == [200] * 4 + [429]
        assert statuses(3, REMOTE_ADDR=f"127.0.1.{number}") == [200, 200, 429]


def test_made_up_tokens_share_the_allowance_of_their_address(statuses):
    assert [statuses(1, HTTP_AUTHORIZATION=f"Bearer bad-{n}")[0] for n in range(3)] == [200, 200, 429]


def test_a_forwarded_address_counts_only_behind_a_trusted_proxy(statuses, settings):
    def from_three():
        return [statuses(1, HTTP_X_FORWARDED_FOR=f"127.0.2.1, 127.0.1.{n}")[0] for n in range(3)]

    assert from_three() == [200, 200, 429]
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    assert from_three() == [200] * 3


def test_fifty_requests_a_second_can_go_on_for_good(monkeypatch):
    ticks = iter(range(30_000))
    monkeypatch.setattr("clinic.limits.monotonic", lambda: next(ticks) / 50)
    allowances = Allowances()
    assert not any(allowances.spend("user", limits.REQUESTS.most) for _ in range(30_000))


@pytest.mark.parametrize(
    ("kind", "limit"), [("multipart/form-data; boundary=x", limits.UPLOAD_MB), ("application/json", limits.FORM_MB)]
)
def test_an_oversized_request_is_refused_by_its_stated_length_unread(client, kind, limit):
    stated = {"CONTENT_LENGTH": str(limit.most * limits.MB + 1)}  # reading that much would fail in the test client
    page, api = (client.generic("POST", path, b"x", kind, **stated) for path in (reverse("sign-in"), "/api/v1/studies"))
    assert page.status_code == api.status_code == 413
    assert str(limit) in page.text
    assert str(limit) in api.json()["errors"][0]["message"]


def test_too_many_files_or_fields_are_refused_by_name(client, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 2
    client.force_login(User.objects.create(username="coordinator"))
    uploads = [SimpleUploadedFile("a.csv", b"1") for _ in range(3)]
    for values, limit in ((uploads, limits.UPLOAD_FILES), (["1"] * 2_600, limits.FORM_FIELDS)):
        page = client.post(reverse("studies"), {"file": values})
        assert page.status_code == 413
        assert str(limit) in page.text
