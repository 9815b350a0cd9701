import cv2
import numpy as np
import pytest

from estimation.ultrasound.bmode.ring import track_ring
from estimation.ultrasound.bmode.track import Ring

RADII_PX = 30 * (1 + 0.05 * np.sin(np.arange(25) * 2 * np.pi / 25))


def frames(*, fresh_speckle):
    random = np.random.default_rng(0)
    distance_px = np.hypot(*(np.mgrid[:140, :140] - 70))
    for at, radius_px in enumerate(RADII_PX):
        if fresh_speckle or at == 0:
            speckle = np.hypot(*(cv2.GaussianBlur(random.normal(size=(140, 140)), (0, 0), 1) for _ in range(2)))
        image = (15 + 105 * (distance_px - radius_px + 0.5).clip(0, 1)) * speckle / speckle.mean()
        yield (image + random.normal(0, 4, image.shape)).clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize(("fresh_speckle", "least_r"), [(False, 0.99), (True, 0.9)])
def test_a_dark_disc_is_followed_through_speckle_that_does_not_move_with_it(fresh_speckle, least_r):
    area_px, truth = track_ring(frames(fresh_speckle=fresh_speckle), Ring(72, 68, 30)).area_px, RADII_PX**2
    assert np.corrcoef(area_px, truth)[0, 1] > least_r
    assert area_px.std() / area_px.mean() == pytest.approx(truth.std() / truth.mean(), rel=0.1)
