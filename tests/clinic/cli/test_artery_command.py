import csv
import json
import zipfile
from dataclasses import replace

import cv2
import numpy as np
import pytest

from clinic.cli import main
from estimation.formats.video import open_video
from estimation.simulation import Person
from estimation.simulation.bmode import simulate_clip
from estimation.ultrasound.bmode.overlay import write_video

CLIP = simulate_clip(Person(heart_rate=75, pwv_m_s=7), duration_s=5, size=(192, 144))
FRAMES = list(CLIP.frames())
RING = ("--center", "98,70", "--radius", "26")


@pytest.fixture
def artery(tmp_path, capsys):
    def command(*options, frames=FRAMES, path=None):
        if path is None:
            write_video(path := tmp_path / "neck.mp4", frames, 30)
        return main(["artery", str(path), *map(str, options)]), *capsys.readouterr()

    return command


def test_each_frame_has_a_row_with_its_time_and_area(artery):
    status, out, err = artery(*RING, "--mm-per-px", 0.1)
    table = np.genfromtxt(out.splitlines(), delimiter=",", names=True)
    assert (status, err, table.dtype.names[:2]) == (0, "", ("time_s", "area_px"))
    assert table["time_s"] == pytest.approx(np.arange(150) / 30, abs=1e-4)
    assert table["area_px"] == pytest.approx(CLIP.area_px, rel=0.1)
    assert table["area_mm2"] == pytest.approx(CLIP.area_px / 100, rel=0.1)


def test_a_cuff_reading_gives_the_simulated_wave_speed(artery):
    result = json.loads(artery(*RING, "--json", "--sbp", 120, "--dbp", 80)[1])
    assert (result["pwv_m_s"], result["heart_rate"]) == pytest.approx((7, 75), rel=0.07)


def test_a_box_follows_the_two_walls_of_a_longitudinal_view(artery):
    frames = [cv2.resize(frame[:, 90:102], (192, 144)) for frame in replace(CLIP, drift_px=0).frames()]
    result = json.loads(artery("--box", "40,30,150,114", "--json", frames=frames)[1])
    assert result["view"] == "longitudinal"
    assert result["diastolic_diameter"] == pytest.approx(48, rel=0.1)


def test_lost_frames_have_empty_rows_and_the_overlay_runs_to_the_end(artery, tmp_path):
    status, out, err = artery(*RING, "--overlay", tmp_path / "out.mp4", frames=FRAMES[:20] + [0 * FRAMES[0]] * 5)
    assert status == 0
    assert "lost at frame 20" in err
    assert [bool(row["area_px"]) for row in csv.DictReader(out.splitlines())] == [True] * 20 + [False] * 5
    assert len(list(open_video(tmp_path / "out.mp4").frames())) == 25


@pytest.mark.parametrize("name", ["cut.mp4", "cut.avi"])
def test_a_truncated_file_gives_a_reason_and_no_number(artery, tmp_path, name):
    write_video(path := tmp_path / name, FRAMES, 30)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    status, out, err = artery(*RING, path=path)
    assert (status, out) == (2, "")
    assert name in err


def test_a_zip_of_frames_needs_its_rate(artery, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "frames.zip", "w") as archive:
        for index in range(3):
            archive.writestr(f"{index}.png", cv2.imencode(".png", FRAMES[index])[1].tobytes())
    assert "--fps" in artery(*RING, path=path)[2]
    assert artery(*RING, "--fps", 10, path=path)[1].splitlines()[-1].startswith("0.2000,")


def test_the_overlay_never_replaces_the_video(artery, tmp_path):
    assert "the video itself" in artery(*RING, "--overlay", tmp_path / "neck.mp4", frames=FRAMES[:3])[2]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (("--center", "30,30", "--radius", 20), "neck.mp4: There is no artery"),
        (("--center", "300,30", "--radius", 20), "outside the image"),
        (RING[:2], "--radius"),
        ((*RING, "--box", "1,2,30,40"), "either"),
        ((*RING, "--sbp", 120), "--dbp"),
        ((*RING, "--overlay", "out.gif"), ".mp4"),
    ],
)
def test_an_unusable_request_gives_a_reason_and_no_number(artery, options, reason):
    status, out, err = artery(*options, frames=FRAMES[:5])
    assert (status, out) == (2, "")
    assert reason in err
