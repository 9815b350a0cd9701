import csv
import io
import json

import numpy as np
import pytest

from clinic.cli import main
from estimation.simulation import Person, simulate

TRUTH = simulate(Person(pwv_m_s=7, distance_m=0.85), duration_s=30)
ECG, PPG, ABP = (channel.samples for channel in TRUTH.recording.channels)
PWV = ("pwv", "--distance-cm", "85", "--age", "30")


@pytest.fixture
def run(tmp_path, capsys):
    def command(name, *options, **channels):
        path = tmp_path / "recording.csv"
        np.savetxt(path, np.column_stack(list(channels.values())), "%.5f", ",", header=",".join(channels), comments="")
        return main([name, str(path), "--rate", "250", *options]), *capsys.readouterr()

    return command


def test_beats_lists_each_beat_as_csv(run):
    status, out, err = run("beats", ECG=ECG, PPG=PPG)
    rows = [row for row in csv.DictReader(io.StringIO(out)) if row["usable"] == "1"]
    assert (status, err) == (0, "")
    assert out.startswith("r_s,foot_s,slope_s,peak_s,usable,")
    assert len(rows) >= len(TRUTH.r_s) - 2
    assert np.mean([float(row["arrival_ms"]) for row in rows]) == pytest.approx(1000 * TRUTH.arrival_s.mean(), abs=1)


def test_beats_leaves_the_cells_of_an_absent_channel_empty(run):
    assert {row["foot_s"] for row in csv.DictReader(io.StringIO(run("beats", ECG=ECG)[1]))} == {""}


def test_the_arterial_line_is_the_pulse_only_when_there_is_no_other(run):
    assert "ABP, is used as the pulse" in run("beats", ECG=ECG, ABP=ABP)[2]
    assert run("beats", ECG=ECG, ABP=ABP, PPG=PPG)[2] == ""


def test_unknown_names_must_be_chosen(run):
    status, _, err = run("beats", left=ECG, right=PPG)
    assert status == 2
    assert "left, right" in err
    assert run("beats", "--ecg", "left", "--pulse", "right", left=ECG, right=PPG)[0] == 0


def test_pwv_recovers_the_simulated_speed(run):
    result = json.loads(run(*PWV, "--json", ECG=ECG, PPG=PPG)[1])
    assert result["pwv_m_s"] == pytest.approx(7, abs=0.05)
    assert result["transit_ms"] == pytest.approx(result["arrival_ms"] - 58.5)
    assert (result["pep_ms"], result["warnings"]) == (58.5, [])
    assert "7.0 m/s (6.3 to 7.8" in run(*PWV, ECG=ECG, PPG=PPG)[1]


def test_a_delayed_pulse_gives_arrival_time_but_no_pwv_until_the_delay_is_stated(run):
    channels = {"ECG": ECG[100:], "PPG": PPG[:-100]}
    status, out, _ = run(*PWV, "--json", **channels)
    result = json.loads(out)
    assert (status, result["pwv_m_s"]) == (0, None)
    assert result["arrival_ms"] == pytest.approx(580, abs=2)
    assert "withheld" in result["warnings"][-1]
    stated = json.loads(run(*PWV, "--json", "--delay-ms", "400", **channels)[1])
    assert stated["pwv_m_s"] == pytest.approx(7, abs=0.05)


@pytest.mark.parametrize(
    ("channels", "reason"),
    [
        ({"ECG": 0 * ECG, "PPG": 0 * PPG}, "flat"),
        ({"ECG": ECG, "PPG": 0 * PPG}, "flat"),
        ({"ECG": ECG[:1000], "PPG": PPG[:1000]}, "too short"),
        ({"PPG": PPG}, "both an ECG and a pulse"),
    ],
)
def test_pwv_exits_2_with_the_reason_for_unusable_input(run, channels, reason):
    status, out, err = run(*PWV, **channels)
    assert (status, out) == (2, "")
    assert reason in err
    assert "recording.csv" in err
