import numpy as np
import pandas as pd
import pytest

from estimation.beats import find_r_peaks
from estimation.errors import NoResult
from estimation.formats import Channel
from estimation.transit import measure_pep

RATE_HZ = 500
TIME_S = np.arange(30 * RATE_HZ) / RATE_HZ
Q_S = 0.04
NOISE = np.random.default_rng(0).normal(0, 1, len(TIME_S))


def train(r_s, corners_s, levels):
    return sum(np.interp(TIME_S - r, corners_s, levels, left=0, right=0) for r in r_s)


def heart(heart_rate=70, opens_s=0.07):
    """An ECG with its Q onset 40 ms before R, and a dZ/dt and heart sounds that mark the valve's opening."""
    r_s = np.arange(0.5, 29, 60 / heart_rate)
    r_s += np.random.default_rng(1).normal(0, 0.01, len(r_s))
    ecg = train(r_s, (-Q_S, -0.025, 0, 0.025, 0.045), (0, -0.15, 1, -0.25, 0)) + 0.01 * NOISE
    ejection_s = 0.3 * (60 / heart_rate) ** 0.5
    corners_s = opens_s + ejection_s * np.array([0, 0.2, 0.6, 1, 1.2, 1.5])
    dz_dt = train(r_s, corners_s, (0, 1, 0, -0.6, 0, 0)) + 0.03 * NOISE
    s1 = train(r_s, opens_s + np.array([-0.04, 0, 0.04]), (0, 1, 0))
    s2 = train(r_s, opens_s + ejection_s + np.array([-0.02, 0, 0.02]), (0, 1.5, 0))
    sounds = (s1 + s2) * np.sin(2 * np.pi * 60 * TIME_S) + 0.03 * NOISE
    return {"ecg": Channel("ECG", ecg, RATE_HZ), "r_s": r_s}, dz_dt, Channel("PCG", sounds, RATE_HZ)


@pytest.mark.parametrize(("heart_rate", "opens_s"), [(45, 0.09), (70, 0.05), (90, 0.13), (140, 0.03)])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("form", ["dZ/dt", "Z"])
def test_the_valves_opening_is_found_in_either_form_and_polarity_of_impedance(heart_rate, opens_s, sign, form):
    beats, dz_dt, _ = heart(heart_rate, opens_s)
    z = 30 + np.cumsum(dz_dt - dz_dt.mean()) / RATE_HZ + 0.2 * np.sin(2 * np.pi * 0.25 * TIME_S)
    pep = measure_pep(**beats, impedance=Channel("chest", sign * (z if form == "Z" else dz_dt), RATE_HZ))
    assert pep.from_r.mean_s == pytest.approx(opens_s, abs=0.012)
    assert pep.from_q.mean_s == pytest.approx(opens_s + Q_S, abs=0.012)


def test_pep_is_within_12_ms_of_the_labels_beat_by_beat(reference_data):
    folder = reference_data / "impedance"
    ecg, icg = (
        Channel(name, pd.read_csv(folder / f"vp_001_{name}_data.csv").iloc[:, 1].to_numpy(), RATE_HZ)
        for name in ("ecg", "icg")
    )
    labels = pd.concat(map(pd.read_csv, folder.glob("reference_labels/*_reference_labels_*.csv")))
    points_s = labels.pivot_table("sample_relative", "heartbeat_id", "label") / RATE_HZ
    q_s, b_s = points_s[["Q-wave_onset", "B-point"]].dropna().to_numpy().T
    pep = measure_pep(ecg=ecg, r_s=find_r_peaks(ecg.samples, RATE_HZ).r_s, impedance=icg)
    own = np.abs(pep.time_s - q_s[:, None]).argmin(axis=1)
    measured = np.abs(pep.time_s[own] - q_s) < 0.1
    assert measured.mean() > 0.9
    assert np.abs(pep.beats_from_q_s[own] - (b_s - q_s))[measured].mean() < 0.012


def test_heart_sounds_give_the_middle_of_s1_and_say_how_uncertain_it_is():
    beats, _, sounds = heart()
    pep = measure_pep(**beats, heart_sounds=sounds)
    assert pep.from_r.mean_s == pytest.approx(0.07, abs=0.003)
    assert pep.from_r.sd_s >= 0.025
    assert "may be out by 25 ms" in pep.warnings[0]


def test_beats_in_a_gap_are_left_out():
    beats, dz_dt, _ = heart()
    dz_dt[(TIME_S > 10) & (TIME_S < 15)] = np.nan
    pep = measure_pep(**beats, impedance=Channel("ICG", dz_dt, RATE_HZ))
    assert not ((pep.time_s > 9.7) & (pep.time_s < 15)).any()
    assert pep.from_r.mean_s == pytest.approx(0.07, abs=0.012)


def test_impedance_comes_first_and_heart_sounds_serve_if_it_fails():
    beats, dz_dt, sounds = heart()
    assert measure_pep(**beats, impedance=Channel("ICG", dz_dt, RATE_HZ), heart_sounds=sounds).source == "impedance"
    pep = measure_pep(**beats, impedance=Channel("ICG", 0 * dz_dt, RATE_HZ), heart_sounds=sounds)
    assert (pep.source, "ICG is flat" in pep.warnings[0]) == ("heart sounds", True)


@pytest.mark.parametrize("source", ["impedance", "heart_sounds"])
@pytest.mark.parametrize(
    ("samples", "rate_hz", "reason"),
    [
        (NOISE, RATE_HZ, "shows a clear"),
        (np.cumsum(NOISE), RATE_HZ, "shows a clear"),
        (NOISE[:100], RATE_HZ, "shows a clear"),
        (np.nan * NOISE, RATE_HZ, "flat or missing"),
        (NOISE, 50, "sampled at 50 Hz"),
    ],
)
def test_a_channel_without_the_hearts_signal_is_refused(source, samples, rate_hz, reason):
    with pytest.raises(NoResult, match=reason):
        measure_pep(**heart()[0], **{source: Channel("sensor", samples, rate_hz)})
