"""Accuracy and speed of Doppler velocity and echo diameter on simulations: `python -m benchmarks.doppler`."""

from itertools import product
from typing import get_args

import numpy as np

from benchmarks.common import best_seconds
from estimation.errors import NoResult
from estimation.simulation.ultrasound import Sound, doppler_audio, doppler_shift_hz, echo_lines, velocity_wave
from estimation.ultrasound import audio_velocities, echo_diameters, trace_velocities

PROBE = {"carrier_hz": 5e6, "angle_deg": 60.0}
# Peak, end-diastolic and reverse velocity in m/s, and heart rate.
FLOWS = ((0.8, 0.2, 0.0, 72), (0.4, 0.12, 0.0, 50), (1.0, 0.0, 0.35, 65), (1.0, 0.45, 0.0, 130))


def velocity_errors(sound: Sound, snr_db: float) -> str:
    errors, withheld = [], 0
    for seed, (rate_hz, (peak, end, reverse, heart_rate)) in enumerate(product((8000, 22050), FLOWS)):
        time_s = np.arange(6 * rate_hz, dtype=np.float64) / rate_hz
        wave = velocity_wave(time_s, peak=peak, end_diastolic=end, reverse=reverse, heart_rate=heart_rate)
        audio = doppler_audio(doppler_shift_hz(wave, **PROBE), rate_hz, sound=sound, snr_db=snr_db, seed=seed)
        for samples in (audio, audio.real):
            try:
                found = audio_velocities(samples, rate_hz, **PROBE)
            except NoResult:
                withheld += 1
                continue
            peak_error, end_error = found.median_peak_systolic_m_s / peak - 1, found.median_end_diastolic_m_s - end
            errors.append((100 * peak_error, 100 * end_error, found.heart_rate - heart_rate))
    if not errors:
        return "all withheld"
    table = np.array(errors)
    worst = table[np.abs(table).argmax(axis=0), range(3)]
    return "peak {:+.1f} %, end-diastolic {:+.1f} cm/s, heart rate {:+.1f}; {} withheld".format(*worst, withheld)


def diameter_error_mm(snr_db: float) -> float:
    errors = []
    for seed, narrowest_m in enumerate((0.002, 0.004, 0.007)):
        truth_m = velocity_wave(np.arange(300.0) / 100, peak=1.08 * narrowest_m, end_diastolic=narrowest_m)
        found = echo_diameters(echo_lines(truth_m, snr_db=snr_db, seed=seed), sampling_hz=40e6)
        errors += [*(found.diameter_m - truth_m), found.systolic_m - truth_m.max(), found.diastolic_m - truth_m.min()]
    return 1000 * float(np.abs(errors).max())


def noise_accepted(trials: int) -> int:
    accepted = 0
    for seed in range(trials):
        noise = np.random.default_rng(seed).normal(size=8000 * (3 + seed % 8))
        try:
            if seed % 2:
                audio_velocities(noise, 8000, **PROBE)
            else:
                trace_velocities(0.5 + 0.1 * noise[::80], 100)
            accepted += 1
        except NoResult:
            continue
    return accepted


def main() -> None:
    print("Worst error of 16 recordings (target: peak within 5 % at 10 dB)")
    for snr_db, sound in product((40, 10, 3), get_args(Sound)):
        print(f"  {snr_db:2} dB {sound:10} {velocity_errors(sound, snr_db)}")
    for snr_db in (30, 20):
        print(f"Worst diameter error at {snr_db} dB: {diameter_error_mm(snr_db):.3f} mm (target: 0.05)")
    print(f"Noise that gave a number: {noise_accepted(200)} of 200")
    shift_hz = doppler_shift_hz(velocity_wave(np.arange(5 * 48000.0) / 48000), **PROBE)
    short = doppler_audio(shift_hz, 48000)
    long = np.tile(short, 12)
    short_s = best_seconds(lambda: audio_velocities(short, 48000, **PROBE))
    long_s = best_seconds(lambda: audio_velocities(long, 48000, **PROBE), repeats=1)
    print(f"A minute of 48 kHz I/Q: {60 / long_s:.0f} times real time, {long_s / short_s:.1f} times the cost of 5 s")


if __name__ == "__main__":
    main()
