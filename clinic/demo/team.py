from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from clinic.accounts.models import User
from clinic.reports.actions import draft_report, sign_report
from clinic.studies import actions
from clinic.studies.models import Device, Role, Study


@dataclass(frozen=True)
class Team:
    coordinator: User
    clinician: User
    sponsor: User
    passwords: dict[str, str]  # by role

    @property
    def sign_ins(self) -> dict[str, tuple[str, str]]:
        return {role: (getattr(self, role).username, password) for role, password in self.passwords.items()}

    def start_study(self, **values: Any) -> Study:
        study = actions.create_study(sponsor="Demo sponsor", simulated=True, by=self.coordinator, **values)
        actions.add_member(study=study, user=self.clinician, role=Role.CLINICIAN, by=self.coordinator)
        actions.add_member(study=study, user=self.sponsor, role=Role.SPONSOR, by=self.coordinator)
        return study

    def sign_off(self, device: Device) -> bool:
        """Take the next step towards a signed report, and say whether there is nothing more to wait for."""
        report = device.reports.last()
        if (report or device.evaluation).is_pending:
            return False
        try:
            if report is None:
                draft_report(device=device, by=self.coordinator)
                return False
            if not report.is_signed:
                sign_report(report=report, password=self.passwords[Role.CLINICIAN], by=self.clinician)
        except (ValidationError, PermissionDenied):
            pass  # Someone has changed the demo, or the PDF could not be made. The report's page says which.
        return True


def morning(*, days_ago: int) -> datetime:
    return timezone.now().replace(hour=9, minute=0, second=0, microsecond=0) - timedelta(days=days_ago)
