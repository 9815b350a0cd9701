"""A simulated recording, and the truth about each of its beats."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.beats.table import Floats
from estimation.errors import InputError
from estimation.formats.recording import Channel, Recording
from estimation.simulation import circulation, sensors
from estimation.simulation.person import Person
from estimation.simulation.segment import Waves

LEAD_S = 8.0  # run before and after the recording, so that the Windkessel has settled
LEAST_WORKING_RATE_HZ = 250.0
BREATH_HZ = 0.23
BREATH_MMHG = 1.5
BREATH_INTERVAL_SHARE = 0.025
INTERVAL_JITTER_SHARE = 0.01
SITE_POSITION = 0.4  # of the way from the heart to where the wave is reflected


@dataclass(frozen=True, eq=False)
class Simulated:
    """The truth covers each beat whose R peak and foot both lie in the recording. `foot_s` is the PPG's."""

    recording: Recording
    r_s: Floats
    foot_s: Floats
    sbp: Floats
    dbp: Floats
    distal_foot_s: Floats | None = None

    @property
    def arrival_s(self) -> Floats:
        return self.foot_s - self.r_s


def simulate(
    person: Person,
    *,
    duration_s: float,
    rate_hz: float = 250.0,
    seed: int = 0,
    noise: float = 0.005,
    drift_mmhg: float = 0.0,
    distal_m: float | None = None,
) -> Simulated:
    """Record ECG, PPG and ABP from `person`.

    `noise` is the SD of white noise as a share of each channel's pulse. SBP and DBP start at the person's own, swing
    with the breath, and rise steadily by `drift_mmhg` over the recording; transit time follows them.
    `distal_m` adds a "Distal PPG", that much further from the heart.
    """
    if not (duration_s > 0 and rate_hz > 0 and noise >= 0):
        raise InputError("A simulation needs a positive duration and rate, and noise of zero or more.")
    if distal_m is not None and not 0 < distal_m <= 2:
        raise InputError("A simulated distal site must lie beyond the first, by at most 2 m.")
    random = np.random.default_rng(seed)
    step = math.ceil(LEAST_WORKING_RATE_HZ / rate_hz)
    working_hz = rate_hz * step
    lead, count = math.ceil(LEAD_S * working_hz), round(duration_s * rate_hz) * step
    lead_s = lead / working_hz
    time_s = np.arange(count + 2 * lead) / working_hz

    r_s, breath = _rhythm(person, until_s=time_s[-1] - 3, random=random)
    rise_mmhg = drift_mmhg * (r_s - lead_s) / duration_s + BREATH_MMHG * breath
    pwv_m_s = person.pwv_after_rise(rise_mmhg)
    foot_s = r_s + person.pep_s + person.distance_m / pwv_m_s
    sbp, dbp = person.sbp + rise_mmhg, person.dbp + rise_mmhg

    pressure, opens_s = _pressure_wave(person, time_s, foot_s, SITE_POSITION, working_hz)
    starts = np.floor(opens_s * working_hz).astype(int)
    seen = (r_s >= lead_s) & (foot_s < lead_s + duration_s)
    clean = [
        ("ECG", "mV", 1.0, sensors.ecg_mv(r_s, len(time_s), working_hz)),
        ("PPG", "", sensors.PPG_PULSE, sensors.ppg(pressure, working_hz)),
        ("ABP", "mmHg", person.sbp - person.dbp, circulation.regulate(pressure, starts, sbp, dbp)),
    ]
    distal_foot_s = None
    if distal_m is not None:
        position = min(1.0, SITE_POSITION + distal_m / person.pwv_m_s / person.circuit.delay_s)
        later_s = foot_s + distal_m / pwv_m_s
        distal, _ = _pressure_wave(person, time_s, later_s, position, working_hz)
        clean.append(("Distal PPG", "", sensors.PPG_PULSE, sensors.ppg(distal, working_hz)))
        distal_foot_s = later_s[seen] - lead_s
    channels = tuple(
        Channel(name, wave[lead : lead + count : step] + random.normal(0, noise * size, count // step), rate_hz, unit)
        for name, unit, size, wave in clean
    )
    recording = Recording("simulated", channels)
    return Simulated(recording, r_s[seen] - lead_s, foot_s[seen] - lead_s, sbp[seen], dbp[seen], distal_foot_s)


def _rhythm(person: Person, *, until_s: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """R-peak times with sinus arrhythmia, and the phase of the breath at each, from −1 to 1."""
    interval_s = 60 / person.heart_rate
    even_s = np.arange(1.0, until_s, interval_s)
    breath = np.sin(2 * np.pi * (BREATH_HZ * even_s + random.random()))
    shift = BREATH_INTERVAL_SHARE * breath + random.normal(0, INTERVAL_JITTER_SHARE / 2, len(even_s))
    return even_s + interval_s * (shift + random.uniform(-0.3, 0.3)), breath


def _pressure_wave(
    person: Person, time_s: Floats, foot_s: Floats, position: float, rate_hz: float
) -> tuple[Floats, Floats]:
    """Pressure at a position along the arteries, and the time at which each ejection reaches it."""
    ejection_s, circuit = circulation.ejection_time_s(person.heart_rate), person.circuit
    response = Waves(circuit, circulation.frequencies_hz(len(time_s), rate_hz)).pressure(position)

    def wave(opens_s: Floats) -> Floats:
        leaves_s = opens_s - position * circuit.delay_s
        flow = circulation.pump_flow(time_s, leaves_s, ejection_s)
        beating = (time_s >= leaves_s[0]) & (time_s < leaves_s[-1] + 60 / person.heart_rate)
        return circulation.respond(np.where(beating, flow, flow[beating].mean()), response)

    # PEP and PWV are defined by the tangent foot, which trails the first trickle of flow: measure by how much.
    trails_s = circulation.tangent_feet(sensors.ppg(wave(foot_s), rate_hz), foot_s, ejection_s, rate_hz) - foot_s
    return wave(foot_s - trails_s), foot_s - trails_s
