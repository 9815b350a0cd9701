"""Version 1 of the API: its operations, and how a request is authenticated and read."""

import json
from collections import Counter
from typing import Any

from django.http import HttpRequest
from ninja import NinjaAPI
from ninja.operation import Operation
from ninja.parser import Parser
from ninja.security import HttpBearer

from clinic.accounts.models import User
from clinic.api.errors import answer_errors
from clinic.api.operations import exports, readings, recordings, reports, studies, subjects
from clinic.api.tokens import owner_of


class PersonalToken(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := owner_of(token.strip()):
            request.user = user  # whom the access helper and the actions see, whatever cookie came too
        return user


class UnambiguousJson(Parser):
    def parse_body(self, request: HttpRequest) -> dict[str, Any]:
        return json.loads(request.body, object_pairs_hook=_without_repeats)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise ValueError(f"{name!r} is given more than once.")
    return values


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__


bearer = PersonalToken()
api = Api(
    title="Pulseproof",
    version="1",
    description="A token acts as its owner, under the same roles as on the site. Pressures are in mmHg.",
    urls_namespace="api",
    docs_url=None,
    auth=bearer,
    parser=UnambiguousJson(),
)
answer_errors(api)
for module in (studies, subjects, readings, recordings, reports, exports):
    api.add_router("", module.router)
