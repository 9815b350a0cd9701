"""Reading a Doppler measurement's files, once for all the methods."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clinic.jobs.runner import Store
from clinic.recordings.analyses.results import save_outcome
from clinic.recordings.curves import STRETCH_S, Curve
from clinic.recordings.methods.timed import WINDOW_S
from clinic.recordings.models import Analysis, DopplerFile
from clinic.recordings.storage import checked_copies
from estimation import ultrasound
from estimation.errors import InputError, NoResult
from estimation.formats import RateNeeded
from estimation.ultrasound import Spectrogram, Velocities

GRACE_S = 0.1  # an envelope ends a frame or two before its audio does
LEAST_COVERED = 0.5  # of a window, by usable beats
PICTURE_COLUMNS = 900
PICTURE_DB = 40


def read_velocity(analysis: Analysis) -> Store:
    found = _velocities(analysis)
    duration_s, picture = float(found.envelope_time_s[-1]), found.spectrogram
    starts_s = [number * WINDOW_S for number in range(math.floor((duration_s + GRACE_S) / WINDOW_S))]
    whole = [{"time_s": duration_s / 2, "values": _medians(found)}]
    summary = {
        "has_spectrogram": picture is not None,
        "windows": [_window(found, start_s) for start_s in starts_s] or whole,
    }
    findings = [
        ("Peak systolic", f"{100 * found.median_peak_systolic_m_s:.1f} cm/s"),
        ("End-diastolic", f"{100 * found.median_end_diastolic_m_s:.1f} cm/s"),
        ("Mean", f"{100 * found.median_mean_m_s:.1f} cm/s"),
        ("Medians of", f"{found.beats} beats, at {found.heart_rate:.0f} a minute"),
    ]
    curve = _velocity_curve(found).to_bytes(_pictures(picture, duration_s) if picture else ())
    return _storing(analysis, curve, warnings=found.warnings, summary=summary, findings=findings)


def _velocities(analysis: Analysis) -> Velocities:
    settings = analysis.settings
    with checked_copies([DopplerFile.objects.get(pk=analysis.inputs["file"])]) as (copy,):
        try:
            return ultrasound.read_doppler(
                copy.path,
                carrier_hz=1e6 * settings["carrier_mhz"] if "carrier_mhz" in settings else None,
                angle_deg=settings.get("angle_deg"),
                rate_hz=settings.get("trace_rate_hz"),
                channel=settings.get("trace_channel"),
                unit=settings.get("trace_unit"),
            )
        except (RateNeeded, ultrasound.ChannelNeeded, ultrasound.UnitNeeded) as question:
            raise InputError(f"{question} Correct the measurement to say so.") from None


def _medians(found: Velocities) -> dict[str, float]:
    return {
        "systolic_velocity_cm_s": 100 * found.median_peak_systolic_m_s,
        "diastolic_velocity_cm_s": 100 * found.median_end_diastolic_m_s,
    }


def _window(found: Velocities, start_s: float) -> Mapping[str, Any]:
    time_s = start_s + WINDOW_S / 2
    try:
        part = found.between(start_s, start_s + WINDOW_S)
    except NoResult as reason:
        return {"time_s": time_s, "reason": str(reason)}
    if part.duration_s.sum() < LEAST_COVERED * WINDOW_S:
        return {"time_s": time_s, "reason": f"Usable beats cover less than half of this {WINDOW_S:g} s window."}
    return {"time_s": time_s, "values": _medians(part)}


def _velocity_curve(found: Velocities) -> Curve:
    time_s, cm_s, ends_s = found.envelope_time_s, 100 * found.envelope_m_s, found.time_s + found.duration_s
    spans = np.searchsorted(time_s, np.column_stack([found.time_s, ends_s]))
    peaks_s = [time_s[first + np.nanargmax(cm_s[first:last])] for first, last in spans]
    if found.spectrogram:
        limits = 100 * found.spectrogram.velocity_m_s[[0, -1]]
    else:
        limits = np.array([min(0, 1.1 * np.nanpercentile(cm_s, 0.5)), 115 * found.peak_systolic_m_s.max()])
    peaks = np.column_stack([peaks_s, 100 * found.peak_systolic_m_s])
    return Curve(time_s, cm_s, peaks, np.column_stack([ends_s, 100 * found.end_diastolic_m_s]), limits)


def _pictures(spectrogram: Spectrogram, duration_s: float) -> list[bytes]:
    """A PNG for each stretch that the page shows, black after the sound has ended."""
    import cv2

    grey = (255 * np.clip(1 + spectrogram.power_db[::-1] / PICTURE_DB, 0, 1)).astype(np.uint8)
    edges_s = (spectrogram.time_s[1:] + spectrogram.time_s[:-1]) / 2
    offsets_s = (np.arange(PICTURE_COLUMNS) + 0.5) * min(STRETCH_S, duration_s) / PICTURE_COLUMNS
    stretches = (start_s + offsets_s for start_s in range(0, math.ceil(duration_s), STRETCH_S))
    images = (grey[:, np.searchsorted(edges_s, time_s)] * (time_s <= duration_s) for time_s in stretches)
    return [cv2.imencode(".png", image)[1].tobytes() for image in images]


def read_diameter(analysis: Analysis) -> Store:
    sampling_hz, line_rate_hz = 1e6 * analysis.settings["echo_sampling_mhz"], analysis.settings.get("echo_line_rate_hz")
    with checked_copies([DopplerFile.objects.get(pk=analysis.inputs["file"])]) as (copy,):
        found = ultrasound.read_echoes(copy.path, sampling_hz=sampling_hz, line_rate_hz=line_rate_hz)
    systolic_mm, diastolic_mm, mm = 1000 * found.systolic_m, 1000 * found.diastolic_m, 1000 * found.diameter_m
    summary = {"values": {"systolic_diameter_mm": systolic_mm, "diastolic_diameter_mm": diastolic_mm}}
    curve = None
    if line_rate_hz and len(mm) > 1:
        curve = Curve.of_diameters(np.arange(len(mm)) / line_rate_hz, mm).to_bytes()
    findings = [("Systolic", f"{systolic_mm:.2f} mm"), ("Diastolic", f"{diastolic_mm:.2f} mm")]
    return _storing(analysis, curve, warnings=found.warnings, summary=summary, findings=findings)


def _storing(analysis: Analysis, curve: bytes | None, **outcome: Any) -> Store:
    def store() -> None:
        name = default_storage.save(f"doppler/curve-{analysis.pk}.npz", ContentFile(curve)) if curve else ""
        save_outcome(analysis, result_file=name, **outcome)

    return store
