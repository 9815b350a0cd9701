import pkgutil
from importlib import import_module

import pytest
from django.urls import get_resolver, reverse

from tests.clinic import routes

ROUTES = [
    route
    for module in pkgutil.iter_modules(routes.__path__)
    for route in import_module(f"{routes.__name__}.{module.name}").ROUTES
]
FOR_ANYONE_SIGNED_IN = {
    *("studies", "study-add", "tokens", "account", "still-signed-in", "password-change", "email-change"),
    *("second-factor-on", "second-factor-off", "recovery-codes"),
}
ON_A_PERSON = {"person-deactivate", "person-reactivate", "person-unlock", "person-link", "person-second-factor"}
FOR_ADMINISTRATORS = {"people", "person-add", "site-audit", *ON_A_PERSON}
PUBLIC = {"sign-in", "sign-in-code", "sign-out", "forgotten-password", "set-password", "health"}
# The API is a namespace of its own, and its tests try its routes with tokens.
PAGES = [
    pattern
    for included in get_resolver().url_patterns
    for pattern in included.url_patterns
    if getattr(pattern, "namespace", None) != "api"
]


def test_every_route_is_listed():
    listed = {route.name for route in ROUTES} | FOR_ANYONE_SIGNED_IN | FOR_ADMINISTRATORS | PUBLIC
    assert {page.name for page in PAGES} == listed


def test_only_the_public_routes_do_without_a_sign_in():
    assert {page.name for page in PAGES if not getattr(page.callback, "login_required", True)} == PUBLIC


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.name)
def test_a_route_admits_only_its_roles(db, route, request, client, signed_in):
    people = {name: request.getfixturevalue(name) for name in ("coordinator", "clinician", "sponsor", "outsider")}
    address = reverse(route.name, args=[route.record(request.getfixturevalue).pk])

    for send in (client.get, client.post):
        assert send(address).headers["Location"].startswith(reverse("sign-in"))
    for name in sorted(people, key=lambda name: name in route.allowed):
        browser = signed_in(people[name])
        opened = browser.get(address, follow=True).status_code
        if name in route.allowed:
            assert (browser.post(address, follow=True).status_code if opened == 405 else opened) == 200, name
        else:
            refusal = 404 if name == "outsider" else 403
            assert {opened, browser.post(address).status_code} - {405} == {refusal}, name


@pytest.mark.parametrize("name", sorted(FOR_ANYONE_SIGNED_IN))
def test_a_route_outside_any_study_needs_only_a_sign_in(name, client, signed_in, coordinator, clinician, sponsor):
    assert client.get(reverse(name)).headers["Location"].startswith(reverse("sign-in"))
    for user in (coordinator, clinician, sponsor):
        assert signed_in(user).get(reverse(name), follow=True).status_code == 200


@pytest.mark.parametrize("name", sorted(FOR_ADMINISTRATORS))
def test_a_route_for_administrators_refuses_everyone_else(name, client, signed_in, outsider, sponsor, admin_user):
    address = reverse(name, args=[sponsor.pk] if name in ON_A_PERSON else [])
    assert client.get(address).headers["Location"].startswith(reverse("sign-in"))
    browser = signed_in(outsider)
    assert {browser.get(address).status_code, browser.post(address, {"reason": "Asked"}).status_code} - {405} == {403}
    assert signed_in(admin_user).get(address).status_code == 200


def test_the_list_of_studies_hides_other_peoples(signed_in, study, outsider):
    page = signed_in(outsider).get(reverse("studies")).text
    assert "Another study" in page
    assert study.name not in page


def test_an_administrator_manages_members_and_sees_no_patient(signed_in, subject, django_user_model):
    browser = signed_in(django_user_model.objects.create_superuser("root"))
    assert browser.get(reverse("members", args=[subject.study_id])).status_code == 200
    assert browser.get(subject.get_absolute_url()).status_code == 403
