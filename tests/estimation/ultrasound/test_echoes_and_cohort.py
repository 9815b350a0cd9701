import math

import numpy as np
import pytest
from scipy.io import savemat
from scipy.signal import hilbert

from estimation.errors import InputError, NoResult
from estimation.simulation.ultrasound import echo_lines, velocity_wave
from estimation.ultrasound import (
    DopplerConstants,
    Flow,
    Observation,
    cohort_pressure,
    echo_diameters,
    fit_cohort,
    form_sensitivity,
    read_echoes,
)

TRUTH_M = velocity_wave(np.arange(130) / 50, peak=0.0044, end_diastolic=0.004)
LINES = echo_lines(TRUTH_M)
WITHIN_M = 0.00005


def assert_true_diameters(found):
    assert found.diameter_m == pytest.approx(TRUTH_M, abs=WITHIN_M)
    assert (found.systolic_m, found.diastolic_m) == pytest.approx((0.0044, 0.004), abs=WITHIN_M)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", [np.asarray, np.transpose, np.abs, lambda rf: np.abs(hilbert(rf)), lambda rf: rf + 9])
def test_diameter_is_within_a_twentieth_of_a_millimetre(form, seed):
    assert_true_diameters(echo_diameters(form(echo_lines(TRUTH_M, snr_db=25, seed=seed)), sampling_hz=40e6))


def test_one_line_with_echoes_5_2_microseconds_apart_is_4_millimetres():
    us = np.arange(1500) / 50
    line = sum(np.exp(-(((us - at) / 0.2) ** 2)) * np.sin(2 * np.pi * 5 * us) for at in (0.3, 12, 17.2))
    found = echo_diameters(line, sampling_hz=50e6)
    assert found.systolic_m == found.diastolic_m == pytest.approx(0.004, abs=WITHIN_M)


def test_every_kind_of_file_gives_the_same_diameters(tmp_path):
    np.save(tmp_path / "a.npy", LINES)
    savemat(tmp_path / "a.mat", {"rf": LINES.T, "fs": 40e6})
    np.savetxt(tmp_path / "bare.csv", LINES, "%.4f", ",")
    timed = np.column_stack([np.arange(LINES.shape[1]) / 40, LINES.T])
    np.savetxt(tmp_path / "timed.csv", timed, "%.4f", ";", header="us" + ";line" * len(LINES), comments="")
    np.save(tmp_path / "time-last.npy", np.roll(timed, -1, axis=1))
    for path in tmp_path.iterdir():
        assert_true_diameters(read_echoes(path, sampling_hz=40e6))


def test_a_pickle_and_files_cut_short_are_refused(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}]), allow_pickle=True)
    np.save(tmp_path / "cut.npy", LINES)
    np.savetxt(tmp_path / "cut.csv", LINES[:8], "%.4f", ",")
    for path in tmp_path.glob("cut.*"):
        path.write_bytes(path.read_bytes()[:-500])
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=path.name):
            read_echoes(path, sampling_hz=40e6)


@pytest.mark.parametrize("shape", [(1, 1000), (50, 1000)])
@pytest.mark.parametrize("size", [0, 1])
def test_silence_and_noise_have_no_walls(shape, size):
    with pytest.raises(NoResult):
        echo_diameters(np.random.default_rng(0).normal(0, size, shape), sampling_hz=40e6)


def test_a_lost_wall_is_reported_with_its_line():
    lines = LINES.copy()
    lines[60:64] = 0
    assert "first in line 61" in echo_diameters(lines, sampling_hz=40e6).warnings[0]
    lines[60:] = 0
    with pytest.raises(NoResult, match="first in line 61"):
        echo_diameters(lines, sampling_hz=40e6)


FAST, SLOW = Flow(0.8, 0.004), Flow(0.2, 0.0038)
OTHERS = [Observation("a", FAST, SLOW, 100, 60)] * 5 + [Observation(code, FAST, SLOW, 130, 90) for code in "bc"]


@pytest.mark.parametrize("constants", [DopplerConstants(), DopplerConstants(density_kg_m3=1000, wall_m=0.001)])
def test_subjects_weigh_equally_and_the_constants_cancel(constants):
    pressure = cohort_pressure(Flow(0.88, 0.0041), SLOW, fit_cohort(OTHERS, constants))
    assert (pressure.sbp, pressure.dbp) == pytest.approx((120 + math.log(1.1**2 * 1.025) / 0.017, 80))


def test_too_few_subjects_are_refused_and_too_few_diastoles_give_sbp_alone():
    with pytest.raises(NoResult, match=r"at least 3 .* has 2"):
        fit_cohort(OTHERS[:-1])
    cohort = fit_cohort([*OTHERS[:-1], Observation("c", FAST, Flow(0, 0.004), 130, 90)])
    assert cohort_pressure(FAST, SLOW, cohort).dbp is None


def test_only_the_published_form_depends_on_the_assumed_wall():
    assert form_sensitivity("published").wall_mmhg == pytest.approx(-5.6, abs=0.05)
    for form in ("calibrated", "cohort"):
        assert form_sensitivity(form).wall_mmhg == 0
        assert "-5.6 mmHg" in form_sensitivity(form).note
