"""Every refusal as JSON of one shape, which names the field and the cause."""

from collections.abc import Iterable
from typing import Any

from django.core import exceptions
from django.http import Http404, HttpRequest, JsonResponse
from django.http.multipartparser import MultiPartParserError
from ninja import NinjaAPI, Schema, errors

from clinic.studies.access import LOCKED, study_context
from clinic.studies.versions import Overtaken
from clinic.upkeep.storage import NOT_STORED, is_failed_write

FIELD_NAMES = {exceptions.NON_FIELD_ERRORS: None, "device": "device_id"}  # where the actions' names differ
TOO_LARGE = (exceptions.RequestDataTooBig, exceptions.TooManyFieldsSent, exceptions.TooManyFilesSent)


class Problem(Schema):
    field: str | None
    message: str


class Refusal(Schema):
    code: str
    errors: list[Problem]


class Refused(Exception):
    def __init__(self, status: int, code: str, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.response = refusal(status, code, [(field, message)])


def refusal(status: int, code: str, problems: Iterable[tuple[str | None, str]]) -> JsonResponse:
    listed = [{"field": field, "message": message} for field, message in problems]
    return JsonResponse({"code": code, "errors": listed}, status=status)


def unauthenticated() -> JsonResponse:
    message = "Send a token that has not been revoked, as “Authorization: Bearer TOKEN”."
    response = refusal(401, "unauthenticated", [("Authorization", message)])
    response["WWW-Authenticate"] = "Bearer"
    return response


def not_found() -> JsonResponse:
    return refusal(404, "not_found", [(None, "There is no such address or record in your studies.")])


def _forbidden(request: HttpRequest, error: Any) -> JsonResponse:
    return refusal(403, "forbidden", [(None, "Your role in this study does not allow this.")])


def _refused_by_action(request: HttpRequest, error: Any) -> JsonResponse:
    if isinstance(error, Overtaken):
        message = f"The record has changed, and is now at version {error.version}. Read it again."
        return refusal(409, "changed", [("version", message)])
    by_field: dict[Any, list[str]] = error.message_dict if hasattr(error, "error_dict") else {None: error.messages}
    problems = [(FIELD_NAMES.get(name, name), message) for name, messages in by_field.items() for message in messages]
    study = study_context(request).get("study")
    if study and request.method != "GET":
        study.refresh_from_db(fields=["locked"])
        if study.locked:
            return refusal(409, "locked", [(None, LOCKED)])
    return refusal(422, "invalid", problems)


def _invalid(request: HttpRequest, error: Any) -> JsonResponse:
    def field(source: str, *place: Any) -> str | None:
        return ".".join(map(str, place[1:] if source == "body" else place)) or None

    problems = [(field(*each["loc"]), each["msg"].removeprefix("Value error, ")) for each in error.errors]
    return refusal(422, "invalid", problems)


def _unreadable(request: HttpRequest, error: Any) -> JsonResponse:
    return refusal(400, "unreadable", [(None, f"The body cannot be read: {error.__cause__ or error}")])


def _too_large(request: HttpRequest, error: Any) -> JsonResponse:
    return refusal(413, "too_large", [(None, "The request is too large, or has too many fields or files.")])


def _not_stored(request: HttpRequest, error: OSError) -> JsonResponse:
    if not is_failed_write(error):
        raise error
    return refusal(503, "not_stored", [(None, NOT_STORED)])


def answer_errors(api: NinjaAPI) -> None:
    handlers: dict[type[Exception], Any] = {
        Refused: lambda request, error: error.response,
        errors.AuthenticationError: lambda request, error: unauthenticated(),
        Http404: lambda request, error: not_found(),
        exceptions.PermissionDenied: _forbidden,
        exceptions.ValidationError: _refused_by_action,
        errors.ValidationError: _invalid,
        OSError: _not_stored,
        **dict.fromkeys((errors.HttpError, MultiPartParserError, exceptions.BadRequest), _unreadable),
        **dict.fromkeys(TOO_LARGE, _too_large),
    }
    for kind, handler in handlers.items():
        api.add_exception_handler(kind, handler)
