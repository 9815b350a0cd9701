"""Simulated studies, made through the same actions and jobs as real ones."""

import secrets
from collections.abc import Callable

from django.db import transaction

from clinic.accounts.actions import create_account
from clinic.accounts.models import User
from clinic.audit import trail
from clinic.demo import cuff_study, cuffless_study, ultrasound_study
from clinic.demo.team import Team
from clinic.studies.models import Device, Role, Study

STUDIES: dict[str, Callable[[Team], None]] = {
    cuff_study.NAME: cuff_study.build,
    cuffless_study.NAME: cuffless_study.build,
    ultrasound_study.NAME: ultrasound_study.build,
}


def load_demo() -> Team:
    """Add the studies that are missing. Their analyses and results are left to the worker."""
    passwords = {role: secrets.token_urlsafe(12) for role in Role.values}
    users = {role: _account(role, password) for role, password in passwords.items()}
    team = Team(**users, passwords=passwords)
    for name, build in STUDIES.items():
        with transaction.atomic():
            if not Study.objects.filter(name=name, created_by=team.coordinator).exists():
                build(team)
    return team


def sign_demo_report(team: Team) -> bool:
    """Call this while the worker runs, until it returns True."""
    device = Device.objects.filter(study__name=cuff_study.NAME, study__created_by=team.coordinator).first()
    return device is None or team.sign_off(device)


@transaction.atomic
def _account(role: str, password: str) -> User:
    user = User.objects.filter(username=f"demo-{role}").first()
    if user is None:
        return create_account(username=f"demo-{role}", full_name=f"Demo {role.title()}", password=password, by=None)
    # No password is stored, so the only way to print one that works is to set a new one.
    user.set_password(password)
    user.save(update_fields=["password"])
    trail.log("reset the password of", user, study=None, by=None)
    return user
