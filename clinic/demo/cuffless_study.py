"""Built-in methods on ECG and finger pulse, calibrated at the first visit and followed over the next ones."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
from django.core.files.base import ContentFile

from clinic.demo.ambulatory import wear_monitors
from clinic.demo.team import Team, morning
from clinic.recordings.actions import confirm_channels, upload_recording
from clinic.recordings.methods import METHODS
from clinic.studies import actions
from clinic.studies.models import Condition, CuffReference, Device, ReferenceMethod, Session, Study, Subject, Use
from estimation.simulation import Person, simulate, to_csv
from estimation.transit import age_band, group_pep

NAME = "Demo: cuffless methods over four visits"
SUBJECTS = 8
PHASES = ("Calibration", "Static", "Induced change", "Before recalibration")
VISITS = len(PHASES)
DAYS_APART = 14
DURATION_S = 120
CUFF_TIMES_S = (10, 50, 110)
HANDGRIP_MMHG = 16  # the first visit raises the pressure, since a line cannot be fitted to a still one


def build(team: Team) -> None:
    random = np.random.default_rng(1708)
    study = team.start_study(
        name=NAME,
        protocol="ieee1708",
        reference_method=ReferenceMethod.ONE_CUFF,
        pairing_window_s=30,
        calibration_valid_h=24 * 45,
    )
    for key in ("chen", "linear", "pwv-group-pep"):
        actions.add_device(study=study, name=METHODS[key].label, method=key, by=team.coordinator)
    band = actions.add_device(
        study=study,
        name="Simulated wristband",
        description="Repeats its calibration",
        cuffless=True,
        by=team.coordinator,
    )
    for number in range(SUBJECTS):
        subject, person = _enrol(study, number, random, team)
        trend_mmhg = random.normal(0, 4)
        for visit, phase in enumerate(PHASES):
            start = morning(days_ago=DAYS_APART * (VISITS - visit)) + timedelta(hours=number)
            session = actions.open_session(
                subject=subject, started_at=start, posture="sitting", arm="left", phase=phase, by=team.coordinator
            )
            rise = (
                visit * trend_mmhg + (random.normal(0, 4) if visit else 0) + HANDGRIP_MMHG * (phase == "Induced change")
            )
            today = person.at_pressure(person.sbp + rise, person.dbp + 0.6 * rise)
            # The pre-ejection period wanders between visits, which is what limits these methods.
            _record(session, replace(today, pep_s=today.pep_s + random.normal(0, 0.004)), visit == 0, random, team)
        _wear(band, subject, random, team)
    wear_monitors(study, team)


def _wear(band: Device, subject: Subject, random: np.random.Generator, team: Team) -> None:
    """A device with no real sensor, which the baseline exists to expose."""
    references = CuffReference.objects.filter(session__subject=subject).select_related("session")
    calibration = references.filter(use=Use.CALIBRATION)[0]
    for reference in references.filter(use=Use.VALIDATION):
        sbp, dbp = np.round(random.normal(np.array([calibration.sbp, calibration.dbp]), 1.5)).tolist()
        actions.add_device_reading(
            session=reference.session,
            device=band,
            taken_at=reference.taken_at,
            sbp=sbp,
            dbp=dbp,
            calibration_sbp=calibration.sbp,
            calibration_dbp=calibration.dbp,
            by=team.coordinator,
        )


def _enrol(study: Study, number: int, random: np.random.Generator, team: Team) -> tuple[Subject, Person]:
    age, sbp = 28 + 6 * number, 108 + 6 * number + random.normal(0, 4)
    conditions = [Condition.HYPERTENSION.value] if sbp >= 140 else []
    height_cm = round(random.normal(164 + 13 * (number % 2), 5))
    subject = actions.enrol_subject(
        study=study,
        code=f"C{number + 1:02}",
        sex="FM"[number % 2],
        age=age,
        height_cm=height_cm,
        weight_kg=round(random.normal(height_cm - 98, 6)),
        arm_cm=round(random.normal(30, 3), 1),
        path_length_cm=height_cm / 2,
        conditions=conditions,
        consented_on=morning(days_ago=DAYS_APART * VISITS).date(),
        by=team.coordinator,
    )
    person = Person(
        sbp=sbp,
        dbp=0.6 * sbp + 4,
        heart_rate=random.uniform(58, 80),
        pwv_m_s=age_band(age).median_m_s * random.uniform(0.92, 1.12),
        pep_s=group_pep(age, risk_factors=bool(conditions)).mean_s,
        distance_m=height_cm / 200,
    )
    return subject, person


def _record(session: Session, person: Person, calibrating: bool, random: np.random.Generator, team: Team) -> None:
    assert session.started_at is not None
    drift_mmhg = HANDGRIP_MMHG if calibrating else random.normal(0, 3)
    truth = simulate(person, duration_s=DURATION_S, seed=int(random.integers(2**31)), drift_mmhg=drift_mmhg)
    for time_s in CUFF_TIMES_S:
        near = np.abs(truth.r_s - time_s) < 10
        actions.add_reference(
            session=session,
            taken_at=session.started_at + timedelta(seconds=time_s),
            use=Use.CALIBRATION if calibrating else Use.VALIDATION,
            obs1_sbp=round(truth.sbp[near].mean() + random.normal(0, 1.5)),
            obs1_dbp=round(truth.dbp[near].mean() + random.normal(0, 1.2)),
            by=team.coordinator,
        )
    sensors = replace(truth.recording, channels=(truth.recording.channel("ECG"), truth.recording.channel("PPG")))
    file = ContentFile(to_csv(sensors), name=f"simulated-{session.subject}-{session.started_at:%Y-%m-%d}.csv")
    recording = upload_recording(session=session, files=[file], by=team.coordinator)
    confirm_channels(recording=recording, roles={"ecg": "ECG", "pulse": "PPG"}, pulse_delay_s=0, by=team.coordinator)
