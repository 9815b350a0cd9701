import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

from clinic.cli import main

INPUTS = Path(__file__).parents[2] / "inputs"


@pytest.fixture
def pairs(tmp_path):
    path = tmp_path / "pairs.csv"
    path.write_text("subject,ref_sbp,device_sbp\n1,120,122\n2,130,134\n")
    return path


def as_json(capsys, *words):
    assert main(["validate", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


# Computed apart from the project: mean, SD and subject SD, then the percentages within 5, 10 and 15 mmHg.
@pytest.mark.parametrize(
    ("name", "counts", "expected"),
    [
        ("bland-altman-1999", (85, 255), {"sbp": (15.663, 20.255, 18.852, 16.47, 38.43, 56.86)}),
        (
            "nhanes",
            (4112, 12336),
            {"sbp": (-1.312, 10.924, 9.891, 42.78, 70.53, 86.02), "dbp": (1.752, 8.810, 7.966, 48.88, 77.89, 91.97)},
        ),
    ],
)
def test_real_studies_give_their_known_figures_and_fail(capsys, reference_data, name, counts, expected):
    summary = as_json(capsys, reference_data / "readings" / f"{name}.csv")
    assert (summary["verdict"], summary["subjects"], summary["pairs"]) == ("fail", *counts)
    assert (summary["dbp"] is None) == ("dbp" not in expected)
    for measure, figures in expected.items():
        found = summary[measure]
        assert [found[key] for key in ("mean", "sd", "subject_sd")] == pytest.approx(figures[:3], abs=5e-4)
        assert [found[f"within_{limit}"] for limit in (5, 10, 15)] == pytest.approx(figures[3:], abs=5e-3)


def test_a_sequence_gives_three_pairs_a_subject(capsys):
    summary = as_json(capsys, INPUTS / "sequence.csv")
    assert (summary["verdict"], summary["subjects"], summary["pairs"]) == ("incomplete", 12, 36)
    assert [each["subject"] for each in summary["unscored"] if "observers" in each["reason"]] == ["005", "006"]


def test_a_german_spreadsheet_gives_its_known_means(capsys):
    summary = as_json(capsys, INPUTS / "pairs-excel-de.csv", "--day-first")
    assert (summary["sbp"]["mean"], summary["dbp"]["mean"]) == pytest.approx((1.2, 0.2))


def test_the_summary_starts_with_the_verdict(capsys, pairs):
    assert main(["validate", str(pairs)]) == 0
    assert capsys.readouterr().out.startswith("INCOMPLETE")


def test_a_pdf_needs_no_django_settings(pairs, tmp_path):
    target = tmp_path / "report.pdf"
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, "-m", "clinic.cli", "validate", pairs, "--pdf", target, "--device", "Arm 3", "--json"]
    finished = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert json.loads(finished.stdout)["sbp"]["mean"] == 3
    assert "Arm 3" in PdfReader(target).pages[0].extract_text()


def test_the_pdf_never_replaces_the_readings(capsys, pairs):
    assert main(["validate", str(pairs), "--pdf", str(pairs)]) == 2
    assert "another name" in capsys.readouterr().err
    assert pairs.read_text().startswith("subject")


def test_a_missing_file_is_named(capsys, tmp_path):
    assert main(["validate", str(tmp_path / "absent.csv")]) == 2
    assert "absent.csv: cannot be read" in capsys.readouterr().err
