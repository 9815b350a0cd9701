import pytest

from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.studies import actions as studies
from tests.support import NOON


@pytest.fixture
def enrol(study, coordinator):
    """Everyone has the same flow, so the cohort form must give the mean of the others' references."""

    def enrol(sbp):
        subject = studies.enrol_subject(study=study, code=str(sbp), by=coordinator)
        entry = {"session": studies.open_session(subject=subject, started_at=NOON, by=coordinator), "by": coordinator}
        flow = {"systolic_velocity_cm_s": 80, "diastolic_velocity_cm_s": 20}
        actions.add_doppler_measurement(taken_at=NOON, systolic_diameter_mm=4, diastolic_diameter_mm=4, **flow, **entry)
        return studies.add_reference(taken_at=NOON, obs1_sbp=sbp, obs1_dbp=sbp - 40, **entry)

    return enrol


def test_a_subject_is_fitted_on_the_others_alone_and_follows_their_changes(add_method, enrol, coordinator):
    device, first = add_method("doppler-cohort"), enrol(110)

    def own():
        run_queued()
        return device.estimates.valid().get(session=first.session)

    assert "at least 3 other subjects" in own().withheld_reason
    last = [enrol(sbp) for sbp in (120, 130, 140, 170)][-1]
    before = own()
    assert (before.sbp, before.dbp, before.map) == pytest.approx((140, 100, 340 / 3))
    assert "wall thickness" in dict(before.analysis.findings)["Sensitivity"]

    studies.correct_reference(reference=first, obs1_sbp=200, reason="Misread", by=coordinator)
    assert own() == before
    studies.void_reference(reference=last, reason="Moved", by=coordinator)
    assert own().sbp == pytest.approx(130)


def test_many_changes_cost_one_rerun_while_the_worker_is_busy(add_method, enrol):
    device, first = add_method("doppler-cohort"), enrol(110)
    run_queued()
    for sbp in range(120, 126):
        enrol(sbp)
    run_queued()
    assert (device.analyses.filter(session=first.session).count(), device.analyses.count()) == (2, 8)
