"""Seeded damage to a sound file of each kind. It is read or refused; anything else fails, and a hang ends the run."""

import faulthandler
import json
import os
from contextlib import suppress
from datetime import UTC
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import pytest
from pydicom import uid

from clinic.imports.mapping import Mapping, guess_mapping, open_table
from clinic.imports.reading import read_mapped
from clinic.reports.bundle import write_bundle
from estimation.beats.table import COLUMNS, Beats
from estimation.errors import InputError, NoResult
from estimation.ultrasound.bmode.track import Track
from tests import sample_files as files
from validation import Dataset, evaluate
from validation.readings import DeviceReading, Reference, Subject

pytestmark = pytest.mark.filterwarnings("ignore")

INPUTS = Path(__file__).parents[1] / "inputs"
ROUNDS = int(os.environ.get("PULSEPROOF_DAMAGE_ROUNDS", "40"))
EXTREMES = (
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\xff\xff\xff\x7f",
    b"1e308",
    b"9" * 30,
    b"-1",
    b"nan",
    b'"',
    b"\n",
    b"\0",
)
TIMED = b"time_s,ecg,ppg\n" + b"".join(b"%.2f,%d,2\n" % (at / 100, at) for at in range(30))
STAMPED = b"timestamp,ecg\n" + b"".join(b"2026-02-03T09:05:00.%02d,%d\n" % (at, at) for at in range(20))
VARIABLES = {"s": {"ecg": files.RAMP[:20], "fs": 100}, "labels": np.array(["a", "bc"], object)}
ECHOES = np.random.default_rng(1).integers(0, 99, (8, 30))


def wfdb(code, samples):
    return files.zipped({"r.hea": f"r 1 100 200\nr.dat {code} 10/mV\n", "r.dat": samples})


def bundle():
    codes = "abc"
    dataset = Dataset(
        tuple(Subject(code, "F", 40, 30) for code in codes),
        tuple(Reference(f"r{code}", code, 120, 80) for code in codes),
        tuple(DeviceReading(f"d{code}", code, 124, 79) for code in codes),
    )
    return write_bundle(dataset=dataset, protocol="aami-bhs", result=evaluate(dataset), pdf=b"%PDF", names={})


SOUND = {
    "signal-timed.csv": lambda: TIMED,
    "signal-stamped.csv": lambda: STAMPED,
    "signal-rows.csv": lambda: b"# fs: 100\necg," + b"1.5," * 70 + b"2\n",
    "signal.edf": partial(files.edf, [0, 1, 5], per_record=10),
    "signal.mat": partial(files.matlab, VARIABLES),
    "signal-packed.mat": partial(files.matlab, VARIABLES, do_compression=True),
    "signal-old.mat": partial(files.matlab, {"ecg": files.RAMP[:20].astype("i2"), "fs": 100}, format="4"),
    "signal-212.zip": partial(wfdb, 212, bytes(300)),
    "signal-flac.zip": lambda: wfdb(516, files.sound("FLAC")),
    "audio.wav": partial(files.sound, "WAV"),
    "audio.flac": partial(files.sound, "FLAC"),
    "audio.aiff": partial(files.sound, "AIFF"),
    "echo.npy": partial(files.array, ECHOES.astype("i1")),
    "echo.mat": partial(files.matlab, {"rf": ECHOES.astype("i1")}),
    "echo.csv": lambda: "\n".join(",".join(map(str, row)) for row in ECHOES).encode(),
    "video.dcm": files.dicom,
    "video-jpeg.dcm": lambda: files.dicom(files.image("JPEG"), uid.JPEGBaseline8Bit),
    "video-tiff.zip": lambda: files.zipped({"1.tif": files.image("TIFF"), "2.bmp": files.image("BMP")}),
    "table.xlsx": partial(files.workbook, {"A1": "subject", "A2": 7}),
    "table.xls": (INPUTS / "pairs-de.xls").read_bytes,
    "bundle.zip": bundle,
}


@pytest.fixture(autouse=True)
def _watchdog():
    faulthandler.dump_traceback_later(300, exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()


def damaged(data, random):
    if random.random() < 0.15:
        return data[: random.randrange(len(data) + 1)]
    for _ in range(random.randint(1, 3)):
        at, new = random.randrange(len(data) + 1), random.choice((random.randbytes(1), random.choice(EXTREMES)))
        data = data[:at] + new + data[at + random.choice((len(new), len(new), 1)) :]
    return data


def variants(data, rounds=ROUNDS):
    """A zip's checksums would hide damage to its members, so half the time they are damaged before zipping."""
    for seed in range(rounds):
        random = Random(seed)
        if data.startswith(b"PK") and seed % 2:
            members = files.unzipped(data)
            name = random.choice(sorted(members))
            yield files.zipped(members | {name: damaged(members[name], random)})
        else:
            yield damaged(data, random)


def refusals(read, inputs):
    count = 0
    for data in inputs:
        try:
            read(data)
        except (InputError, NoResult):
            count += 1
    return count


@pytest.mark.parametrize("name", SOUND)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    def read(data):
        (tmp_path / name).write_bytes(data)
        files.read(tmp_path / name)

    data = SOUND[name]()
    with suppress(*(InputError, NoResult) if name.startswith("echo") else ()):  # noise holds no artery
        read(data)
    assert refusals(read, variants(data, ROUNDS // 5 if name.startswith("table") else ROUNDS))


@pytest.mark.parametrize("name", ["sequence.csv", "pairs-excel-de.csv", "home-monitor-it.csv"])
def test_damaged_readings_or_their_mapping_are_read_or_refused(name):
    def read(data):
        table = open_table(data, name)
        read_mapped(table, guess_mapping(table), zone=UTC).require_clean()

    def read_by(saved):
        with suppress(json.JSONDecodeError):
            mapping = Mapping.from_json(json.loads(saved.decode(errors="replace")))
            read_mapped(table, mapping, zone=UTC).require_clean()

    data = b"".join((INPUTS / name).read_bytes().splitlines(keepends=True)[:12])
    table = open_table(data, name)
    assert refusals(read, variants(data))
    assert refusals(read_by, variants(json.dumps(guess_mapping(table).to_json()).encode(), 3 * ROUNDS))


def test_damaged_stored_beats_and_tracks_are_read_or_refused():
    values = np.arange(5.0)
    beats = Beats(**dict.fromkeys(COLUMNS, values) | {"reason": np.array([""] * 5)}, duration_s=5)
    track = Track("transverse", values, values, np.zeros((5, 1, 4, 2), np.float32), values)
    for stored in (beats, track):
        assert refusals(stored.from_bytes, variants(stored.to_bytes()))
