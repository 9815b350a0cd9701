from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session, Subject
from tests.support import NOON


def enrol(study, code, pressures, velocities=(None, None), setting="office", age=45):
    subject = Subject.objects.create(study=study, code=code, age=age)
    for days, (sbp, pwv) in enumerate(zip(pressures, velocities, strict=True)):
        session = Session.objects.create(subject=subject, started_at=NOON + timedelta(days=days), setting=setting)
        CuffReference.objects.create(session=session, obs1_sbp=sbp - 1, obs2_sbp=sbp + 1, obs1_dbp=70, pwv_m_s=pwv)
    return session


@pytest.fixture
def cohort(signed_in, clinician, study):
    client = signed_in(clinician)
    return lambda **query: client.get(reverse("cohort", args=[study.pk]), query)


@pytest.mark.parametrize(
    ("sort", "codes"), [("raised-bp", "CBAD"), ("rising-bp", "ACBD"), ("raised-pwv", "BACD"), ("rising-pwv", "ABCD")]
)
def test_patients_are_sorted_by_what_is_raised_or_rising(cohort, study, sort, codes):
    enrol(study, "A", (110, 130), (9, 12), age=75)
    enrol(study, "B", (150, 142), (9, 9.5))
    enrol(study, "C", (139, 140), setting="home")
    Subject.objects.create(study=study, code="D")
    assert "".join(patient.code for patient in cohort(sort=sort).context["patients"]) == codes


def test_an_estimate_or_a_void_reading_raises_nobody(cohort, study):
    session = enrol(study, "A", (120, 120))
    band = Device.objects.create(study=study, name="Band", cuffless=True)
    later = Session.objects.create(subject=session.subject, started_at=NOON + timedelta(days=9))
    DeviceEstimate.objects.create(session=later, device=band, sbp=190, dbp=110)
    CuffReference.objects.create(session=session, obs1_sbp=220, obs1_dbp=120, void_reason="Slip")
    (patient,) = cohort().context["patients"]
    assert (patient.sbp, patient.raised) == (120, False)


def test_a_day_with_too_few_readings_gets_no_verdict(cohort, study):
    enrol(study, "A", (150, 150), setting="ambulatory")
    text = cohort().text
    assert "Too few readings" in text
    assert "At or above" not in text


def test_the_queries_do_not_grow_with_the_cohort_and_it_is_paged(cohort, study):
    counts = []
    for codes in (range(1), range(1, 60)):
        for code in codes:
            enrol(study, str(code), (120, 130), (7, 8))
        with CaptureQueriesContext(connection) as queries:
            response = cohort()
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert "1–50 of 60" in response.text
