import hashlib
import math
from datetime import timedelta
from functools import cache
from io import BytesIO

import numpy as np
import pytest
import soundfile
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from clinic.bmode import actions as clips
from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.recordings.models import DopplerFile, DopplerMeasurement, Recording
from clinic.recordings.plots import plots_of
from clinic.reports.actions import draft_report
from estimation.simulation import Person, simulate, ultrasound
from estimation.simulation.bmode import simulate_clip
from tests.support import NOON

PROBE = {"carrier_mhz": 4, "angle_deg": 60}


def wav(samples):
    soundfile.write(file := BytesIO(), samples, 8000, format="WAV")
    return file.getvalue()


@cache
def audio(peak=0.8):
    velocity = ultrasound.velocity_wave(np.arange(40_000) / 8000, peak=peak, end_diastolic=0.25)
    return wav(ultrasound.doppler_audio(ultrasound.doppler_shift_hz(velocity, carrier_hz=4e6, angle_deg=60), 8000).real)


def trace(peaks, header="time_s,velocity (cm/s),ABP (mmHg)"):
    """20 s at each peak velocity in m/s, beside an arterial pressure."""
    time_s = np.arange(2000 * len(peaks)) / 100
    pulse = ultrasound.velocity_wave(time_s, peak=1, end_diastolic=0)
    pressure = simulate(Person(), duration_s=20 * len(peaks), rate_hz=100).recording.channel("ABP").samples
    columns = np.column_stack([time_s, 25 + (100 * np.repeat(peaks, 2000) - 25) * pulse, pressure])
    np.savetxt(file := BytesIO(), columns, "%.2f", ",", header=header, comments="")
    return ContentFile(file.getvalue(), "trace.csv")


def test_audio_and_echoes_go_from_the_form_to_a_pressure_and_a_picture(session, add_method, signed_in, coordinator):
    device, browser = add_method("doppler-published", modulus_pa=400), signed_in(coordinator)
    add_method("doppler-published", name="As printed")
    pulse = ultrasound.velocity_wave(np.arange(150) / 50, peak=1, end_diastolic=0)
    np.save(lines := BytesIO(), ultrasound.echo_lines(0.0058 + 0.0004 * pulse))
    form = PROBE | {"taken_at": "2026-03-02T12:00", "echo_sampling_mhz": 40, "echo_line_rate_hz": 50}
    form["velocity_file"] = SimpleUploadedFile("<b>a.wav", audio(0.45))
    form["echo_file"] = SimpleUploadedFile("lines.npy", lines.getvalue())
    assert "Queued" in browser.post(reverse("doppler-add", args=[session.pk]), form, follow=True).text

    run_queued()
    measurement, estimate = DopplerMeasurement.objects.get(), device.estimates.get()
    # 5 % in velocity is 5.7 mmHg.
    assert estimate.sbp == pytest.approx(math.log(1080 * 0.0062 * 0.45**2 / (0.00046 * 400)) / 0.017, abs=6)
    page = browser.get(measurement.get_absolute_url())
    assert all(words in page.text for words in ("Diameter (mm)", "−5.6 mmHg", "speed of the pulse wave", "&lt;b&gt;a"))
    assert hashlib.sha256(audio(0.45)).hexdigest() in page.text
    picture = page.context["plots"][0].picture
    assert browser.get(picture).content.startswith(b"\x89PNG")
    assert browser.get(picture + "9").status_code == 404
    assert browser.get(reverse("doppler-file", args=[measurement.velocity_file_id])).getvalue() == audio(0.45)


@pytest.mark.parametrize(
    ("content", "angle_deg", "words"),
    [(lambda: wav(np.zeros(40_000)), 60, "silent"), (lambda: audio()[:50_000], 60, "truncated"), (audio, 90, "At 90°")],
)
def test_unusable_audio_gives_a_reason_and_no_number(measure, add_method, content, angle_deg, words):
    device = add_method("doppler-published", modulus_pa=1000)
    measure(velocity_file=ContentFile(content(), "a.wav"), carrier_mhz=4, angle_deg=angle_deg, systolic_diameter_mm=4)
    estimate = device.estimates.get()
    assert estimate.sbp is None
    assert words in estimate.withheld_reason
    assert "/tmp" not in estimate.withheld_reason


def test_a_long_trace_gives_an_estimate_for_each_window_after_calibration(measure, add_method, calibrate, timeline):
    device = add_method("doppler-calibrated")
    measure(velocity_file=trace([0.8, 0.88, 0.25, 0.8]), systolic_diameter_mm=4)
    calibrate(10)
    estimates = timeline(device.estimates)
    assert list(estimates) == [30, 50, 70]
    assert estimates[30].sbp == pytest.approx(120 + 2 * math.log(1.1) / 0.017, abs=0.5)
    assert (estimates[30].dbp, estimates[70].map) == pytest.approx((80, 280 / 3), abs=0.5)
    assert "usable beats" in estimates[50].withheld_reason.lower()
    assert not Recording.objects.exists()  # this study's references come from a cuff


