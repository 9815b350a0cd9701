import json
import os
import re
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
from pydicom import uid

from estimation import limits
from estimation.formats import describe_recording
from estimation.formats.table import read_table
from estimation.formats.video_frames import require_size
from tests import sample_files as files

ROOT = Path(__file__).parents[2]
CAPPED = """
import json, pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
from estimation.errors import InputError
from tests.sample_files import read
for name in sys.argv[1:]:
    try:
        read(pathlib.Path(name))
        print(json.dumps("it was read"))
    except InputError as error:
        print(json.dumps(str(error)))
"""


def patched(data, mark, offset, new):
    at = data.index(mark) + offset
    return data[:at] + new + data[at + len(new) :]


def tables():
    yield "table-rows.csv", b"a,b\n" + b"\n" * 2_000_001, limits.ROWS
    yield "table-columns.csv", b"a," * 20_001, limits.COLUMNS
    yield "table-cells.csv", (b"1," * 10_000 + b"\n") * 2_501, limits.CELLS
    yield "table-cell.csv", b"a,b\n1," + b"x" * 40_000, limits.CELL_CHARACTERS
    yield "table-far.xlsx", files.workbook({"XFD1048576": 1}), limits.CELLS
    yield "table-corners.xlsx", files.workbook({"A1": 1, "XFD1048576": 1}), limits.CELLS
    yield "table-sparse.xlsx", files.workbook({"A1": 1, "CA1048576": 1}), limits.WORKBOOK_MEMORY_MB
    parts = files.unzipped(files.workbook({"A1": 1})) | {"xl/sharedStrings.xml": bytes(65 * limits.MB)}
    yield "table-packed.xlsx", (packed := files.zipped(parts)), limits.EXPANSION
    yield "signal-packed.zip", packed, limits.EXPANSION
    yield "video-packed.zip", packed, limits.EXPANSION
    yield "bundle-packed.zip", packed, limits.EXPANSION
    yield "bundle-inner.zip", files.zipped({"manifest.json": "{}", "data.xlsx": packed}), limits.EXPANSION
    far = files.zipped({"sheet.xml": '<sheetData><row r="4000000000"/></sheetData>'})
    yield "bundle-far.zip", files.zipped({"manifest.json": "{}", "data.xlsx": far}), limits.ROWS
    yield "signal-members.zip", files.zipped(dict.fromkeys(map(str, range(25_001)), ""), 0), limits.ZIP_MEMBERS


def signals():
    yield "signal-long.hea", b"r/2 1 250\npart 0\n~ 5000000000\n", limits.SAMPLES
    yield "signal-gap.hea", b"r/2 1 1000\npart 0\n~ 900000000\n", limits.GAP_SAMPLES
    yield "signal-wide.hea", b"r 4000000000 250\n", limits.CHANNELS
    yield "signal-segments.hea", b"r/4000000000 1 250\n", limits.SEGMENTS
    yield "signal-notes.hea", b"#" * 1_000_001, limits.HEADER_MB
    yield "signal-flac.hea", b"r 1 1000\naudio-long.flac 516\n", limits.FLAC_EXPANSION
    yield "signal-years.edf", files.edf([0, 1, 95_000_000], per_record=10), limits.DAYS
    yield "signal-weeks.edf", files.edf([0, 1, 1_500_000], per_record=500), limits.GAP_SAMPLES
    yield "signal-wide.edf", files.edf_header(9999, 1, 1), limits.CHANNELS
    yield "signal-fast.edf", files.edf_header(1, 99_999_999, 99_999_999), limits.RATE_HZ
    rows = "".join(f"{at / 250},1\n" for at in range(50))
    yield "signal-years.csv", f"time_s,ecg\n{rows}1e8,1\n".encode(), limits.GAP_SAMPLES
    rows = "".join(f"{at},1\n" for at in range(50))
    yield "signal-slow.csv", f"time_s,ecg\n{rows}7e7,1\n".encode(), limits.DAYS
    yield "signal-wide.csv", ("a," * 600 + "a\n" + ("1," * 600 + "1\n") * 3).encode(), limits.CHANNELS


