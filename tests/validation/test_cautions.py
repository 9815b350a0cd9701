from dataclasses import replace

from tests.known_errors import study
from validation import evaluate
from validation.readings import DeviceReading


def test_an_even_study_needs_no_caution():
    assert evaluate(study([0] * 255)).notes == ()


def test_failed_attempts_stand_beside_a_pass():
    dataset = study([0] * 255)
    failures = tuple(DeviceReading(f"e{number}", "000", withheld_reason="Err") for number in range(765))
    result = evaluate(replace(dataset, readings=dataset.readings + failures))
    assert result.verdict == "pass"
    assert "765 of 1,020 attempts (75.0 %)" in result.notes[0]


def test_a_subject_who_outweighs_the_others_is_pointed_out():
    dataset = study([0] * 255, each=1)

    def merged(records):
        return tuple(replace(each, subject=min(each.subject, "084")) for each in records)

    result = evaluate(replace(dataset, references=merged(dataset.references), readings=merged(dataset.readings)))
    assert "171 pairs where the median is 1" in result.notes[0]