def test_a_trace_whose_column_is_in_doubt_is_read_once_it_is_named(measure, line_study, coordinator):
    measurement = measure(velocity_file=trace([0.8], "time_s,left (cm/s),ABP"), systolic_diameter_mm=4)
    change = {"measurement": measurement, "reason": "Named", "by": coordinator}
    with pytest.raises(ValidationError, match="reference pressure"):
        actions.correct_doppler_measurement(trace_channel="abp", **change)
    other = measure(60, velocity_file=trace([0.8], "time_s,a,b"), systolic_diameter_mm=4)
    assert "Correct the measurement" in other.analyses.get().reason
    actions.correct_doppler_measurement(trace_channel="a", **change | {"measurement": other})
    run_queued()
    (window,) = other.analyses.get(superseded=False).summary["windows"]
    assert window["values"]["systolic_velocity_cm_s"] == pytest.approx(80, abs=1)


def test_a_trace_and_its_references_move_and_are_voided_together(measure, line_study, session, coordinator, timeline):
    measurement = measure(velocity_file=trace([0.8, 0.8]), systolic_diameter_mm=4)
    change = {"reason": "Wrong clock", "by": coordinator}
    actions.correct_doppler_measurement(measurement=measurement, taken_at=NOON + timedelta(seconds=100), **change)
    run_queued()
    assert list(timeline(session.references)) == [110, 130]
    recording = measurement.recording
    actions.confirm_channels(recording=recording, roles=recording.roles, started_at=NOON, **change)
    assert DopplerMeasurement.objects.get().taken_at == NOON
    run_queued()
    actions.void_doppler_measurement(measurement=measurement, **change)
    assert not session.references.valid().exists()


def test_the_diameter_follows_a_clip_of_the_session(measure, add_method, session, coordinator, tmp_path):
    device, truth = add_method("doppler-published", modulus_pa=1000), simulate_clip(duration_s=4, size=(200, 150))
    truth.save(path := tmp_path / "clip.mp4")
    clip = clips.upload_clip(session=session, file=ContentFile(path.read_bytes(), path.name), by=coordinator)
    measurement = measure(systolic_velocity_cm_s=70, clip=clip)
    assert "not been marked" in device.estimates.valid().get().withheld_reason
    clips.mark_artery(clip=clip, mark=truth.ring, mm_per_px=truth.mm_per_px, by=coordinator)
    run_queued()
    assert [plot.axis for plot in plots_of(measurement, {})] == ["Diameter (mm)"]
    diameter_m = 0.007 * truth.area_ratios.max() ** 0.5
    assert device.estimates.valid().get().sbp == pytest.approx(math.log(1080 * diameter_m * 0.49 / 0.46) / 0.017, abs=3)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"angle_deg": 60}, "carrier_mhz"),
        (PROBE | {"systolic_velocity_cm_s": 80}, "systolic_velocity_cm_s"),
        (PROBE, "velocity_file"),  # the same file again
    ],
)
def test_a_refused_measurement_leaves_no_file(measure, values, field, monkeypatch):
    measure(velocity_file=ContentFile(b"first", "a.wav"), systolic_diameter_mm=4, **PROBE)
    monkeypatch.setattr(default_storage, "delete", (deleted := []).append)
    content = b"first" if field == "velocity_file" else b"second"
    with pytest.raises(ValidationError) as refusal:
        measure(velocity_file=ContentFile(content, "a.wav"), systolic_diameter_mm=4, **values)
    assert (list(refusal.value.message_dict), DopplerFile.objects.count(), len(deleted)) == ([field], 1, 1)


def test_one_form_takes_a_real_trace_with_its_pressure_to_a_report(
    reference_data, line_study, session, add_method, signed_in, coordinator
):
    device, path = add_method("doppler-calibrated"), reference_data / "ultrasound" / "velocity-with-pressure.csv"
    form = {"taken_at": "2026-03-02T12:00", "velocity_file": SimpleUploadedFile(path.name, path.read_bytes())}
    signed_in(coordinator).post(reverse("doppler-add", args=[session.pk]), form | {"systolic_diameter_mm": 3})
    run_queued()
    assert device.estimates.valid().count() == 13  # 336 s is 16 windows, less 3 to calibrate
    report = draft_report(device=device, by=coordinator)
    run_queued()
    report.refresh_from_db()
    assert report.state == "done"
    assert report.pairs >= 10
