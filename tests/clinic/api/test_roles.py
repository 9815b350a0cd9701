from django.db import transaction

from clinic.api.tokens import revoke_token
from clinic.audit.models import AuditEvent
from clinic.studies.models import Study
from tests.api import CALLS, Caller, operations, problems


def test_every_operation_is_listed():
    assert operations().keys() == CALLS.keys()


def test_each_operation_admits_only_its_roles(ids, coordinator, clinician, sponsor, outsider):
    callers = {user.username: Caller(user) for user in (coordinator, clinician, sponsor, outsider)}
    for name, call in CALLS.items():
        for role, caller in callers.items():
            with transaction.atomic():
                response = caller.call(name, ids)
                transaction.set_rollback(True)
            if role in call.allowed:
                assert response.status_code == (201 if name.startswith(("create", "upload")) else 200), (name, role)
            else:
                expected = (404, "not_found") if role == "outsider" else (403, "forbidden")
                assert (response.status_code, response.json()["code"]) == expected, (name, role)


def test_no_operation_answers_without_a_live_token(ids, coordinator):
    revoked, with_cookie = Caller(coordinator), Caller()
    revoke_token(token=coordinator.tokens.get(), by=coordinator)
    with_cookie.client.force_login(coordinator)
    for name in CALLS:
        for caller in (Caller(), revoked, with_cookie):
            response = caller.call(name, ids)
            assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer"), name


def test_a_token_is_not_lent_the_rights_of_a_cookie(subject, coordinator, sponsor):
    caller = Caller(sponsor)
    caller.client.force_login(coordinator)
    assert caller.get(f"/subjects/{subject.pk}").status_code == 403


def test_a_locked_study_refuses_every_write_and_can_be_read(ids, api):
    Study.objects.update(locked=True)
    for name, (method, _) in operations().items():
        events, response = AuditEvent.objects.count(), api.call(name, ids)
        if method == "get":
            assert response.status_code == 200, name
        else:
            assert (response.status_code, response.json()["code"]) == (409, "locked"), name
            assert "unlock" in problems(response)[None]
            assert AuditEvent.objects.count() == events


def test_lists_hold_nothing_of_other_studies(ids, outsider):
    caller = Caller(outsider)
    [own] = caller.get("/studies").json()["items"]
    assert own["name"] == "Another study"
    for name in CALLS.keys() - {"list_studies"}:
        if name.startswith("list"):
            assert caller.call(name, {"study_id": own["id"]}).json() == {"count": 0, "next": None, "items": []}


def test_only_the_schema_is_public(db, api):
    assert Caller().get("/openapi.json").json()["info"]["title"] == "Pulseproof"
    for path in ("/", "/docs", "/nothing"):
        assert Caller().get(path).status_code == 401
        assert api.get(path).json()["code"] == "not_found"
    assert api.post("/studies", {}).json()["code"] == "wrong_method"


def test_every_download_is_in_the_trail(ids, clinician):
    caller = Caller(clinician)
    for name in (name for name in CALLS if name.startswith("download")):
        before = AuditEvent.objects.filter(actor=clinician, study=ids["study_id"]).count()
        assert b"".join(caller.call(name, ids).streaming_content)
        assert AuditEvent.objects.filter(actor=clinician, study=ids["study_id"]).count() == before + 1, name
