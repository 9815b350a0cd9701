import numpy as np
import pytest

from estimation.simulation import Person
from estimation.simulation.bmode import Clip, decaying, incompressible, simulate_clip, zoom
from estimation.ultrasound.bmode.track import Ring


@pytest.mark.parametrize("tissue", [zoom, decaying, incompressible])
def test_the_dark_pixels_of_a_dilated_disc_number_its_stated_area(tissue):
    still = np.where(np.hypot(*(np.indices((200, 200)) - 100)) < 50.01, 0, 200).astype(np.uint8)
    clip = Clip(still, Ring(100, 100, 50), np.array([0.9, 1.0, 1.2]), tissue=tissue, noise=0)
    assert [np.sum(1 - frame / 200) for frame in clip.frames()] == pytest.approx(clip.area_px, rel=0.005)


def test_the_pulsation_follows_bramwell_hill():
    ratios = simulate_clip(Person(sbp=120, dbp=80, pwv_m_s=7), duration_s=1.5, rate_hz=100).area_ratios
    assert np.ptp(np.log(ratios)) == pytest.approx(40 * 133.322 / (1060 * 49), rel=0.1)
