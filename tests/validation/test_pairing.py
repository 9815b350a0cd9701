from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from validation.pairing import pair_readings
from validation.readings import Dataset, DeviceReading, Observation, Reference, Subject


def at(seconds):
    return None if seconds is None else datetime(2025, 3, 1, 9, tzinfo=UTC) + timedelta(seconds=seconds)


def reference(name, seconds=None, subject="1", sbp=120, **more):
    return Reference(name, subject, sbp, 80, time=at(seconds), **more)


def reading(name, seconds=None, subject="1", **more):
    return DeviceReading(name, subject, 122, 81, time=at(seconds), **more)


def outcomes(references, readings, subjects=()):
    pairing = pair_readings(Dataset(subjects, tuple(references), tuple(readings)))
    reasons = {each.record_id or each.subject: each.reason for each in pairing.exclusions}
    return reasons | {pair.reading_id: pair.reference_ids for pair in pairing.pairs}


def test_a_named_reference_wins_over_a_nearer_one():
    found = outcomes([reference("near", 0), reference("far", 900)], [reading("d", 0, reference_id="far")])
    assert found["d"] == ("far",)


def test_a_named_reference_is_used_once():
    found = outcomes(
        [reference("r", 0)], [reading("a", reference_id="r"), reading("b", reference_id="r"), reading("c", 0)]
    )
    assert [name for name in "abc" if found[name] == ("r",)] == ["a"]


@pytest.mark.parametrize(
    ("gap", "found"), [(120, ("r",)), (-120, ("r",)), (120.5, "No validation reference within 120 s")]
)
def test_the_window_is_inclusive(gap, found):
    assert outcomes([reference("r", 0)], [reading("d", gap)])["d"] == found


def test_the_nearer_reading_takes_the_reference():
    found = outcomes([reference("r", 60)], [reading("early", 0), reading("late", 70)])
    assert found == {"late": ("r",), "early": "A nearer reading took its reference"}


def test_a_tie_goes_to_the_earlier_reference():
    assert outcomes([reference("after", 60), reference("before", -60)], [reading("d", 0)])["d"] == ("before",)


@pytest.mark.parametrize("link", [{}, {"reference_id": "r"}])
def test_another_subjects_reference_is_never_used(link):
    assert isinstance(outcomes([reference("r", 0, subject="2")], [reading("d", 0, **link)])["d"], str)


@pytest.mark.parametrize("attempt", [reading("d", 0), reading("d", 30), reading("d", reference_id="c")])
def test_a_reading_made_with_a_calibration_is_never_scored(attempt):
    found = outcomes([reference("c", 0, calibration=True), reference("r", 60)], [attempt])
    assert (found["d"], found["c"]) == ("Taken with a calibration reading", "Used for calibration")


def test_a_reading_nearer_to_a_validation_reference_than_to_the_calibration_is_scored():
    assert outcomes([reference("c", 0, calibration=True), reference("r", 60)], [reading("d", 50)])["d"] == ("r",)


def test_void_withheld_and_excluded_records_keep_their_reasons():
    found = outcomes(
        [reference("r", 0, void_reason="Cuff slipped"), reference("s", 0, "2")],
        [reading("a", 0, void_reason="Moved"), reading("b", 0, withheld_reason="Flat"), reading("c", 0, "2")],
        (Subject("2", excluded_reason="Withdrew"),),
    )
    assert found == {
        "r": "Void: Cuff slipped",
        "a": "Void: Moved",
        "b": "No estimate: Flat",
        "2": "Withdrew",
        "c": "The subject is excluded",
        "s": "The subject is excluded",
    }


def test_a_value_that_is_not_a_number_is_missing():
    pairing = pair_readings(Dataset((), (reference("r", 0, sbp=float("nan")),), (reading("d", 0),)))
    assert (pairing.pairs[0].ref_sbp, pairing.pairs[0].ref_dbp) == (None, 80)


def test_a_step_is_scored_against_the_valid_references_either_side():
    references = (
        reference("R0", step="R0", sbp=150),
        reference("R1", step="R1", observers=(Observation(118, 80), Observation(122, 80))),
        reference("apart", step="R2", observers=(Observation(118, 80), Observation(123, 80))),
        reference("R2", step="R2", sbp=125),
    )
    readings = (
        reading("T0", step="T0"),
        reading("first", step="T1"),
        reading("T1", step="T1"),
        reading("T2", step="T2"),
    )
    (pair,) = pair_readings(Dataset((), references, readings)).pairs
    assert (pair.reading_id, pair.reference_ids, pair.ref_sbp) == ("T1", ("R1", "R2"), 122.5)


def test_a_sequence_does_not_reach_into_another_session():
    references = [reference("R1", step="R1", session="a"), reference("R2", step="R2", session="b")]
    found = outcomes(references, [reading("T1", step="T1", session="a")])
    assert found["T1"] == "No valid reference both before and after"


@given(st.lists(st.tuples(st.integers(0, 600), st.booleans()), max_size=12), st.lists(st.integers(0, 600), max_size=12))
def test_every_record_is_scored_once_or_given_a_reason(cuffs, attempts):
    references = tuple(reference(f"r{i}", time, calibration=use) for i, (time, use) in enumerate(cuffs))
    readings = tuple(reading(f"d{i}", time) for i, time in enumerate(attempts))
    pairing = pair_readings(Dataset((), references, readings))
    scored = [name for pair in pairing.pairs for name in (pair.reading_id, *pair.reference_ids)]
    assert sorted(scored + [each.record_id for each in pairing.exclusions]) == sorted(
        r.id for r in references + readings
    )
    assert not {each.id for each in references if each.calibration} & set(scored)