def arrays():
    shape, huge = struct.pack("<2i", 1, 200), struct.pack("<2i", 60_000, 60_000)
    yield "signal-nested.mat", patched(files.matlab({"s": {"ecg": files.RAMP}}), shape, 0, huge), limits.SAMPLES
    yield "signal-old.mat", patched(files.matlab({"ecg": files.RAMP}, format="4"), shape, 0, huge), limits.SAMPLES
    cells = files.matlab({"c": np.full(200, "a", object)})
    yield "signal-cells.mat", patched(cells, shape, 0, huge), limits.MATLAB_ARRAYS
    deep = files.RAMP
    for _ in range(40):
        deep = {"s": deep}
    yield "signal-deep.mat", files.matlab(deep), limits.MATLAB_DEPTH
    packed = zlib.compress(bytes(65 * limits.MB))
    yield "echo-packed.mat", cells[:128] + struct.pack("<2I", 15, len(packed)) + packed, limits.EXPANSION
    yield "audio-long.flac", patched(files.sound("FLAC"), b"fLaC", 22, (900_000_000).to_bytes(4)), limits.AUDIO_SAMPLES


def videos(folder):
    yield "video-long.dcm", files.dicom(NumberOfFrames=2_000_000_000), limits.FRAMES
    yield "video-wide.dcm", files.dicom(Rows=65_535, Columns=65_535), limits.FRAME_SIDE_PX
    yield "video-both.dcm", files.dicom(Rows=4_000, Columns=4_000, NumberOfFrames=90_000), limits.VIDEO_MEGAPIXELS
    runs = struct.pack("<16I", 1, 64, *[0] * 14) + b"\x81\0" * 1_100_000
    yield "video-runs.dcm", files.dicom(runs, uid.RLELossless), limits.FRAME_MB
    jpeg = patched(files.image("JPEG"), b"\xff\xc0", 5, struct.pack(">2H", 9_000, 9_000))
    yield "video-inner.dcm", files.dicom(jpeg, uid.JPEGBaseline8Bit), limits.FRAME_SIDE_PX
    yield "video-wide.zip", files.zipped({"1.jpg": jpeg}), limits.FRAME_SIDE_PX
    yield "video-long.mp4", patched(files.movie(folder / "a.mp4"), b"stsz", 12, b"\x7f\xff\xff\xff"), limits.FRAMES
    yield "video-long.avi", patched(files.movie(folder / "a.avi"), b"strh", 40, b"\xff\xff\xff\x7f"), limits.FRAMES


def test_each_file_past_a_limit_is_refused_by_that_limit_under_a_cap_on_memory_and_time(tmp_path):
    expected = {}
    for name, data, limit in (*tables(), *signals(), *arrays(), *videos(tmp_path)):
        (tmp_path / name).write_bytes(data)
        expected[name] = limit
    (tmp_path / "part.hea").write_text("part 1\n~ 0\n")
    with (tmp_path / "table-large.csv").open("wb") as sparse:
        sparse.truncate(3_000 * limits.MB)
    np.lib.format.open_memmap(tmp_path / "echo-large.npy", "w+", np.int8, (30_000, 30_000))
    expected |= {"table-large.csv": limits.TABLE_MB, "echo-large.npy": limits.ECHO_SAMPLES}
    threads = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}  # each thread reserves address space
    command = [sys.executable, "-c", CAPPED, *(tmp_path / name for name in expected)]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | threads, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    answers = dict(zip(expected, map(json.loads, done.stdout.splitlines()), strict=True))
    assert not {name: said for name, said in answers.items() if f"limit of {expected[name]}" not in said}


def test_two_days_of_twelve_channels_are_inside_the_limits(tmp_path):
    frames = 48 * 3600 * 360
    (tmp_path / "r.hea").write_text(f"r 12 360 {frames}\n" + "r.dat 16\n" * 12)
    with (tmp_path / "r.dat").open("wb") as sparse:
        sparse.truncate(size := frames * 12 * 2)
    assert len(describe_recording(tmp_path / "r.hea").channels) == 12
    limits.require_span(frames * 12, 4 * 3600 * 360 * 12, 48 * 3600, "with four hours missing")
    limits.require_expansion(size, size // 10, "zipped")
    assert size < limits.UPLOAD_MB.most * limits.MB


def test_ten_minutes_of_video_or_sound_are_inside_the_limits():
    require_size("full HD at 60 frames a second", 1920, 1080, 600 * 60)
    assert limits.AUDIO_SAMPLES.most >= 600 * 96_000


def test_half_a_million_rows_are_read():
    assert len(read_table(b"subject,sbp\n" + b"a,1\n" * 500_000, "t.csv").rows) == 500_000
    limits.require_grid(500_001, 40, "with forty columns")


def test_the_manual_states_every_limit_and_no_other():
    stated = re.findall(r"^\| [^|]* \| (\d.*?) \|$", (ROOT / "docs/limits.md").read_text(), re.MULTILINE)
    assert sorted(stated) == sorted(str(each) for each in vars(limits).values() if isinstance(each, limits.Limit))
