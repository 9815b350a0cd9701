import io
import logging
import traceback
import zipfile

import cv2
import numpy as np
import pydicom
import pytest
from PIL import Image

from estimation.errors import InputError
from estimation.formats.video import open_video
from estimation.formats.video_frames import to_grey

LEVELS = [20 + 15 * index for index in range(12)]
FRAMES = np.array([np.full((48, 64), level, np.uint8) for level in LEVELS])
IDENTITY = "IDENTIFYING^TEXT"


def levels(path):
    return [frame.mean() for frame in open_video(path).frames()]


def movie(path, codec="mp4v"):
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*codec), 25, (64, 48))
    for frame in FRAMES:
        writer.write(cv2.cvtColor(frame, cv2.COLOR_GRAY2BGR))
    writer.release()
    return path


def zipped(path, frames=None):
    frames = frames or {f"clip/frame{index + 1}.png": frame for index, frame in enumerate(FRAMES)}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("__MACOSX/clip/._frame1.png", b"packaging")
        for name in sorted(frames):
            image = io.BytesIO()
            Image.fromarray(frames[name]).save(image, "PNG")
            archive.writestr(name, image.getvalue())
    return path


def region(across=0.01, down=0.01, right=63):
    tags = pydicom.Dataset()
    tags.RegionSpatialFormat, tags.RegionLocationMaxX1, tags.RegionLocationMaxY1 = 1, right, 47
    tags.PhysicalUnitsXDirection = tags.PhysicalUnitsYDirection = 3
    tags.PhysicalDeltaX, tags.PhysicalDeltaY = across, down
    return tags


def dicom(path, pixels=FRAMES, kind="MONOCHROME2", bits=8, rle=False, **changes):
    tags = pydicom.Dataset()
    tags.SOPClassUID = pydicom.uid.UltrasoundMultiFrameImageStorage
    tags.set_pixel_data(pixels, kind, bits)
    tags.update({"PatientName": IDENTITY, "FrameTime": 40, "SequenceOfUltrasoundRegions": [region()], **changes})
    if rle:
        tags.compress(pydicom.uid.RLELossless)
    tags.save_as(path, enforce_file_format=True)
    return path


WRITERS = {
    "a.mp4": movie,
    "a.mov": movie,
    "a.avi": lambda path: movie(path, "MJPG"),
    "mpeg4.avi": movie,
    "a.zip": zipped,
    "a.dcm": dicom,
    "rle.dcm": lambda path: dicom(path, rle=True),
    "rgb.dcm": lambda path: dicom(path, np.repeat(FRAMES[..., None], 3, axis=3), "RGB"),
    "inverse.dcm": lambda path: dicom(path, 255 - FRAMES, "MONOCHROME1"),
    "deep.dcm": lambda path: dicom(path, FRAMES.astype(np.uint16) * 16, bits=12),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_kind_gives_its_frames_in_order_whatever_its_name(tmp_path, name):
    path = WRITERS[name](tmp_path / name).rename(tmp_path / "clip %03d.png")
    video = open_video(path)
    assert (video.width, video.height, video.frame_count) == (64, 48, 12)
    assert video.rate_hz == (None if name == "a.zip" else pytest.approx(25))
    assert video.mm_per_px == (pytest.approx(0.1) if name.endswith("dcm") else None)
    assert levels(path) == pytest.approx(LEVELS, abs=0 if name.endswith(("dcm", "zip")) else 5)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_cut_anywhere_is_refused_quietly(tmp_path, capfd, name):
    path = WRITERS[name](tmp_path / name)
    whole = path.read_bytes()
    for length in np.linspace(0, len(whole) - 30, 12).astype(int):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match=name):
            levels(path)
    assert not capfd.readouterr().err


@pytest.mark.parametrize("name", ["a.mp4", "a.avi", "a.zip", "rle.dcm"])
def test_random_damage_gives_frames_or_an_input_error_and_never_an_identity(tmp_path, capfd, caplog, recwarn, name):
    caplog.set_level(logging.DEBUG)
    path, rng = WRITERS[name](tmp_path / name), np.random.default_rng(1)
    whole = np.frombuffer(path.read_bytes(), np.uint8)
    for _ in range(80):
        damaged = whole.copy()
        damaged[rng.integers(0, whole.size, 6)] = rng.integers(0, 256, 6)
        path.write_bytes(damaged.tobytes())
        try:
            video = open_video(path)
            assert [frame.shape for frame in video.frames()] == [(video.height, video.width)] * video.frame_count
            said = repr(video)
        except InputError:
            said = traceback.format_exc()
        assert IDENTITY not in said + caplog.text
    assert not capfd.readouterr().err
    assert not recwarn.list


