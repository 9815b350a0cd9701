from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from clinic.accounts.models import User
from clinic.studies import actions
from clinic.studies.models import Role, Study


@dataclass(frozen=True)
class Team:
    coordinator: User
    clinician: User
    sponsor: User

    def start_study(self, **values: Any) -> Study:
        study = actions.create_study(sponsor="Demo sponsor", simulated=True, by=self.coordinator, **values)
        actions.add_member(study=study, user=self.clinician, role=Role.CLINICIAN, by=self.coordinator)
        actions.add_member(study=study, user=self.sponsor, role=Role.SPONSOR, by=self.coordinator)
        return study


def morning(*, days_ago: int) -> datetime:
    return timezone.now().replace(hour=9, minute=0, second=0, microsecond=0) - timedelta(days=days_ago)
