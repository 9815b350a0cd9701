import io
from dataclasses import replace

import numpy as np
import pytest

from clinic.cli import main
from estimation.formats import Channel, Recording
from estimation.simulation import Person, simulate, to_csv

TRUTH = simulate(Person(), duration_s=100, drift_mmhg=30)


@pytest.fixture
def pressure(tmp_path, capsys):
    def run(references, *options, recording=TRUTH.recording):
        (tmp_path / "visit.csv").write_bytes(to_csv(recording))
        if references:
            (tmp_path / "cuff.csv").write_text(references)
        if references is not None:
            options = ("--references", str(tmp_path / "cuff.csv"), *options)
        status = main(["pressure", str(tmp_path / "visit.csv"), *options])
        return status, *capsys.readouterr()

    return run


def table(output):
    return np.genfromtxt(io.StringIO(output), delimiter=",", names=True)


def test_the_linear_model_follows_a_simulated_rise(pressure):
    status, output, _ = pressure("time_s,sbp,dbp\n10,123,83\n90,147,107\n", "--model", "linear")
    rows = table(output)
    assert (status, rows.dtype.names) == (0, ("time_s", "sbp", "dbp", "map", "calibration_age_s"))
    assert len(rows) >= len(TRUTH.r_s) - 3
    assert np.abs(rows["sbp"] - np.interp(rows["time_s"], TRUTH.r_s, TRUTH.sbp)).mean() < 2
    assert rows["map"] == pytest.approx((rows["sbp"] + 2 * rows["dbp"]) / 3, abs=0.02)


def test_one_reading_calibrates_chens_model(pressure):
    rows = table(pressure("time_s,sbp,dbp\n10,123,83\n", "--model", "chen")[1])
    assert rows["sbp"][rows["time_s"] < 20].mean() == pytest.approx(123, abs=0.5)
    assert rows["sbp"][-10:].mean() > 135


def test_withheld_beats_keep_their_rows_and_are_counted(pressure):
    status, output, errors = pressure("time_s,sbp,dbp\n10,290,83\n", "--model", "chen")
    withheld = np.isnan(table(output)["sbp"])
    assert (status, withheld[0], withheld[-1]) == (0, False, True)
    assert f"no pressure for {withheld.sum()} of {len(withheld)}" in errors
    assert "outside the physiological range" in errors


@pytest.mark.parametrize(
    ("references", "options", "reason"),
    [
        ("", [], "cannot be read"),
        ("time_s,sbp,dbp\n500,120,80\n", [], "outside the recording"),
        ("time_s,sbp,dbp\n10,120,80\n", ["--model", "linear"], "at least 2"),
    ],
)
def test_unusable_references_give_a_reason_and_no_rows(pressure, references, options, reason):
    status, output, errors = pressure(references, *options)
    assert (status, output) == (2, "")
    assert "cuff.csv" in errors
    assert reason in errors


ONE_READING = "time_s,sbp,dbp\n10,123,83\n"


def test_the_default_model_follows_a_rise_smoothly_and_counts_age_from_each_reading(pressure):
    rows = table(pressure("time_s,sbp,dbp\n90,147,107\n10,123,83\n")[1])
    assert np.abs(rows["sbp"] - np.interp(rows["time_s"], TRUTH.r_s, TRUTH.sbp)).mean() < 3.5
    assert np.abs(np.diff(rows["sbp"])).max() < 1
    assert rows["calibration_age_s"] == pytest.approx(rows["time_s"] - np.where(rows["time_s"] < 90, 10, 90), abs=0.01)


def test_a_later_reading_does_not_reach_back_in_a_model_of_one_reading(pressure):
    alone, both = (table(pressure(ONE_READING + more, "--model", "poon")[1]) for more in ("", "90,170,110\n"))
    early = alone["time_s"] < 90
    assert both["sbp"][early] == pytest.approx(alone["sbp"][early])
    assert (both["sbp"][~early] > alone["sbp"][~early] + 3).all()


@pytest.mark.parametrize(
    ("references", "options", "reason"),
    [
        (None, [], "needs --references"),
        (None, ["--model", "sameen"], "--distal"),
        (ONE_READING, ["--model", "gesche"], "needs --height-cm"),
        (ONE_READING, ["--model", "gesche", "--height-cm", "1.75"], "from 30 to 280 cm"),
        (ONE_READING, ["--model", "huynh", "--distance-cm", "80"], "impedance pulse"),
    ],
)
def test_a_model_says_what_it_lacks(pressure, references, options, reason):
    status, output, errors = pressure(references, *options)
    assert (status, output) == (2, "")
    assert reason in errors


def test_the_arterial_line_is_the_pulse_only_if_it_is_named_and_then_with_a_warning(pressure):
    recording = Recording("line", (TRUTH.recording.channel("ECG"), TRUTH.recording.channel("ABP")))
    status, output, errors = pressure(ONE_READING, recording=recording)
    assert (status, output, "arterial line, ABP" in errors) == (2, "", True)
    status, _, errors = pressure(ONE_READING, "--pulse", "ABP", recording=recording)
    assert (status, "Do not validate these estimates against it" in errors) == (0, True)


def test_an_impedance_pulse_in_ohms_serves_huynhs_model(pressure):
    wrist = Channel("Wrist (ohm)", 50 - TRUTH.recording.channel("ABP").samples / 400, 250)
    recording = Recording("wrist", (TRUTH.recording.channel("ECG"), wrist))
    options = ("--model", "huynh", "--distance-cm", "80", "--pulse", "Wrist")
    rows = table(pressure(ONE_READING, *options, recording=recording)[1])
    assert rows["sbp"][np.abs(rows["time_s"] - 10).argmin()] == pytest.approx(123, abs=0.5)
    assert rows["dbp"][-1] > 100


def test_sameens_model_takes_two_pulses_and_no_references(pressure):
    near = TRUTH.recording.channel("PPG")
    toe = replace(near, name="Toe", samples=np.roll(near.samples, round(0.14 * near.rate_hz)))
    status, output, _ = pressure(None, "--model", "sameen", "--distal", "Toe", recording=Recording("two", (near, toe)))
    rows = table(output)
    assert (status, np.isnan(rows["dbp"]).all()) == (0, True)
    # The 10 % time comes before the true delay of 140 ms, and within 40 ms of it.
    assert ((rows["sbp"] > 207.16 - 0.6524 * 140) & (rows["sbp"] < 207.16 - 0.6524 * 100)).all()