def test_a_movie_that_ends_in_mid_stream_says_how_far_it_got(tmp_path):
    path = movie(tmp_path / "a.mov", "jpeg")
    whole = path.read_bytes()
    start, end = whole.rindex(b"\xff\xd8\xff"), whole.index(b"moov") - 4
    path.write_bytes(whole[:start] + bytes(end - start) + whole[end:])
    with pytest.raises(InputError, match="only 11 of its 12 frames"):
        levels(path)


def test_a_trimmed_movie_gives_only_the_frames_that_it_shows(tmp_path):
    path = movie(tmp_path / "a.mp4")
    data = bytearray(path.read_bytes())
    header, edits = data.index(b"mvhd"), data.index(b"elst")
    half = (int.from_bytes(data[header + 20 : header + 24]) // 2).to_bytes(4)
    data[header + 20 : header + 24] = data[edits + 12 : edits + 16] = half
    path.write_bytes(data)
    assert levels(path) == pytest.approx(LEVELS[:6], abs=5)


def test_an_avi_whose_second_half_is_blank_is_refused(tmp_path):
    path = movie(tmp_path / "a.avi", "MJPG")
    whole = path.read_bytes()
    path.write_bytes(whole[: (whole.index(b"movi") + whole.index(b"idx1")) // 2].ljust(len(whole), b"\0"))
    with pytest.raises(InputError, match="damaged"):
        levels(path)


@pytest.mark.parametrize("start", [b"", b"\0\0\0\x08free\0\0\0\x08moov"])
def test_a_playlist_named_as_a_movie_does_not_open_the_file_that_it_lists(tmp_path, start):
    movie(tmp_path / "other.mp4")
    (tmp_path / "a.mp4").write_bytes(start + b"ffconcat version 1.0\nfile other.mp4\n")
    with pytest.raises(InputError, match=r"not an MP4|no video"):
        open_video(tmp_path / "a.mp4")


@pytest.mark.parametrize(
    ("changes", "absent", "reason"),
    [
        ({"SequenceOfUltrasoundRegions": [region(right=120)]}, "mm_per_px", "stale"),
        ({"SequenceOfUltrasoundRegions": [region(down=0.012)]}, "mm_per_px", "not square"),
        ({"SequenceOfUltrasoundRegions": [region(), region(0.02, 0.02)]}, "mm_per_px", "different scales"),
        ({"SequenceOfUltrasoundRegions": [region(0, 0)]}, "mm_per_px", "not credible"),
        ({"SequenceOfUltrasoundRegions": []}, "mm_per_px", "no scale"),
        ({"FrameTimeVector": [0, *[20] * 5, *[40] * 6]}, "rate_hz", "varies"),
        ({"FrameTime": 0}, "rate_hz", "no frame rate"),
        ({"FrameTime": None}, "rate_hz", "no frame rate"),
    ],
)
def test_an_unsound_scale_or_rate_is_withheld_with_its_reason(tmp_path, changes, absent, reason):
    video = open_video(dicom(tmp_path / "a.dcm", **changes))
    assert getattr(video, absent) is None
    assert [reason in warning for warning in video.warnings] == [True]


@pytest.mark.parametrize(
    ("frames", "reason"),
    [
        ({"a/1.png": FRAMES[0], "b/2.png": FRAMES[0]}, "several folders"),
        ({"1.png": FRAMES[0], "01.png": FRAMES[0]}, "same number"),
        ({"1.png": FRAMES[0], "cover.png": FRAMES[0]}, "names differ"),
        ({"1.png": FRAMES[0], "2.png": FRAMES[0].T}, "2.png is 48 × 64"),
        ({"notes.txt": FRAMES[0]}, "no PNG"),
    ],
)
def test_a_zip_that_is_not_one_clip_is_refused(tmp_path, frames, reason):
    with pytest.raises(InputError, match=reason):
        levels(zipped(tmp_path / "a.zip", frames))


def test_a_gap_in_the_numbers_of_zipped_frames_is_pointed_out(tmp_path):
    video = open_video(zipped(tmp_path / "a.zip", {f"{number}.png": FRAMES[0] for number in (1, 2, 3, 7, 8)}))
    assert "missing after 3.png" in video.warnings[-1]


def test_colour_doppler_comes_out_dark_and_grey_is_unchanged():
    assert to_grey(np.array([[[0, 0, 255], [255, 120, 0], [90, 90, 90]]], np.uint8)).tolist() == [[0, 0, 90]]


def test_real_dicom_files_open_and_the_stale_scale_is_noticed(reference_data):
    names = ("OBXXXX1A_2frame", "OBXXXX1A_rle_2frame", "examples_ybr_color")
    palette, rle, ybr = (open_video(reference_data / "ultrasound" / "dicom" / f"{name}.dcm") for name in names)
    assert np.array_equal(list(palette.frames()), list(rle.frames()))
    assert palette.mm_per_px == pytest.approx(0.2623, abs=1e-4)
    assert (ybr.mm_per_px, round(ybr.rate_hz), len(list(ybr.frames()))) == (None, 30, 30)
    assert "stale" in ybr.warnings[0]
