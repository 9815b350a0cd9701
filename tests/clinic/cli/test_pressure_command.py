import io

import numpy as np
import pytest

from clinic.cli import main
from estimation.simulation import Person, simulate, to_csv

TRUTH = simulate(Person(), duration_s=100, drift_mmhg=30)


@pytest.fixture
def pressure(tmp_path, capsys):
    def run(references, *options):
        (tmp_path / "visit.csv").write_bytes(to_csv(TRUTH.recording))
        if references:
            (tmp_path / "cuff.csv").write_text(references)
        status = main(["pressure", str(tmp_path / "visit.csv"), "--references", str(tmp_path / "cuff.csv"), *options])
        return status, *capsys.readouterr()

    return run


def table(output):
    return np.genfromtxt(io.StringIO(output), delimiter=",", names=True)


def test_the_linear_model_follows_a_simulated_rise(pressure):
    status, output, _ = pressure("time_s,sbp,dbp\n10,123,83\n90,147,107\n", "--model", "linear")
    rows = table(output)
    assert (status, rows.dtype.names) == (0, ("time_s", "sbp", "dbp", "map"))
    assert len(rows) >= len(TRUTH.r_s) - 3
    assert np.abs(rows["sbp"] - np.interp(rows["time_s"], TRUTH.r_s, TRUTH.sbp)).mean() < 2
    assert rows["map"] == pytest.approx((rows["sbp"] + 2 * rows["dbp"]) / 3, abs=0.02)


def test_one_reading_calibrates_the_default_model(pressure):
    rows = table(pressure("time_s,sbp,dbp\n10,123,83\n")[1])
    assert rows["sbp"][rows["time_s"] < 20].mean() == pytest.approx(123, abs=0.5)
    assert rows["sbp"][-10:].mean() > 135


def test_withheld_beats_keep_their_rows_and_are_counted(pressure):
    status, output, errors = pressure("time_s,sbp,dbp\n10,290,83\n")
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
