import json
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256
from zipfile import ZipFile

import pytest

from clinic.cli import main
from clinic.reports.bundle import write_bundle
from clinic.reports.bundle.tables import to_records, to_sheets
from clinic.spreadsheets import read_csv, write_csv, write_xlsx
from tests.support import NOON
from validation import Dataset, evaluate
from validation.readings import Cuff, DeviceReading, Observation, Reference, Settings, Subject

CODES = ("007", "7", "1E3", "=1+1")
HEARD = (Observation(119, 80), Observation(121, 80))
DATASET = Dataset(
    tuple(Subject(code, "F", 40 + index, 30.5) for index, code in enumerate(CODES)),
    (
        *(Reference(f"r{i}", code, 120, 80, observers=HEARD, time=NOON) for i, code in enumerate(CODES)),
        Reference("c", "007", 118, 78, time=NOON - timedelta(hours=1), calibration=True),
    ),
    (
        *(DeviceReading(f"d{i}", code, 124 + i, 79.25, time=NOON) for i, code in enumerate(CODES)),
        DeviceReading("v", "007", 177, 99, void_reason="-slipped,\r\n“twice”"),
    ),
    Settings(cuffless=True, cuffs=(Cuff("M", 22, 32),)),
)


@pytest.fixture
def bundle(tmp_path):
    path = tmp_path / "evidence.zip"
    result = evaluate(DATASET)
    path.write_bytes(write_bundle(dataset=DATASET, protocol="aami-bhs", result=result, pdf=b"%PDF", names={"a": "é"}))
    return path


@pytest.fixture
def folder(bundle, tmp_path):
    with ZipFile(bundle) as archive:
        archive.extractall(tmp_path / "unpacked")
    return tmp_path / "unpacked"


@pytest.fixture
def differences(folder, capsys):
    def verify():
        assert main(["verify", str(folder), "--json"]) == 1
        return {each["place"]: each["message"] for each in json.loads(capsys.readouterr().out)["differences"]}

    return verify


def edit(folder, name, old, new):
    data = (folder / name).read_bytes()
    assert old in data
    (folder / name).write_bytes(data.replace(old, new))


def redo_checksums(folder):
    files = [each for each in folder.iterdir() if each.name != "SHA256SUMS"]
    (folder / "SHA256SUMS").write_text("".join(f"{sha256(f.read_bytes()).hexdigest()}  {f.name}\n" for f in files))


def test_the_csv_files_give_the_records_back():
    for sheet in to_sheets(DATASET):
        assert to_records(sheet.name, read_csv(write_csv(sheet), "x")) == getattr(DATASET, sheet.name)


def test_a_bundle_matches_zipped_unpacked_and_zipped_again(bundle, folder, tmp_path, capsys):
    (folder / ".DS_Store").write_text("")
    again = shutil.make_archive(tmp_path / "again", "zip", tmp_path, folder.name)
    for path in (bundle, folder, again):
        assert main(["verify", str(path)]) == 0
        assert capsys.readouterr().out.startswith("MATCH")


def test_verifying_needs_no_django(bundle):
    code = "import sys; from clinic.cli import main; sys.exit(main(sys.argv[1:]) or 'django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, "verify", bundle], capture_output=True).returncode == 0


def test_an_edited_reading_is_caught_though_the_checksums_were_redone(folder, differences):
    edit(folder, "readings.csv", b"d0,007,124,", b"d0,007,120,")
    redo_checksums(folder)
    found = differences()
    # The errors were 4, 5, 6 and 7; the first is now 0.
    assert found["result.json, measures[sbp].mean"] == "The bundle says 5.5; the readings give 4.5."
    assert "data.xlsx, readings, row 2, sbp" in found
    assert "readings.csv" not in found


def test_an_edit_to_both_copies_that_moves_no_figure_is_caught(folder, differences):
    edited = replace(DATASET, readings=(*DATASET.readings[:-1], replace(DATASET.readings[-1], sbp=121)))
    (folder / "readings.csv").write_bytes(write_csv(to_sheets(edited)[2]))
    (folder / "data.xlsx").write_bytes(write_xlsx(to_sheets(edited)))
    redo_checksums(folder)
    assert list(differences()) == ["manifest.json, data_sha256"]


def test_an_edited_verdict_is_caught(folder, differences):
    edit(folder, "result.json", f'"verdict": "{evaluate(DATASET).verdict}"'.encode(), b'"verdict": "pass"')
    redo_checksums(folder)
    assert list(differences()) == ["result.json, verdict"]


def test_changed_missing_and_added_files_are_named(folder, differences):
    edit(folder, "report.pdf", b"%PDF", b"%PDF altered")
    (folder / "README.txt").rename(folder / "notes.txt")
    assert set(differences()) == {"report.pdf", "README.txt", "notes.txt"}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("readings.csv", b",124,", b",nan,", "readings.csv, row 2, sbp: “nan” is not a number"),
        ("subjects.csv", b",", b";", "has no “code” column"),
        ("manifest.json", b'"format": 1', b'"format": 2', "the format is 2"),
        ("settings.json", b"aami-bhs", b"other", "no protocol “other”"),
        ("result.json", b"{", b"", "result.json: is not valid JSON"),
    ],
)
def test_an_unreadable_file_exits_2_with_its_place(folder, capsys, name, old, new, message):
    edit(folder, name, old, new)
    assert main(["verify", str(folder)]) == 2
    assert message in capsys.readouterr().err


def test_what_is_not_a_bundle_exits_2(folder, tmp_path):
    for path in (folder / "report.pdf", folder / "data.xlsx", tmp_path, tmp_path / "absent.zip"):
        assert main(["verify", str(path)]) == 2
