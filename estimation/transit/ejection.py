"""The two ends of the pre-ejection period, for a group of neighbouring beats. Times run from each R peak."""

import re

import numpy as np

from estimation.beats.signals import Indices
from estimation.beats.table import Floats
from estimation.formats.recording import Channel
from estimation.transit.ensemble import STEP_S, cut_beats, likeness_to_others, offsets_s
from estimation.transit.waves import Wave

FEWEST_IN_GROUP = 3
QUIET_SLOPE = 0.08  # of the steepest in the QRS complex
QUIET_S = 0.012  # longer than the turn at the bottom of a Q wave
CHORD_S = 0.15
KNEE_S = 0.02  # half a period at the filter's cut-off, which is how far it rounds a corner
FLAT_SLOPE = 0.15  # of the steepest in the rise
C_WAVE_S = (0.06, 0.3)
C_STRAYS_S = 0.06
S1_S = (-0.02, 0.2)
S1_CONTRAST = 2.0
LEAST_LIKENESS = 0.5


def q_onset_s(ecg: Wave, r_s: Floats) -> float:
    """How long before the R peak the median beat was last quiet; NaN if it never was."""
    times_s = offsets_s(-0.14, 0.06)
    rows, _ = cut_beats(ecg, r_s, times_s)
    if len(rows) < FEWEST_IN_GROUP:
        return np.nan
    slope = np.abs(np.gradient(np.median(rows - rows.mean(axis=1, keepdims=True), axis=0)))
    steepest = int(np.argmax(np.where((times_s > -0.06) & (times_s < 0), slope, 0)))
    span = round(QUIET_S / STEP_S)
    quiet = np.convolve(slope[:steepest] < QUIET_SLOPE * slope.max(), np.ones(span))[:steepest] == span
    return float(-times_s[np.flatnonzero(quiet)[-1]]) if quiet.any() else np.nan


def ejection_wave(impedance: Channel, r_s: Floats) -> tuple[Wave, tuple[str, ...]]:
    """dZ/dt with ejection upwards, from dZ/dt or Z of either polarity, and what was assumed."""
    wave, notes = Wave.band(impedance, 0.5, 25.0), []
    beat_s = float(np.median(np.diff(r_s)))
    times_s = offsets_s(0, min(beat_s, 0.8))
    some_s = r_s[:: max(1, len(r_s) // 300)]
    rows, _ = cut_beats(wave, some_s, times_s)
    if len(rows) < FEWEST_IN_GROUP:
        return wave, ()
    usual = np.median(rows - rows.mean(axis=1, keepdims=True), axis=0)
    named_as_slope = re.search(r"dz.?dt|/s", f"{impedance.name} {impedance.unit}".lower())
    if not named_as_slope and _is_undifferentiated(usual, beat_s):
        wave, usual = Wave(np.gradient(wave.samples), wave.rate_hz), np.gradient(usual)
        notes.append(f"{impedance.name} has the shape of impedance, Z, so it was differentiated to give dZ/dt.")
    ejection = usual[(times_s >= C_WAVE_S[0]) & (times_s <= min(C_WAVE_S[1], 0.2 + 0.1 * beat_s, 0.45 * beat_s))]
    ejection = ejection - np.median(usual)
    return (wave if ejection.max() > -ejection.min() else Wave(-wave.samples, wave.rate_hz)), tuple(notes)


def _is_undifferentiated(usual: Floats, beat_s: float) -> bool:
    """Z swings about once a beat. The ejection wave of dZ/dt is brief, which puts its power in higher harmonics."""
    swing_hz = np.gradient(usual, STEP_S).std() / (2 * np.pi * max(usual.std(), np.finfo(float).tiny))
    return bool(swing_hz < 1.6 + 0.8 / beat_s)


def b_points_s(dz_dt: Wave, r_s: Floats, /) -> Floats:
    """The B point starts the last rise to the C peak. Its knee lies furthest below a chord over the 150 ms before."""
    found_s = np.full(len(r_s), np.nan)
    times_s = offsets_s(C_WAVE_S[0] - CHORD_S, C_WAVE_S[1] + C_STRAYS_S)
    rows, whole = cut_beats(dz_dt, r_s, times_s)
    if len(rows) < FEWEST_IN_GROUP:
        return found_s
    likeness = likeness_to_others(rows)
    if np.median(likeness) < LEAST_LIKENESS:
        return found_s
    span = round(CHORD_S / STEP_S)
    possible = np.arange(len(times_s)) >= span
    usual_c_s = times_s[np.where(possible & (times_s <= C_WAVE_S[1]), np.median(rows, axis=0), -np.inf).argmax()]
    c_at = np.where(possible & (np.abs(times_s - usual_c_s) <= C_STRAYS_S), rows, -np.inf).argmax(axis=1)
    columns = c_at[:, None] + np.arange(-span, 1)
    rises = np.take_along_axis(rows, columns, axis=1)
    sag = np.linspace(rises[:, 0], rises[:, -1], span + 1, axis=1) - rises
    knee = np.where(times_s[columns] >= 0, sag, -np.inf).argmax(axis=1)
    b_s = times_s[_start_of_rise(rows, c_at - span + knee)]
    found_s[whole] = np.where((likeness >= LEAST_LIKENESS) & (b_s > 0) & (b_s < times_s[c_at]), b_s, np.nan)
    return found_s


def _start_of_rise(rows: Floats, knee: Indices) -> Indices:
    """At the knee the wave is already as steep as the chord. Go back to the bottom of a notch or the flat of a step."""
    steps = round(KNEE_S / STEP_S)
    slope, beat, at = np.gradient(rows, axis=1), np.arange(len(rows)), knee
    flat = FLAT_SLOPE * np.where(np.abs(np.arange(rows.shape[1]) - knee[:, None]) <= 2 * steps, slope, 0).max(axis=1)
    for _ in range(steps):
        earlier = slope[beat, at - 1]
        at = at - ((earlier > flat) & (earlier < slope[beat, at]))
    return at


def loudness(heart_sounds: Channel) -> Wave:
    """The power of the sound, smoothed over the separate vibrations of S1."""
    power = Wave.band(heart_sounds, 25.0, 150.0).samples ** 2
    return Wave.band(Channel(heart_sounds.name, power, heart_sounds.rate_hz), 0, 20.0)


def first_sounds_s(power: Wave, r_s: Floats, /) -> Floats:
    """The centre of the loud part of S1, which stays put when its components trade places as the loudest."""
    found_s = np.full(len(r_s), np.nan)
    times_s = offsets_s(-0.1, S1_S[1])
    rows, whole = cut_beats(power, r_s, times_s)
    if len(rows) < FEWEST_IN_GROUP:
        return found_s
    likeness = likeness_to_others(rows)
    if np.median(likeness) < LEAST_LIKENESS:
        return found_s
    sound = times_s >= S1_S[0]
    loudest = rows[:, sound].max(axis=1)
    weights = np.maximum(rows[:, sound] - loudest[:, None] / 4, 0)
    clear = (likeness >= LEAST_LIKENESS) & (loudest > S1_CONTRAST**2 * np.abs(np.median(rows[:, ~sound], axis=1)))
    centre_s = np.divide(weights @ times_s[sound], weights.sum(axis=1), out=np.zeros(len(rows)), where=clear)
    found_s[whole] = np.where(centre_s > 0, centre_s, np.nan)
    return found_s
