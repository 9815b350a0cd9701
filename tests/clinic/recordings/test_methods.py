"""Expected values are the simulation's own truth, or worked by hand from the published formulas."""

import pytest
from django.core.exceptions import ValidationError

from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.studies import actions as studies
from estimation.simulation import Person

FLAT = ("time_s,ECG,PPG\n" + "".join(f"{n / 100},0,0\n" for n in range(6000))).encode()


def flow(velocity_cm_s, diameter_mm, phase="systolic"):
    return {f"{phase}_velocity_cm_s": velocity_cm_s, f"{phase}_diameter_mm": diameter_mm}


def test_pwv_recovers_the_simulated_speed(record, add_method):
    device = add_method("pwv-group-pep")
    record(duration_s=30)
    estimate = device.estimates.get()
    assert estimate.pwv_m_s == pytest.approx(7, abs=0.3)
    assert estimate.arrival_s == pytest.approx(0.0585 + 0.7 / 7, abs=0.004)
    assert estimate.pwv_low_m_s < estimate.pwv_m_s < estimate.pwv_high_m_s


def test_pwv_asks_for_the_path_length_and_follows_once_it_is_given(record, add_method, subject, coordinator):
    device = add_method("pwv-group-pep")
    studies.correct_subject(subject=subject, path_length_cm=None, reason="Not measured", by=coordinator)
    record(duration_s=30)
    assert "path length" in device.estimates.get().withheld_reason
    studies.correct_subject(subject=subject, path_length_cm=70, reason="Measured", by=coordinator)
    run_queued()
    assert device.estimates.valid().get().pwv_m_s == pytest.approx(7, abs=0.3)


def test_no_window_is_estimated_from_a_later_calibration_or_its_own(record, add_method, calibrate, timeline):
    device = add_method("chen")
    record(duration_s=100)
    calibrate(40)
    estimates = timeline(device.estimates)
    assert list(estimates) == [10, 70, 90]
    assert "earlier calibration" in estimates[10].withheld_reason
    assert (estimates[70].sbp, estimates[70].dbp) == pytest.approx((120, 80), abs=2)
    assert (estimates[90].calibration_sbp, estimates[90].calibration_age_s) == (120, 50)


def test_an_earlier_visit_calibrates_until_it_is_voided(record, add_method, calibrate, timeline, coordinator):
    device = add_method("chen")
    first = record(duration_s=20)
    calibrate(-60)
    record(86_400, duration_s=20, person=Person(distance_m=0.7).at_pressure(140, 100))
    (estimate,) = timeline(device.estimates).values()
    # Transit falls from 100 ms by e^(−0.17) to 84.4 ms, so Chen gives 120 + 2 × 15.6 / (0.017 × 158.5).
    assert (estimate.sbp, estimate.calibration_age_s) == (pytest.approx(131.6, abs=2), 86_470)

    actions.void_recording(recording=first, reason="Wrong subject", by=coordinator)
    run_queued()
    assert "No calibration" in device.estimates.valid().get().withheld_reason


def test_a_delay_stated_for_only_one_of_two_recordings_stops_one_calibrating_the_other(record, add_method, calibrate):
    device = add_method("chen")
    calibrate(0), record(duration_s=20), record(600, duration_s=20, pulse_delay_s=0.04)
    assert "State it for both" in device.estimates.valid().get().withheld_reason


def test_a_calibration_beyond_the_pairing_window_is_not_used(record, add_method, calibrate):
    device = add_method("chen")
    record(duration_s=40)
    calibrate(-121)
    assert [each.sbp for each in device.estimates.valid()] == [None, None]


def test_a_line_calibrates_on_its_first_stretch_and_validates_the_rest(line_study, record, add_method, timeline):
    device = add_method("linear")
    session = record(duration_s=120, drift_mmhg=30).session
    references, estimates = timeline(session.references), timeline(device.estimates)
    assert [each.use for each in references.values()] == ["calibration"] * 3 + ["validation"] * 3
    assert list(estimates) == [70, 90, 110]
    for time_s, estimate in estimates.items():
        assert references[time_s].sbp == pytest.approx(120 + 30 * time_s / 120, abs=1.5)
        assert estimate.sbp == pytest.approx(120 + 30 * time_s / 120, abs=4)


