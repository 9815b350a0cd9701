"""A simulated day on a 24 h monitor, for a dipper and a non-dipper.

The monitor is the reference, as it is in an awake and asleep test, so the study gains no device to grade.
"""

from datetime import timedelta

import numpy as np

from clinic.audit import trail
from clinic.demo.team import Team, morning
from clinic.studies import actions
from clinic.studies.models import CuffReference, Session, Study, Subject
from validation.sleep import USUAL_SLEEP

MINUTES_APART = 30
DIPS = (0.15, 0.05)


def wear_monitors(study: Study, team: Team) -> None:
    random = np.random.default_rng(24)
    subjects = list(study.subjects.all())
    for subject, dip in zip((subjects[0], subjects[-1]), DIPS, strict=True):
        _wear(subject, dip, random, team)


def _wear(subject: Subject, dip: float, random: np.random.Generator, team: Team) -> None:
    office = CuffReference.objects.filter(session__subject=subject)[0]
    awake, start = np.array([office.sbp, office.dbp]), morning(days_ago=7)
    session = actions.open_session(
        subject=subject, started_at=start, setting=Session.Setting.AMBULATORY, arm="left", by=team.coordinator
    )
    readings, swing = [], 0.0
    for minutes in range(0, 24 * 60, MINUTES_APART):
        taken_at = start + timedelta(minutes=minutes)
        swing = 0.2 * swing + random.normal(0, 0.035)
        level = 1 + swing - dip * USUAL_SLEEP.holds(taken_at)
        sbp, dbp = np.round(random.normal(level * awake, 2.5)).tolist()
        readings.append(CuffReference(session=session, taken_at=taken_at, obs1_sbp=sbp, obs1_dbp=dbp))
    trail.log_created(CuffReference.objects.bulk_create(readings), study=subject.study, by=team.coordinator)
