import cv2
import numpy as np
import pytest

from estimation.errors import InputError, NoResult
from estimation.formats.video import open_video
from estimation.ultrasound.bmode.mechanics import pulsation
from estimation.ultrasound.bmode.track import Box
from estimation.ultrasound.bmode.walls import track_walls

BOX = Box(70, 45, 170, 155)
DIAMETERS = 50 + 1.5 * (1 - np.cos(np.arange(40) / 20 * 2 * np.pi))


def speckle(seed):
    parts = np.random.default_rng(seed).normal(size=(2, 500, 500)).astype(np.float32)
    echo = np.hypot(*(cv2.GaussianBlur(part, (0, 0), sigmaX=2.0, sigmaY=0.9) for part in parts))
    return np.sqrt(echo / echo.mean())


def clip(diameters, *, tilt=0.0, drift=(0.0, 0.0), turn=0.0, fade=0.0, seed=0):
    """Speckled walls whose inner edges are a known perpendicular distance apart."""
    rng, texture = np.random.default_rng(seed), speckle(seed)
    rows, columns = np.indices((200, 240), dtype=float)
    for share, diameter in zip(np.linspace(0, 1, len(diameters)), diameters, strict=True):
        angle = np.radians(tilt + turn * share)
        x, y = columns - 120 - drift[0] * share, rows - 100 - drift[1] * share
        along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
        depth = np.abs(across) - diameter / 2
        places = (250 + along).astype(np.float32), (250 + np.sign(across) * (depth + 25)).astype(np.float32)
        echo = 10 + np.clip(depth + 0.5, 0, 1) * (60 + 90 * np.clip((8 - depth) / 3, 0, 1))
        image = cv2.GaussianBlur(echo * cv2.remap(texture, *places, cv2.INTER_LINEAR), (0, 0), 0.8)
        yield np.clip(image * (1 - fade * share) + rng.normal(0, 6, image.shape), 0, 255).astype(np.uint8)


@pytest.mark.parametrize("tilt", [0, 12, -25, 35])
def test_the_perpendicular_distance_is_followed_through_drift_turning_and_a_change_of_gain(tilt):
    track = track_walls(clip(DIAMETERS, tilt=tilt, drift=(15, 14), turn=4, fade=0.3, seed=abs(tilt)), BOX)
    assert track.lost_at_frame is None
    errors = track.diameter_px - DIAMETERS
    assert abs(errors.mean()) < 0.75
    assert errors.std() < 0.06
    assert np.polyfit(DIAMETERS, track.diameter_px, 1)[0] == pytest.approx(1, abs=0.03)
    assert track.outlines[-1].mean(axis=(0, 1)) == pytest.approx((135, 114), abs=1)


@pytest.mark.parametrize("diameter", [14, 24, 80])
def test_a_pulse_of_half_a_pixel_is_resolved_in_narrow_and_wide_arteries(diameter):
    truth = diameter + (DIAMETERS - 50) / 6
    track = track_walls(clip(truth, tilt=5), BOX)
    assert track.diameter_px.mean() == pytest.approx(truth.mean(), abs=0.75)
    assert np.polyfit(truth, track.diameter_px, 1)[0] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("level", [0, 80])
def test_a_lifted_or_slipped_probe_ends_the_track_at_its_frame(level):
    frames = [*clip(DIAMETERS[:10]), (level * speckle(5)[:200, :240]).astype(np.uint8), *clip(DIAMETERS[:3])]
    track = track_walls(frames, BOX)
    assert track.lost_at_frame == len(track.diameter_px) == len(track.outlines) == 10
    assert "wall" in track.lost_reason


def test_an_artery_that_leaves_the_image_is_lost_before_it_is_mismeasured():
    track = track_walls(clip(np.full(40, 50), drift=(0, 100)), BOX)
    assert 20 < track.lost_at_frame <= 30
    assert np.ptp(track.diameter_px) < 0.5


@pytest.mark.parametrize("seed", range(5))
def test_a_box_over_plain_tissue_holds_no_artery(seed):
    with pytest.raises(NoResult, match="no artery"):
        track_walls([(20 * seed * speckle(seed)).clip(0, 255).astype(np.uint8)], BOX)


def test_a_box_over_one_wall_holds_no_artery():
    with pytest.raises(NoResult, match="no artery"):
        track_walls(clip([50]), Box(70, 30, 170, 105))


@pytest.mark.parametrize("box", [Box(300, 0, 400, 100), Box(10, 10, 14, 100), Box(np.nan, 0, 90, 90)])
def test_a_box_that_covers_too_little_of_the_image_is_refused(box):
    with pytest.raises(InputError, match="box"):
        track_walls(clip([50]), box)


def test_the_brachial_clip_widens_when_its_colour_doppler_flashes(reference_data):
    video = open_video(reference_data / "ultrasound" / "brachial-longitudinal.mov")
    found = pulsation(track_walls(video.frames(), Box(290, 195, 480, 330)), rate_hz=video.rate_hz)
    flashes = np.array([35, 71, 182, 215, 258, 289, 317, 392, 424])  # onsets of flow, outside the box
    rises = np.array([(beat.diastolic_frame, beat.systolic_frame) for beat in found.beats])
    assert ((rises[:, :1] <= flashes) & (flashes <= rises[:, 1:])).any(axis=0).all()
    assert 50 < found.diastolic_diameter < 60
