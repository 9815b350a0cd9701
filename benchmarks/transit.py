"""Accuracy of the two-site methods on real pulses with a known delay, and of measured PEP against labels."""

import time
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.signal import resample_poly

from benchmarks.common import REFERENCE_DATA
from estimation.beats import find_r_peaks
from estimation.errors import NoResult
from estimation.formats import Channel, Role, guess_roles, read_recording
from estimation.transit import foot_to_foot, measure_pep, mirrored_arx

METHODS = {"foot to foot": foot_to_foot, "mirrored ARX": mirrored_arx}
RATES_HZ = ((125, 125), (250, 250), (500, 500), (500, 125))
NOISE_SHARES = (0.05, 0.15)
DURATION_S = 60


def real_pulses() -> Iterator[Channel]:
    paths = [*sorted(REFERENCE_DATA.glob("icu/steady/*.hea")), *sorted(REFERENCE_DATA.glob("bidmc/*.csv"))]
    for path in paths:
        recording = read_recording(path)
        roles = guess_roles(recording)
        yield from (recording.channel(roles[role]) for role in (Role.PULSE, Role.ARTERIAL) if role in roles)


def delayed_pair(
    pulse: Channel, delay_s: float, rates_hz: tuple[int, int], noise_share: float, random: np.random.Generator
) -> list[Channel]:
    """The pulse and its delayed copy, each with white noise of its own, as a share of the pulse's SD."""
    samples = pd.Series(pulse.samples[: round((DURATION_S + 3) * pulse.rate_hz)]).interpolate().bfill().to_numpy()
    ratio = Fraction(1000, round(pulse.rate_hz))
    fine = resample_poly(samples - samples.mean(), ratio.numerator, ratio.denominator)
    wave = CubicSpline(np.arange(len(fine)) / 1000, fine)
    pair = []
    for name, rate_hz, lag_s in zip(("proximal", "distal"), rates_hz, (0, delay_s), strict=True):
        clean = wave(1 + np.arange(DURATION_S * rate_hz) / rate_hz - lag_s)
        pair.append(Channel(name, clean + random.normal(0, noise_share * clean.std(), len(clean)), rate_hz))
    return pair


def known_delays() -> None:
    pulses = list(real_pulses())
    print(f"Known delays of 40–250 ms: {len(pulses)} real pulses of {DURATION_S} s, at rates of {RATES_HZ} Hz")
    for noise_share in NOISE_SHARES:
        for name, method in METHODS.items():
            random, errors_ms, early_ms, refused = np.random.default_rng(0), [], [], 0
            for pulse in pulses:
                for rates_hz in RATES_HZ:
                    delay_s = random.uniform(0.04, 0.25)
                    try:
                        found = method(*delayed_pair(pulse, delay_s, rates_hz, noise_share, random))
                        errors_ms.append(1000 * abs(found.transit_s - delay_s))
                        if found.ten_percent_s is not None:
                            early_ms.append(1000 * (delay_s - found.ten_percent_s))
                    except NoResult:
                        refused += 1
            print(
                f"  noise {noise_share:4.0%}, {name}: {np.sum(np.array(errors_ms) <= 2)} of {len(errors_ms)} within "
                f"2 ms, mean {np.mean(errors_ms):.2f} ms, worst {max(errors_ms):.2f} ms, {refused} refused"
            )
            if early_ms:
                print(f"    its 10 % time reads {np.mean(early_ms):.0f} ± {np.std(early_ms):.0f} ms early")


def labelled_pep() -> None:
    folder, rate_hz = REFERENCE_DATA / "impedance", 500
    ecg, icg = (
        Channel(name, pd.read_csv(folder / f"vp_001_{name}_data.csv").iloc[:, 1].to_numpy(), rate_hz)
        for name in ("ecg", "icg")
    )
    labels = pd.concat(map(pd.read_csv, sorted(folder.glob("reference_labels/*_reference_labels_*.csv"))))
    points_s = labels.pivot_table("sample_relative", "heartbeat_id", "label") / rate_hz
    q_s, b_s = points_s[["Q-wave_onset", "B-point"]].dropna().to_numpy().T
    pep = measure_pep(ecg=ecg, r_s=find_r_peaks(ecg.samples, rate_hz).r_s, impedance=icg)
    own = np.abs(pep.time_s - q_s[:, None]).argmin(axis=1)
    measured = np.abs(pep.time_s[own] - q_s) < 0.1
    errors_ms = 1000 * (pep.beats_from_q_s[own] - (b_s - q_s))[measured]
    print(
        f"PEP, Q onset to B point: {measured.sum()} of {len(q_s)} labelled beats measured, "
        f"mean absolute error {np.abs(errors_ms).mean():.1f} ms, bias {errors_ms.mean():+.1f} ms"
    )


def growth() -> None:
    pair = delayed_pair(next(real_pulses()), 0.1, (250, 250), 0.02, np.random.default_rng(0))
    for name, method in METHODS.items():
        seconds = []
        for repeats in (6, 60):
            longer = [Channel(site.name, np.tile(site.samples, repeats), site.rate_hz) for site in pair]
            start = time.process_time()
            method(*longer)
            seconds.append(time.process_time() - start)
        print(f"{name}: an hour takes {seconds[1]:.2f} s of CPU, {seconds[1] / seconds[0]:.1f} times a tenth of it")


if __name__ == "__main__":
    labelled_pep()
    known_delays()
    growth()
