"""A run of the simulated test bench: pressure and volume waves at both ends of the tube."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.beats.table import Floats
from estimation.errors import InputError
from estimation.formats.recording import Channel, Recording
from estimation.simulation.circulation import ejection_time_s, pump_flow
from estimation.simulation.rig import Bench
from estimation.simulation.segment import Circuit, Complexes, Waves
from estimation.simulation.valve import BeatMeans, hold_pressure

SAMPLES_PER_BEAT = 1024
SETTLING_TIME_CONSTANTS = 10
SITES = ("Proximal", "Distal")


@dataclass(frozen=True, slots=True)
class Sensor:
    """The true value is `gain` × the reading + `offset`, as `Channel.adjusted` takes them."""

    gain: float
    offset: float
    unit: str


PRESSURE_SENSOR = Sensor(0.735559, -533.28, "mV")  # to mmHg: Barvík's eq. 4.1
VOLUME_SENSOR = Sensor(0.001, -1.0, "")  # to ml of distension in a metre of tube


@dataclass(frozen=True, eq=False)
class BenchRun:
    """The sensors' readings, and the truth at each of their samples. `stored_ml` is what pressure has stretched."""

    recording: Recording
    pwv_m_s: float
    proximal_mmhg: Floats
    distal_mmhg: Floats
    pump_ml_s: Floats
    valve_ml_s: Floats
    stored_ml: Floats


def run_bench(
    bench: Bench, *, duration_s: float, rate_hz: float = 1000.0, seed: int = 0, noise: float = 0.005
) -> BenchRun:
    """Record a bench that has settled, from a random moment in its cycle.

    `noise` is the SD of white noise as a share of each channel's pulse.
    """
    if not (duration_s > 0 and rate_hz > 0 and noise >= 0 and 1 <= duration_s * rate_hz < math.inf):
        raise InputError("A simulation needs a positive duration and rate, and noise of zero or more.")
    random = np.random.default_rng(seed)
    circuit, beat_s = bench.circuit, 60 / bench.rate_per_min
    start_s = beat_s * random.random()
    pump, valve, reservoir, *along = _solve(bench, circuit, start_s, duration_s)
    at = (start_s + np.arange(round(duration_s * rate_hz)) / rate_hz) / beat_s * SAMPLES_PER_BEAT % len(pump)

    def sampled(wave: Floats) -> Floats:
        return np.interp(at, np.arange(len(wave) + 1), np.append(wave, wave[0]))

    tube_ml_mmhg = circuit.delay_s / circuit.impedance
    proximal, middle, distal = along
    tube_ml = tube_ml_mmhg * (proximal + 4 * middle + distal) / 6  # Simpson's rule
    stored_ml = bench.chamber_ml_mmhg * proximal + tube_ml + bench.load_ml_mmhg * reservoir
    pressures = sampled(proximal), sampled(distal)
    kinds = (("pressure", PRESSURE_SENSOR, 1.0), ("volume", VOLUME_SENSOR, tube_ml_mmhg / (bench.length_mm / 1000)))
    channels = []
    for kind, sensor, per_mmhg in kinds:
        for site, mmhg in zip(SITES, pressures, strict=True):
            reading = (per_mmhg * mmhg - sensor.offset) / sensor.gain
            pulse = np.ptp(reading[: math.ceil(beat_s * rate_hz)])
            noisy = reading + random.normal(0, noise * pulse, len(reading))
            channels.append(Channel(f"{site} {kind}", noisy, rate_hz, sensor.unit))
    recording = Recording("simulated bench", tuple(channels))
    return BenchRun(recording, bench.pwv_m_s, *pressures, sampled(pump), sampled(valve), sampled(stored_ml))


def _solve(bench: Bench, circuit: Circuit, start_s: float, duration_s: float) -> tuple[Floats, ...]:
    """One cycle of the pump's and valve's flows, the reservoir's pressure, and the tube's at its start, middle and end.

    A steady bench repeats every beat. With a step, the cycle is the whole run and enough steady beats to forget it.
    """
    beat_s, load = 60 / bench.rate_per_min, circuit.load
    beats, strokes_ml = 1, np.array([float(bench.stroke_ml)])
    if bench.step:
        beats = math.ceil((start_s + duration_s) / beat_s) + 1
        near_ml_mmhg = circuit.chamber_ml_mmhg + circuit.delay_s / circuit.impedance
        slowest_s = load.valve * load.compliance_ml_mmhg + (load.valve + load.inlet) * near_ml_mmhg
        strokes_ml = strokes_ml.repeat(beats + math.ceil(SETTLING_TIME_CONSTANTS * slowest_s / beat_s))
        strokes_ml[math.ceil((start_s + bench.step.at_s) / beat_s) : beats] = bench.step.stroke_ml
    tick_s = beat_s / SAMPLES_PER_BEAT
    phase_s = np.arange(SAMPLES_PER_BEAT, dtype=np.float64) * tick_s
    stroke = pump_flow(phase_s, np.zeros(1), ejection_time_s(bench.rate_per_min))
    pump = np.outer(strokes_ml, stroke / (stroke.sum() * tick_s)).ravel()

    waves = Waves(circuit, np.fft.rfftfreq(len(pump), tick_s))
    paths = [(waves.reservoir_pressure(), waves.reservoir_impedance())]
    paths += [(waves.pressure(position), waves.pressure_from_reservoir(position)) for position in (0, 0.5, 1)]
    pumped, one_beat = np.fft.rfft(pump), np.fft.rfft(np.ones(SAMPLES_PER_BEAT), len(pump))

    def beat_means(spectrum: Complexes) -> Floats:
        return np.fft.irfft(spectrum).reshape(-1, SAMPLES_PER_BEAT)[:beats].mean(axis=1)

    at_valve, sensed = (BeatMeans(beat_means(pumped * ahead), beat_means(one_beat * back)) for ahead, back in paths[:2])
    held = np.zeros(len(pump))
    held_ml_s = hold_pressure(bench.valve, sensed, at_valve, 1 / load.valve, beat_s)
    held[: beats * SAMPLES_PER_BEAT] = held_ml_s.repeat(SAMPLES_PER_BEAT)
    held_back = np.fft.rfft(held)
    reservoir, *along = (np.fft.irfft(pumped * ahead + held_back * back) for ahead, back in paths)
    return pump, reservoir / load.valve - held, reservoir, *along
