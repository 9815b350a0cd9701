"""A study whose references come from the recording."""

from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError

from clinic.audit import trail
from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.studies import actions as studies
from estimation.simulation import Person, simulate, to_csv

LINE_AS_PULSE = {"ecg": "ECG", "pulse": "ABP"}


def with_line(change, duration_s=60):
    signals = simulate(Person(distance_m=0.7), duration_s=duration_s, seed=1).recording
    channels = tuple(change(each) if each.name == "ABP" else each for each in signals.channels)
    return to_csv(replace(signals, channels=channels))


@pytest.fixture
def reconfirm(coordinator):
    def reconfirm(recording, **values):
        actions.confirm_channels(recording=recording, roles=recording.roles, reason="Slip", by=coordinator, **values)
        run_queued()

    return reconfirm


def test_recalibration_restarts_the_calibrations_age(line_study, record, add_method, timeline):
    device = add_method("auto")
    session = record(duration_s=120, calibration_s=20, recalibrate_min=1).session
    assert [time_s for time_s, each in timeline(session.references).items() if each.use == "calibration"] == [10, 70]
    ages_s = {time_s: each.calibration_age_s for time_s, each in timeline(device.estimates).items()}
    assert ages_s == {30: 20, 50: 40, 90: 20, 110: 40}


def test_a_recalibration_that_leaves_nothing_to_score_is_refused(line_study, record):
    with pytest.raises(ValidationError, match="nothing would be left"):
        record(duration_s=20, calibration_s=60, recalibrate_min=1)


def test_a_gain_and_an_offset_turn_counts_into_pressures(line_study, record):
    counts = with_line(lambda line: replace(line, samples=(line.samples - 5) * 10, unit="counts"), duration_s=20)
    session = record(content=counts, adjustments={"ABP": {"gain": 0.1, "offset": 5, "unit": "mmHg"}}).session
    assert (session.references.get().sbp, session.references.get().dbp) == pytest.approx((120, 80), abs=2)


def test_a_stretch_left_out_is_shown_with_its_reason(line_study, record, signed_in, coordinator):
    def flatten(line):
        line.samples[round(20 * line.rate_hz) : round(40 * line.rate_hz)] = 0
        return line

    recording = record(content=with_line(flatten))
    (stretch,) = recording.analyses.get(kind="line").left_out
    page = signed_in(coordinator).get(recording.get_absolute_url()).text
    assert all(text in page for text in ("0:00:20", "0:00:40", stretch["reason"][:15]))


def test_the_reference_cannot_be_the_pulse_even_if_acknowledged(line_study, record):
    with pytest.raises(ValidationError, match="cannot feed an estimate"):
        record(duration_s=20, roles=LINE_AS_PULSE, acknowledged=True)


@pytest.mark.parametrize("name", ["ABP", "Wave 3"])
def test_a_cuff_study_may_time_a_line_once_that_is_acknowledged(record, upload, coordinator, name):
    recording = upload(with_line(lambda line: replace(line, name=name, unit=""), duration_s=20))
    values = {"recording": recording, "roles": {"ecg": "ECG", "pulse": name}, "by": coordinator}
    with pytest.raises(ValidationError, match="arterial pressure"):
        actions.confirm_channels(**values)
    assert actions.confirm_channels(acknowledged=True, **values).confirmed
    assert "acknowledged" in [event.verb for event in trail.history(recording)]


def test_a_line_stops_feeding_estimates_when_it_becomes_the_reference(record, add_method, study, coordinator):
    device = add_method("pwv-group-pep")
    record(duration_s=20, roles=LINE_AS_PULSE, acknowledged=True)
    studies.correct_study(study=study, reference_method="arterial_line", reason="Amended", by=coordinator)
    run_queued()
    assert "no pulse channel" in device.estimates.valid().get().withheld_reason


def test_decisions_survive_a_new_calibration_stretch_and_a_failed_run(
    line_study, record, reconfirm, timeline, coordinator
):
    recording = record(calibration_s=0)
    references = recording.session.references
    studies.void_reference(reference=timeline(references)[30], reason="Flushed", by=coordinator)
    studies.correct_reference(reference=timeline(references)[50], use="calibration", reason="Plan", by=coordinator)
    reconfirm(recording, adjustments={"ABP": {"gain": 100}})
    assert not timeline(references)
    reconfirm(recording, adjustments={}, calibration_s=20)
    assert {time_s: each.use for time_s, each in timeline(references).items()} == {10: "calibration", 50: "calibration"}
    assert trail.history(timeline(references)[50]).first().reason.endswith(": Plan")
