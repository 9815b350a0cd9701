"""Expected values are delays put into the signals, or the simulation's own truth."""

from dataclasses import replace

import numpy as np
import pytest

from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.recordings.methods import METHODS, describe
from clinic.recordings.models import Recording
from clinic.studies import actions as studies
from estimation.formats import Channel
from estimation.pressure import MODELS
from estimation.simulation import Person, simulate, to_csv

TWO_SITES = {"pulse": "PPG", "distal": "Toe"}


def with_channel(name, make, duration_s=20):
    signals = simulate(Person(distance_m=0.7), duration_s=duration_s, seed=1).recording
    pulse = signals.channel("PPG")
    return to_csv(replace(signals, channels=(*signals.channels, Channel(name, make(signals), pulse.rate_hz))))


def two_sites(lag_s):
    def later(signals):
        pulse = signals.channel("PPG")
        time_s = np.arange(len(pulse.samples)) / pulse.rate_hz
        return np.interp(time_s - lag_s, time_s, pulse.samples)

    return with_channel("Toe", later)


def test_two_site_methods_recover_a_known_delay_less_the_stated_one(record, add_method):
    foot, arx, sameen = add_method("pwv-foot"), add_method("pwv-arx"), add_method("sameen")
    adjustments = {"Toe": {"delay_s": 0.06}}
    record(content=two_sites(0.16), roles=TWO_SITES, site_distance_cm=96, pulse_delay_s=0.02, adjustments=adjustments)
    for device in (foot, arx):
        assert device.estimates.get().pwv_m_s == pytest.approx(0.96 / 0.12, abs=0.15)
    estimate = sameen.estimates.get()
    # The equation takes the 10 % time, which comes before the true delay.
    ten_percent_ms = float(dict(estimate.analysis.findings)["Step response at 10 %"].split()[0])
    assert ten_percent_ms < 1000 * estimate.transit_s == pytest.approx(120, abs=2)
    assert (estimate.sbp, estimate.dbp) == (pytest.approx(207.16 - 0.6524 * ten_percent_ms, abs=1), None)


def test_two_sites_ask_for_the_distance_and_for_both_delays(record, add_method, coordinator):
    device = add_method("pwv-foot")
    recording = record(content=two_sites(0.12), roles=TWO_SITES)
    assert "distance between the two sites" in device.estimates.get().withheld_reason
    actions.confirm_channels(recording=recording, roles=TWO_SITES, pulse_delay_s=0.02, reason="Manual", by=coordinator)
    run_queued()
    assert "State it for both" in device.estimates.valid().get().withheld_reason


def test_measured_pep_is_taken_off_arrival_time_and_names_its_ecg_point(record, add_method):
    def sounds(signals):
        ecg = signals.channel("ECG")
        time_s, wave = np.arange(len(ecg.samples)) / ecg.rate_hz, ecg.samples
        tops = (wave[1:-1] > 0.7 * wave.max()) & (wave[1:-1] >= wave[:-2]) & (wave[1:-1] > wave[2:])
        after_s = time_s[:, None] - time_s[1:-1][tops] - 0.05
        return (np.exp(-((after_s / 0.015) ** 2)) * np.cos(2 * np.pi * 50 * after_s)).sum(axis=1)

    device = add_method("pwv-measured-pep")
    record(content=with_channel("PCG", sounds))
    estimate = device.estimates.get()
    findings = dict(estimate.analysis.findings)
    assert "heart sounds" in findings["PEP from Q onset"]
    shown_ms = float(findings["PEP from the R peak"].split()[0])
    assert 1000 * (estimate.arrival_s - estimate.transit_s) == pytest.approx(shown_ms, abs=0.06)
    assert estimate.pwv_m_s == pytest.approx(0.7 / estimate.transit_s)


def test_the_indirect_method_waits_for_a_second_site_and_gives_one_pwv(record, add_method):
    device = add_method("pwv-indirect")
    record(duration_s=20, person=Person(distance_m=0.3), path_length_cm=30)
    assert "second recording" in device.estimates.get().withheld_reason
    further = record(60, duration_s=20, person=Person(distance_m=1.3), path_length_cm=130)
    estimate = device.estimates.valid().get()
    assert (estimate.pwv_m_s, estimate.analysis.recording) == (pytest.approx(7, abs=0.3), further)


def test_a_recordings_path_length_overrides_the_subjects(record, add_method):
    device = add_method("pwv-group-pep")
    record(duration_s=20, person=Person(distance_m=1.2), path_length_cm=120)
    assert device.estimates.get().pwv_m_s == pytest.approx(7, abs=0.3)


def test_a_calibration_at_one_site_does_not_serve_another(record, add_method, calibrate):
    device = add_method("chen")
    calibrate(0), record(duration_s=20, sensor_site="Finger"), record(600, duration_s=20, sensor_site="Toe")
    assert "sensor site" in device.estimates.valid().get().withheld_reason


def test_every_method_gives_a_number_or_says_what_it_lacks(record, add_method, calibrate, subject, coordinator):
    studies.correct_subject(subject=subject, height_cm=None, age=41, reason="Not measured", by=coordinator)
    offered = [key for key, method in METHODS.items() if method.source is Recording and not method.training]
    devices = {key: add_method(key) for key in offered}
    calibrate(10), record(duration_s=40)
    reasons = {key: device.estimates.valid().last().withheld_reason for key, device in devices.items()}
    assert not any("internal error" in reason for reason in reasons.values())
    assert reasons["auto"] == reasons["poon"] == ""
    assert "height" in reasons["gesche"]
    assert "3 earlier calibration readings" in reasons["heart-rate"]
    assert "no distal pulse" in reasons["sameen"]
    assert "no impedance or heart-sound" in reasons["pwv-measured-pep"]


def test_every_pressure_model_is_offered_with_the_default_first():
    assert set(MODELS) < set(METHODS)
    assert [key for key, method in METHODS.items() if method.is_default] == ["auto"] == list(METHODS)[:1]


def test_a_description_names_the_method_its_settings_and_its_calibration(line_study, record, add_method):
    record(duration_s=20, calibration_s=40, recalibrate_min=10)
    words = describe(add_method("chen", gamma_per_mmhg=0.02))
    assert all(part in words for part in ("Chen", "= 0.02", "first 40 s of every 10 min"))
    assert "no calibration" in describe(add_method("sameen"))


def test_the_patient_page_follows_pwv_through_a_recording(add_method, record, session, signed_in, clinician):
    add_method("pwv-group-pep")
    record(duration_s=60, drift_mmhg=30, pulse_delay_s=0)
    (chart,) = signed_in(clinician).get(session.subject.get_absolute_url()).context["detail"].charts
    # 7 m/s at rest, times exp(0.017 × rise / 2), where the windows' centres have risen by 5, 15 and 25 mmHg.
    assert chart.series[0].y == pytest.approx([7.30, 7.95, 8.66], abs=0.15)