def test_the_arterial_channel_never_stands_in_for_the_pulse(line_study, record, add_method):
    device = add_method("chen")
    record(duration_s=40, roles={"ecg": "ECG", "arterial": "ABP"}, calibration_s=20)
    assert {each.sbp for each in device.estimates.all()} == {None}
    assert "no pulse channel" in device.analyses.get().reason


def test_a_flat_recording_counts_each_window_as_withheld(record, add_method, calibrate):
    device = add_method("chen")
    calibrate(0)
    record(content=FLAT)
    assert [(each.sbp, bool(each.withheld_reason)) for each in device.estimates.all()] == [(None, True)] * 3


@pytest.mark.parametrize(("method", "duration_s"), [("pwv-group-pep", 5), ("chen", 15)])
def test_a_short_recording_gives_a_reason_and_no_number(record, add_method, method, duration_s):
    device = add_method(method)
    record(duration_s=duration_s)
    assert "too short" in device.estimates.get().withheld_reason


def test_calibrated_doppler_follows_the_change_since_calibration(add_method, measure, calibrate):
    device = add_method("doppler-calibrated")
    # 2405 Hz at 4.63 MHz and 60° is 0.80 m/s, and 5.195 µs is 4.0 mm.
    measure(systolic_shift_hz=2405, carrier_mhz=4.63, angle_deg=60, systolic_echo_us=5.195)
    calibrate(30)
    measure(600, **flow(88, 4.1), **flow(-5, 3.9, "diastolic"))
    estimate = device.estimates.valid().get()
    assert (estimate.sbp, estimate.dbp, estimate.calibration_age_s) == (pytest.approx(132.67, abs=0.02), None, 570)
    assert "no DBP" in estimate.analysis.warnings[0]


def test_published_doppler_is_withheld_until_its_constants_give_a_pressure(add_method, measure, coordinator):
    device = add_method("doppler-published")
    measure(**flow(50, 3.4))
    assert "-47.8 mmHg" in device.estimates.get().withheld_reason
    studies.correct_device(device=device, settings={"modulus_pa": 250}, reason="Trial", by=coordinator)
    run_queued()
    # ln(1080 × 0.0034 × 0.5² / (0.00046 × 250)) / 0.017
    assert device.estimates.valid().get().sbp == pytest.approx(122.19, abs=0.01)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"systolic_velocity_cm_s": 80}, "systolic_diameter_mm"),
        ({"systolic_shift_hz": 2000, "systolic_diameter_mm": 4, "angle_deg": 60}, "carrier_mhz"),
        (flow(80, 4) | {"systolic_echo_us": 5}, "systolic_diameter_mm"),
        (flow(80, 4) | {"diastolic_diameter_mm": 4}, "diastolic_velocity_cm_s"),
        (flow(20, 4) | flow(80, 4, "diastolic"), "diastolic_velocity_cm_s"),
        (flow(0.8, 4), "systolic_velocity_cm_s"),
    ],
)
def test_an_incomplete_or_impossible_doppler_measurement_is_refused(measure, values, field):
    with pytest.raises(ValidationError) as refusal:
        measure(**values)
    assert list(refusal.value.message_dict) == [field]


def test_a_doppler_estimate_follows_a_correction_and_a_voiding(add_method, measure, coordinator):
    device = add_method("doppler-published", modulus_pa=250)
    change = {"measurement": measure(**flow(40, 3.4)), "reason": "Misread", "by": coordinator}
    actions.correct_doppler_measurement(systolic_velocity_cm_s=50, **change)
    run_queued()
    assert device.estimates.valid().get().sbp == pytest.approx(122.19, abs=0.01)
    actions.void_doppler_measurement(**change)
    assert (device.estimates.valid().count(), device.estimates.count()) == (0, 2)


def test_a_beam_square_to_the_flow_neither_calibrates_nor_estimates(add_method, measure, calibrate):
    device = add_method("doppler-calibrated")
    calibrate(0)
    measure(systolic_shift_hz=2405, carrier_mhz=4.63, angle_deg=90, systolic_diameter_mm=4)
    measure(600, **flow(88, 4.1))
    assert ["At 90°" in each.withheld_reason for each in device.estimates.valid()] == [True, True]
