import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from estimation.errors import InputError, NoResult
from estimation.ultrasound.bmode.mechanics import pressure_from_area, pulsation, wall_mechanics
from estimation.ultrasound.bmode.track import Track


def track(diameter_px):
    count = len(diameter_px)
    return Track("longitudinal", diameter_px, np.pi / 4 * diameter_px**2, np.zeros((count, 2, 2, 2)), np.ones(count))


def beats(low=60.0, high=63.0, lengths=(40,) * 8):
    """Each beat rests for 2 frames, rises for 6, holds for 2 and then falls."""
    shapes = [np.interp(np.arange(length), [0, 2, 8, 10, length], [0, 0, 1, 1, 0]) for length in (40, *lengths)]
    return low + (high - low) * np.concatenate(shapes)[20:]


def measured(low=60.0, high=63.0, mm_per_px=0.1):
    return pulsation(track(beats(low, high)), rate_hz=50, mm_per_px=mm_per_px)


def test_a_known_pulse_gives_its_rate_sizes_and_frames():
    found = measured()
    assert found.heart_rate_bpm == pytest.approx(75)
    assert (found.diastolic_diameter, found.systolic_diameter, found.distension) == pytest.approx((6, 6.3, 0.3))
    assert (found.diastolic_area, found.systolic_area) == pytest.approx((28.274, 31.172), abs=1e-3)
    assert found.relative_pulsation == pytest.approx(0.1025)
    assert [beat.diastolic_frame for beat in found.beats] == pytest.approx(21 + 40 * np.arange(8), abs=1)
    assert [beat.systolic_frame for beat in found.beats] == pytest.approx(29 + 40 * np.arange(8), abs=1)


@pytest.mark.parametrize("mm_per_px", [0.1, None])
def test_stiffness_matches_a_calculation_by_hand_with_or_without_a_scale(mm_per_px):
    mechanics = wall_mechanics(measured(mm_per_px=mm_per_px), sbp=120, dbp=80)  # 40 mmHg is 5.3329 kPa
    assert mechanics.peterson_kpa == pytest.approx(106.66, abs=0.01)  # 5.3329 / 0.05
    assert mechanics.distensibility_per_kpa == pytest.approx(0.01922, abs=1e-5)  # 0.1025 / 5.3329
    assert mechanics.pwv_m_s == pytest.approx(7.006, abs=1e-3)  # √(5332.9 / (1060 × 0.1025))
    assert (mechanics.waveform.sbp, mechanics.waveform.dbp) == pytest.approx((120, 80))
    # Ramps average ∫ ln(1 + 0.05 u) du / ln 1.05 = 0.50407 of the pulse pressure, in 36 frames of 40; 2 are at the top.
    assert mechanics.waveform.map == pytest.approx(80 + 36 * 0.50407 + 2, abs=0.02)


def test_a_later_clip_at_another_zoom_gives_pressure_from_its_area():
    calibration = wall_mechanics(measured(), sbp=120, dbp=80)
    later = pressure_from_area(measured(122, 128, 0.05), calibration)
    assert (later.sbp, later.dbp) == pytest.approx((132.91, 93.55), abs=0.01)  # 80 + 40 ln(d / 6) / ln 1.05
    with pytest.raises(NoResult, match="scale"):
        pressure_from_area(measured(mm_per_px=None), calibration)
    with pytest.raises(NoResult, match="physiological"):
        pressure_from_area(measured(50, 52), calibration)


@pytest.mark.parametrize("high", [60.2, 75.5])
def test_a_wave_speed_outside_physiology_is_withheld_and_calibrates_nothing(high):
    mechanics = wall_mechanics(measured(high=high), sbp=120, dbp=80)
    assert mechanics.pwv_m_s is None
    with pytest.raises(NoResult, match="3 to 25 m/s"):
        pressure_from_area(measured(), mechanics)


def test_an_irregular_noisy_drifting_pulse_keeps_its_rate_and_distension():
    rng, errors = np.random.default_rng(0), []
    for _ in range(50):
        lengths = rng.integers(30, 60, 14)
        curve = beats(lengths=lengths)
        found = pulsation(track(curve + rng.normal(0, 0.15, curve.size) + np.linspace(0, 2, curve.size)), rate_hz=50)
        assert found.heart_rate_bpm == pytest.approx(3000 / lengths[:-1].mean(), rel=0.03)
        errors.append(found.distension - 3)
    assert abs(np.mean(errors)) < 0.03 * 3
    assert np.std(errors) < 1.3 * 0.15 * np.sqrt(2 / 14)  # the noise left in a difference of two means of 14 beats


@pytest.mark.parametrize("bpm", [40, 72, 110, 170])
def test_a_sine_wave_from_a_phantom_is_a_pulsation(bpm):
    found = pulsation(track(60 + np.sin(2 * np.pi * bpm / 60 * np.arange(180) / 30)), rate_hz=30)
    assert found.heart_rate_bpm == pytest.approx(bpm, rel=0.01)
    assert 2 * np.cos(np.pi * bpm / 60 / 30) <= found.distension <= 2  # a peak may fall half a frame from a sample


@pytest.mark.parametrize("seed", range(20))
def test_noise_drift_and_breathing_are_no_pulsation(seed):
    noise = np.random.default_rng(seed).normal(0, 0.3, 300)
    breathing = np.sin(np.arange(300) / 20) + noise / 10
    for curve in (noise, noise.cumsum(), gaussian_filter1d(noise, 1.5), gaussian_filter1d(noise, 4), breathing):
        with pytest.raises(NoResult, match="no credible pulsation"):
            pulsation(track(60 + curve), rate_hz=30)


@pytest.mark.parametrize(
    ("curve", "settings", "reason"),
    [
        (np.full(300, 60.0), {}, "no credible"),
        (beats()[:60], {}, "Only 1.2 s"),
        (beats(high=60.02), {}, "too small"),
        (beats(high=90), {}, "vein"),
        (beats(), {"rate_hz": 5}, "systolic peak"),
        (beats(), {"mm_per_px": 10}, "Check the scale"),
    ],
)
def test_a_curve_that_supports_no_number_gives_the_reason(curve, settings, reason):
    with pytest.raises(NoResult, match=reason):
        pulsation(track(curve), **{"rate_hz": 50, **settings})


def test_impossible_settings_are_refused():
    with pytest.raises(InputError, match="cuff reading"):
        wall_mechanics(measured(), sbp=80, dbp=120)
    with pytest.raises(InputError, match="scale"):
        measured(mm_per_px=float("nan"))
