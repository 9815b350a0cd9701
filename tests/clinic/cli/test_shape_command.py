import csv
import io
import json

import numpy as np
import pytest

from clinic.cli import main
from estimation.simulation import Person, simulate

ECG, PPG, _ = (channel.samples for channel in simulate(Person(), duration_s=20).recording.channels)


@pytest.fixture
def run(tmp_path, capsys):
    def command(samples, *options):
        np.savetxt(path := tmp_path / "pulse.txt", samples, "%.5f")
        return main(["shape", str(path), "--rate", "250", *options]), *capsys.readouterr()

    return command


def test_json_holds_the_medians_of_the_csv_and_ten_harmonics(run):
    result = json.loads(run(PPG, "--json")[1])
    rows = list(csv.DictReader(io.StringIO(run(PPG, "--beats")[1])))
    assert (len(rows), len(result["harmonics"])) == (result["beats"], 10)
    crests_ms = [1000 * (float(row["peak_s"]) - float(row["foot_s"])) for row in rows]
    assert result["crest_ms"] == pytest.approx(np.median(crests_ms), abs=0.2)


def test_the_summary_says_why_a_feature_is_absent(run):
    status, out, _ = run(PPG)
    assert status == 0
    assert "absent: the subject's height is not known" in out


def test_an_unnamed_ecg_is_refused(run):
    status, out, err = run(ECG)
    assert (status, out) == (2, "")
    assert "looks like an ECG" in err


def test_nineteen_in_twenty_short_finger_pulses_give_a_crest_time(reference_data, capsys):
    paths = sorted((reference_data / "ppg-bp" / "pulses").iterdir())
    for path in paths:
        main(["shape", str(path), "--rate", "1000", "--json"])
    crests_ms = [json.loads(line)["crest_ms"] for line in capsys.readouterr().out.splitlines()]
    assert sum(80 < crest_ms < 350 for crest_ms in crests_ms) >= 0.95 * len(paths)
