"""Who may do what in a study. Every view and every action asks here."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum, auto
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models, transaction
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from clinic.accounts.models import User
from clinic.studies.models import Role, Study

Record = TypeVar("Record", bound=models.Model)

LOCKED = "This study is locked. A clinician can unlock it, giving a reason."


class Right(StrEnum):
    ENTER = auto()  # enter, import, correct, upload
    PATIENTS = auto()  # patient pages and waveforms
    DASHBOARD = auto()  # also signed reports
    DRAFT = auto()  # also unsigned reports
    SIGN = auto()  # also locking the study
    AUDIT = auto()
    MEMBERS = auto()


RIGHTS = {
    Role.COORDINATOR: {Right.ENTER, Right.PATIENTS, Right.DASHBOARD, Right.DRAFT, Right.AUDIT},
    Role.CLINICIAN: {Right.PATIENTS, Right.DASHBOARD, Right.DRAFT, Right.SIGN, Right.AUDIT},
    Role.SPONSOR: {Right.DASHBOARD},
}


def rights_of(user: User, study: Study) -> set[Right]:
    roles = study.memberships.filter(user=user).values_list("role", flat=True)
    rights = {right for role in roles for right in RIGHTS[Role(role)]}
    if user.is_superuser or study.created_by_id == user.pk:
        rights.add(Right.MEMBERS)
    return rights


def actor(request: HttpRequest) -> User:
    """The signed-in user; the middleware has turned everyone else away."""
    return cast(User, request.user)


def fetch(request: HttpRequest, source: type[Record] | models.QuerySet[Record], pk: int, right: Right | None) -> Record:
    """Get a record that has a `study`. A non-member gets 404, and a member without the right gets 403.

    The rest of the request then runs in the study's time zone, and its templates get `study` and `can`. In a locked
    study nobody `can.enter`, and a page that is for entering is `read_only`.
    """
    record = get_object_or_404(source, pk=pk)
    study: Study = record.study  # type: ignore[attr-defined]
    rights = rights_of(actor(request), study)
    if not rights:
        raise Http404
    can = dict.fromkeys(rights - {Right.ENTER} if study.locked else rights, True)
    read_only = study.locked and right == Right.ENTER
    request.study_context = {"study": study, "can": can, "read_only": read_only}  # type: ignore[attr-defined]
    if right is not None and right not in rights:
        raise PermissionDenied
    timezone.activate(study.zone)
    return record


def study_context(request: HttpRequest) -> dict[str, Any]:
    return getattr(request, "study_context", {})


@contextmanager
def writing(study: Study, by: User, right: Right = Right.ENTER, *, even_if_locked: bool = False) -> Iterator[None]:
    """The transaction of an action. It holds the study's row, so a write cannot slip past a lock being set."""
    with transaction.atomic():
        locked = Study.objects.select_for_update(no_key=True).values_list("locked", flat=True).get(pk=study.pk)
        if right not in rights_of(by, study):
            raise PermissionDenied
        if locked and not even_if_locked:
            raise ValidationError(LOCKED)
        yield
