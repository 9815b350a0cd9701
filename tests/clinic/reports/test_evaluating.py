from datetime import timedelta

import pytest

from clinic.jobs.runner import run_queued
from clinic.recordings.models import Analysis, DopplerMeasurement
from clinic.reports.inputs import current_fingerprint, gather
from clinic.reports.models import Evaluation
from clinic.reports.standing import Status, device_standings
from clinic.studies import actions
from clinic.studies.models import DeviceEstimate
from tests.support import NOON


def result_of(device):
    run_queued()
    return Evaluation.objects.get(device=device).load_result()


def status_of(device):
    return device_standings(device.study)[device.pk].status


def queued_analysis(session, *, superseded):
    doppler = DopplerMeasurement.objects.create(session=session, taken_at=NOON)
    return Analysis.objects.create(session=session, doppler=doppler, kind="device", superseded=superseded)


def test_a_reading_is_scored_against_the_mean_of_two_observers(device, session, reading, coordinator):
    heard = {"obs1_sbp": 120, "obs1_dbp": 80, "obs2_sbp": 122, "obs2_dbp": 84}
    actions.add_reference(session=session, taken_at=NOON, by=coordinator, **heard)
    result = result_of(device)
    assert (result.sbp.mean, result.dbp.mean) == (124 - 121, 79 - 82)


def test_a_correction_hides_the_result_until_it_is_computed_again(scored, reading, coordinator):
    actions.correct_device_reading(reading=reading, sbp=130, reason="Misread", by=coordinator)
    assert status_of(scored) is Status.UPDATING
    assert result_of(scored).sbp.mean == 10
    assert status_of(scored) is Status.INCOMPLETE  # one pair decides nothing


def test_the_studys_window_decides_what_is_paired(study, device, session, reference, coordinator):
    later = NOON + timedelta(seconds=121)
    actions.add_device_reading(session=session, device=device, taken_at=later, sbp=124, dbp=79, by=coordinator)
    assert result_of(device).pair_count == 0
    actions.correct_study(study=study, pairing_window_s=121, reason="Protocol", by=coordinator)
    assert result_of(device).pair_count == 1


def test_a_calibration_reading_is_never_scored(scored, reference, coordinator):
    actions.correct_reference(reference=reference, use="calibration", reason="Set-up", by=coordinator)
    assert result_of(scored).pair_count == 0
    assert status_of(scored) is Status.NOTHING_SCORED


def test_a_void_reading_is_left_out_with_its_reason(scored, reading, coordinator):
    actions.void_device_reading(reading=reading, reason="Cuff slipped", by=coordinator)
    assert "Void: Cuff slipped" in [each.reason for each in result_of(scored).exclusions]


def test_a_withdrawn_subject_is_left_out_with_the_reason(scored, subject, coordinator):
    actions.set_subject_status(subject=subject, status="withdrawn", reason="Moved away", by=coordinator)
    result = result_of(scored)
    assert (result.pair_count, result.exclusions[0].reason) == (0, "Withdrawn: Moved away")


def test_another_devices_readings_change_nothing(study, scored, session, coordinator):
    before = current_fingerprint(scored.pk)
    other = actions.add_device(study=study, name="Monitor B", by=coordinator)
    actions.add_device_reading(session=session, device=other, taken_at=NOON, sbp=150, dbp=90, by=coordinator)
    assert (result_of(scored).sbp.mean, result_of(other).sbp.mean) == (4, 30)
    assert current_fingerprint(scored.pk) == before


@pytest.mark.parametrize(("superseded", "status"), [(False, Status.UPDATING), (True, Status.INCOMPLETE)])
def test_only_a_live_analysis_holds_the_result_back(scored, session, superseded, status):
    queued_analysis(session, superseded=superseded)
    assert status_of(scored) is status


def test_readings_of_a_superseded_analysis_are_not_inputs(scored, session, reading):
    DeviceEstimate.objects.update(analysis=queued_analysis(session, superseded=True))
    assert gather(scored.pk).dataset.readings == ()


def test_a_result_from_older_software_is_computed_again(scored):
    Evaluation.objects.update(software_version="0.0.1")
    assert status_of(scored) is Status.UPDATING


def test_inputs_take_four_queries_however_many_readings(scored, session, django_assert_num_queries):
    DeviceEstimate.objects.bulk_create(DeviceEstimate(session=session, device=scored, sbp=120) for _ in range(50))
    with django_assert_num_queries(4):
        assert len(gather(scored.pk).dataset.readings) == 51
