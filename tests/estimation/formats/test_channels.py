import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError
from estimation.formats import Channel, Recording, Role, guess_roles, role_conflict, sole_unnamed_channel

TIMES_S = np.arange(1000) / 125
SINE = Channel("PPG", np.sin(2 * np.pi * 5 * TIMES_S).astype(np.float32), 125)


@given(st.floats(-1, 1))
def test_a_stated_delay_moves_a_channel_earlier_by_any_fraction_of_a_sample(delay_s):
    moved = SINE.adjusted(gain=2, offset=1, delay_s=delay_s)
    known = np.isfinite(moved.samples)
    assert moved.samples[known] == pytest.approx(2 * np.sin(2 * np.pi * 5 * (TIMES_S + delay_s))[known] + 1, abs=1e-4)
    assert (~known).sum() == pytest.approx(abs(delay_s) * 125, abs=5)
    assert moved.delay_s == delay_s


def test_nothing_is_copied_or_recorded_when_nothing_is_stated():
    assert SINE.adjusted().samples is SINE.samples
    assert (SINE.adjusted(unit="V").delay_s, SINE.adjusted(delay_s=0).delay_s) == (None, 0)


@pytest.mark.parametrize("options", [{"gain": 0}, {"offset": np.nan}, {"delay_s": 240}])
def test_an_impossible_adjustment_is_refused(options):
    with pytest.raises(InputError, match="PPG"):
        SINE.adjusted(**options)


@pytest.mark.parametrize(
    ("name", "unit", "role", "conflicts"),
    [
        ("II", "mV", Role.PULSE, True),
        ("ABP", "mmHg", Role.PULSE, True),
        ("2", "mmHg", Role.ECG, True),
        ("PLETH", "NU", Role.ARTERIAL, True),
        ("RESP", "", Role.PULSE, True),
        ("Radial", "mmHg", Role.ARTERIAL, False),
        ("PLETH", "mV", Role.DISTAL, False),
        ("3", "", Role.ECG, False),
    ],
)
def test_a_channel_chosen_as_something_else_gets_a_warning(name, unit, role, conflicts):
    assert bool(role_conflict(Channel(name, SINE.samples, 125, unit), role)) == conflicts


def test_only_a_lone_channel_with_no_name_can_be_taken_for_any_role():
    unnamed = Channel("1", SINE.samples, 125)
    found = [sole_unnamed_channel(Recording("r", each)) for each in ((unnamed,), (SINE,), (unnamed, unnamed))]
    assert found == [unnamed, None, None]


@pytest.mark.parametrize(
    ("names", "roles"),
    [
        (["V", "II", "PLETH", "ABP"], {Role.ECG: "II", Role.PULSE: "PLETH", Role.ARTERIAL: "ABP"}),
        (["V5", "MLII"], {Role.ECG: "MLII"}),
        (["ECG HR", "ecg_raw", "Pulse rate", "PPG1"], {Role.ECG: "ecg_raw", Role.PULSE: "PPG1"}),
        (["Arterial pulse wave", "CVP", "PAP"], {Role.ARTERIAL: "Arterial pulse wave"}),
        (["RESP", "ABP Mean", "NBPSys"], {}),
        (["EEG II", "EOG V", "EMG ECG", "ECG II"], {Role.ECG: "ECG II"}),
        (["Femoral", "Carotid"], {Role.PULSE: "Carotid", Role.DISTAL: "Femoral"}),
        (["PPG_toe", "PPG_finger"], {Role.PULSE: "PPG_finger", Role.DISTAL: "PPG_toe"}),
        (["PPG distal", "PPG"], {Role.PULSE: "PPG", Role.DISTAL: "PPG distal"}),
        (["Toe PPG", "Wrist accelerometer"], {Role.PULSE: "Toe PPG"}),
        (["fiAP", "reBAP", "reSYS"], {Role.ARTERIAL: "reBAP"}),
        (["Finapres", "dZ/dt", "PCG"], {Role.ARTERIAL: "Finapres", Role.IMPEDANCE: "dZ/dt", Role.HEART_SOUNDS: "PCG"}),
    ],
)
def test_roles_are_guessed_from_the_usual_names(names, roles):
    assert guess_roles(Recording("r", tuple(Channel(name, np.arange(3.0), 125) for name in names))) == roles


def test_a_lead_that_is_off_loses_to_one_that_is_on():
    channels = (Channel("II", np.full(3, np.nan), 125), Channel("V", np.arange(3.0), 125))
    assert guess_roles(Recording("r", channels)) == {Role.ECG: "V"}
