from typing import Any

from django.db import transaction

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.studies.access import Right, writing
from clinic.studies.actions.records import add, change
from clinic.studies.models import Device, Membership, Role, Study
from clinic.studies.versions import require_version


@transaction.atomic
def create_study(*, by: User, **values: Any) -> Study:
    study = add(Study(created_by=by, **values), by=by)
    add_member(study=study, user=by, role=Role.COORDINATOR, by=by)
    return study


def correct_study(*, study: Study, reason: str, by: User, version: int | None = None, **values: Any) -> Study:
    with writing(study, by):
        require_version(study, version)
        return change(study, values, reason=reason, by=by)


def add_member(*, study: Study, user: User, role: str, by: User) -> Membership:
    with writing(study, by, Right.MEMBERS, even_if_locked=True):
        membership = Membership(study=study, user=user, role=role)
        membership.full_clean()
        membership.save()
        trail.log("granted", membership, study=study, by=by, new={"user": user.username, "role": role})
        return membership


def remove_member(*, membership: Membership, reason: str, by: User) -> None:
    with writing(membership.study, by, Right.MEMBERS, even_if_locked=True):
        old = {"user": membership.user.username, "role": membership.role}
        trail.log("revoked", membership, study=membership.study, by=by, old=old, reason=reason)
        membership.delete()


def add_device(*, study: Study, by: User, **values: Any) -> Device:
    """With a `method` this is a built-in method, whose `settings` replace that method's defaults."""
    with writing(study, by):
        device = Device(study=study, **values)
        device.cuffless = device.cuffless or bool(device.method)
        return add(device, by=by)


def correct_device(*, device: Device, reason: str, by: User, version: int | None = None, **values: Any) -> Device:
    with writing(device.study, by):
        require_version(device, version)
        return change(device, values, reason=reason, by=by)
