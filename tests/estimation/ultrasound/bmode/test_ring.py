import itertools
from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.errors import NoResult
from estimation.formats.video import open_video
from estimation.simulation.bmode import Clip, decaying, incompressible, simulate_clip, speckled_artery, zoom
from estimation.ultrasound.bmode.ring import track_ring
from estimation.ultrasound.bmode.track import Ring, Track

PULSE = 1.04 - 0.04 * np.cos(np.arange(26) / 4)
CLIP = replace(simulate_clip(duration_s=1), area_ratios=PULSE)
FRAMES = list(CLIP.frames())


def errors(area, truth):
    """Correlation, and the relative errors of pulsation and of area."""
    size = area.mean() / truth.mean()
    return np.corrcoef(area, truth)[0, 1], np.ptp(area) / np.ptp(truth) / size - 1, size - 1


@pytest.mark.parametrize("tissue", [zoom, decaying, incompressible])
def test_dilated_carotid_stills_give_their_pulsation_and_their_masks_area(reference_data, tmp_path, tissue):
    folder, found = reference_data / "ultrasound" / "carotid", []
    for index, path in enumerate(sorted((folder / "images").iterdir())):
        rows, columns = np.nonzero(cv2.imread(str(folder / "masks" / path.name), 0) > 127)
        still = cv2.getRectSubPix(cv2.imread(str(path), 0), (224, 224), (columns.mean(), rows.mean()))
        clip = Clip(still, Ring(111.5, 111.5, (len(rows) / np.pi) ** 0.5), PULSE, tissue=tissue, seed=index)
        clip.save(tmp_path / "clip.mp4")
        ring = Ring(111.5 + 3 * np.cos(index), 111.5 + 3 * np.sin(index), clip.ring.radius + 3 * (-1) ** index)
        found.append(errors(track_ring(open_video(tmp_path / "clip.mp4").frames(), ring).area_px, clip.area_px))
    r, pulsation, area = np.transpose(found)
    assert len(r) == 8
    assert np.median(r) >= 0.99
    assert np.abs(pulsation).max() <= 0.1
    assert np.abs(area).max() <= 0.1


@settings(max_examples=8)
@given(st.floats(15, 70), st.floats(-0.12, 0.12), st.floats(-0.12, 0.12), st.integers(0, 99))
def test_the_result_holds_whatever_the_arterys_size_and_the_rings_error(radius, shift, excess, seed):
    true = Ring(110, 110, radius)
    clip = Clip(speckled_artery((220, 220), true, seed), true, PULSE, seed=seed)
    track = track_ring(clip.frames(), Ring(110 + shift * radius, 110, radius * (1 + excess)))
    r, pulsation, area = errors(track.area_px, clip.area_px)
    assert r > 0.99
    assert abs(pulsation) < 0.1
    assert abs(area) < 0.1


def test_a_long_clip_does_not_drift():
    clip = simulate_clip(duration_s=20, size=(160, 120))
    ratio = track_ring(clip.frames(), clip.ring).area_px / clip.area_px
    assert ratio[-100:].mean() == pytest.approx(ratio[:100].mean(), rel=0.002)


@pytest.mark.parametrize(
    "disturb",
    [
        lambda frame: np.roll(frame, (12, -18), axis=(0, 1)),
        lambda frame: (0.6 * frame + 10).astype(np.uint8),
        lambda frame: cv2.warpAffine(frame, cv2.getRotationMatrix2D((160, 120), 4, 1), (320, 240)),
        lambda frame: cv2.circle(frame.copy(), (200, 120), 7, 255, -1),
    ],
    ids=["jolt", "gain", "turn", "marker on the wall"],
)
def test_a_disturbance_is_not_taken_for_a_change_of_area(disturb):
    track = track_ring(FRAMES[:18] + [disturb(frame) for frame in FRAMES[18:]], CLIP.ring)
    assert track.area_px / track.area_px[0] == pytest.approx(PULSE, abs=0.005)


@pytest.mark.parametrize("after", [np.zeros_like(FRAMES[0]), speckled_artery((320, 240), Ring(-99, 0, 40))])
def test_lost_tracking_names_its_frame_and_gives_no_values_from_there(after):
    track = track_ring([*FRAMES[:10], after, *FRAMES[11:]], CLIP.ring)
    assert track.lost_at_frame == len(track.area_px) == len(track.outlines) == len(track.quality) == 10
    assert "probe" in track.lost_reason


def test_an_artery_that_slides_out_of_the_image_is_lost_by_the_edge():
    track = track_ring((np.roll(FRAMES[0], 5 * step, axis=0) for step in range(30)), CLIP.ring)
    assert 12 <= track.lost_at_frame <= 17


@pytest.mark.parametrize(
    "still",
    [
        np.zeros((240, 320), np.uint8),
        np.full((240, 320), 120, np.uint8),
        np.random.default_rng(0).integers(0, 256, (240, 320), np.uint8),
        speckled_artery((320, 240), Ring(-99, 0, 40)),
        np.repeat(np.uint8([5, 120]), 120 * 320).reshape(240, 320),
        255 - FRAMES[0],
    ],
    ids=["black", "grey", "noise", "tissue", "border", "bright disc"],
)
def test_no_artery_under_the_ring_gives_no_result(still):
    with pytest.raises(NoResult, match="no artery"):
        track_ring([still] * 3, CLIP.ring)


def test_rings_on_the_necks_other_tissue_are_nearly_all_refused(reference_data):
    folder, taken = reference_data / "ultrasound" / "carotid", []
    for path in sorted((folder / "images").iterdir()):
        still, mask = cv2.imread(str(path), 0), cv2.imread(str(folder / "masks" / path.name), 0)
        for x, y in itertools.product(range(160, 561, 100), repeat=2):
            if not mask[y, x]:
                try:
                    taken.append(bool(track_ring([still] * 2, Ring(x, y, 55))))
                except NoResult:
                    taken.append(False)
    assert np.mean(taken) < 0.05


@pytest.mark.parametrize("ring", [Ring(900, 120, 40), Ring(5, 120, 40), Ring(np.nan, 1, 40), Ring(160, 120, 0)])
def test_a_ring_outside_the_image_or_of_no_size_gives_no_result(ring):
    with pytest.raises(NoResult, match="The ring"):
        track_ring(FRAMES, ring)


@pytest.mark.parametrize("count", [0, 1])
def test_fewer_than_two_frames_give_no_result(count):
    with pytest.raises(NoResult, match="frame"):
        track_ring(FRAMES[:count], CLIP.ring)


@pytest.mark.parametrize("lost", [None, 4])
def test_a_track_survives_being_stored(lost):
    track = replace(track_ring(FRAMES[:4], CLIP.ring), lost_at_frame=lost, lost_reason="Gone.", warnings=("± one",))
    np.testing.assert_equal(vars(Track.from_bytes(track.to_bytes())), vars(track))
