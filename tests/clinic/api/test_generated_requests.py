"""Schemathesis sends what the schema allows, and what it does not, to the WSGI application in this process."""

from collections import Counter

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from clinic.wsgi import application
from tests.api import CALLS

EXAMPLES = 5


@pytest.fixture
def schema(db):
    # As Django's own test client does: otherwise each request would close the test's transaction.
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application)
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_generated_requests_cause_no_server_error(schema, api, ids):
    statuses, tried = Counter(), set()

    def send(case):
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {api.secret}"})
            transaction.set_rollback(True)
        is_json = response.headers["content-type"][0].startswith("application/json")
        case.validate_response(response, checks=[not_a_server_error, *[response_schema_conformance] * is_json])
        statuses[response.status_code] += 1

    for operation in (each.ok() for each in schema.get_all_operations()):
        cases = operation.as_strategy()
        if operation.body:
            cases |= operation.as_strategy(generation_mode=schemathesis.GenerationMode.NEGATIVE)

        @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
        @given(cases)
        def try_with_its_own_ids_and_real_ones(case):
            send(case)
            case.path_parameters = {name: ids[name] for name in case.path_parameters or {}}
            if isinstance(case.body, dict):
                case.body |= {name: ids[name] for name in case.body.keys() & ids.keys()}
            send(case)

        try_with_its_own_ids_and_real_ones()
        tried.add(operation.definition.raw["operationId"])
    assert tried == CALLS.keys()
    assert {200, 201, 404, 422} <= statuses.keys(), statuses
