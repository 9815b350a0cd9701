import json

import numpy as np
import pytest

from clinic.cli import main
from estimation.simulation import Person, simulate

TRUTH = simulate(Person(pwv_m_s=7, distance_m=0.85, pep_s=0.09), duration_s=30)
ECG, PPG, _ = (channel.samples for channel in TRUTH.recording.channels)
ICG = sum(
    np.interp(np.arange(len(ECG)) / 250 - r, (0.09, 0.15, 0.25, 0.38, 0.45), (0, 1, 0, -0.5, 0)) for r in TRUTH.r_s
)
SITES = {"neck": PPG[25:], "toe": PPG[:-25]}  # 100 ms apart
TWO_SITE = ("--pulse", "neck", "--distal", "toe")


@pytest.fixture
def save(tmp_path):
    def write(name, **channels):
        path = tmp_path / name
        np.savetxt(path, np.column_stack(list(channels.values())), "%.5f", ",", header=",".join(channels), comments="")
        return str(path)

    return write


@pytest.fixture
def pwv(save, capsys):
    def command(*options, **channels):
        status = main(["pwv", save("first.csv", **channels), "--rate", "250", "--distance-cm", "85", *options])
        out, err = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in options else out, err

    return command


@pytest.mark.parametrize("method", ["foot", "arx-mirror"])
def test_two_pulses_give_pwv_without_an_age_or_an_ecg(pwv, method):
    status, result, _ = pwv(*TWO_SITE, "--method", method, "--json", **SITES)
    assert (status, result["method"], result["warnings"]) == (0, method, [])
    assert result["transit_ms"] == pytest.approx(100, abs=1)
    assert result["pwv_m_s"] == pytest.approx(8.5, abs=0.1)
    assert result["beats"] >= 30
    assert "8.5 m/s" in pwv(*TWO_SITE, "--method", method, **SITES)[1]


def test_a_stated_delay_is_taken_out_and_an_impossible_speed_is_withheld(pwv):
    status, result, _ = pwv(*TWO_SITE, "--channel-delay-ms", "toe=80", "--json", **SITES)
    assert (status, result["pwv_m_s"], result["transit_ms"]) == (0, None, pytest.approx(20, abs=1))
    assert "outside 3–25" in result["warnings"][-1]


def test_a_measured_pep_takes_precedence_over_the_groups(pwv):
    result = pwv("--age", "30", "--json", ECG=ECG, PPG=PPG, ICG=ICG)[1]
    assert (result["pep_source"], result["pep_group"]) == ("impedance", None)
    assert result["pep_ms"] == pytest.approx(90, abs=12)
    assert result["transit_ms"] == pytest.approx(result["arrival_ms"] - result["pep_ms"])
    assert result["pep_from_q_ms"] > result["pep_ms"]
    assert pwv("--age", "30", "--group-pep", "--json", ECG=ECG, PPG=PPG, ICG=ICG)[1]["pep_ms"] == 58.5


def test_the_groups_pep_stands_in_for_a_failed_measurement_only_if_there_is_an_age(pwv):
    channels = {"ECG": ECG, "PPG": PPG, "chest": 0 * ICG}
    result = pwv("--impedance", "chest", "--age", "30", "--json", **channels)[1]
    assert (result["pep_source"], "used instead" in result["warnings"][-1]) == ("group", True)
    assert pwv("--impedance", "chest", **channels)[0] == 2


def test_real_heart_sounds_without_a_pulse_give_pep_but_no_pwv(reference_data, capsys):
    assert main(["pwv", str(reference_data / "heart-sounds/pcg_ecg.txt"), "--distance-cm", "80", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["pep_source"], result["pwv_m_s"]) == ("heart-sounds", None)
    assert 50 < result["pep_from_q_ms"] < 130


def test_two_recordings_give_the_difference_of_their_arrival_times(pwv, save):
    second = save("second.csv", ECG=ECG[25:], PPG=PPG[:-25])
    result = pwv("--second", second, "--json", ECG=ECG, PPG=PPG)[1]
    assert (result["method"], result["transit_ms"]) == ("indirect", pytest.approx(100, abs=1))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (("--pulse", "toe", "--distal", "neck"), "swapped"),
        (("--pulse", "neck"), "needs --age"),
        (("--pulse", "toe", "--method", "foot"), "--distal"),
        ((*TWO_SITE, "--impedance", "neck"), "different methods"),
        (("--pulse", "neck", "--distal", "neck"), "cannot be both"),
    ],
)
def test_a_wrong_choice_exits_2_with_the_reason(pwv, options, reason):
    status, out, err = pwv(*options, **SITES)
    assert (status, out) == (2, "")
    assert reason in err
