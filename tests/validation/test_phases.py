import pytest

from validation.phases import PHASES, phase_key


def test_every_key_and_label_names_its_phase():
    assert all(phase_key(key) == phase_key(label) == key for key, label in PHASES.items())


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (" REST ", "static"),
        ("Static test", "static"),
        ("induced_change", "change"),
        ("Induced BP change", "change"),
        ("pre-recalibration", "recalibration"),
        ("before re-calibration", "recalibration"),
        ("Night-time", "asleep"),
    ],
)
def test_usual_spellings_are_understood(text, key):
    assert phase_key(text) == key


@pytest.mark.parametrize(
    "text", ["", "test", "2", "calibration", "after exercise", "after recalibration", "awake/asleep"]
)
def test_other_text_names_no_phase(text):
    assert phase_key(text) == ""
