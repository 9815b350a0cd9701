from dataclasses import replace

import pytest

from clinic.imports.readings import read_readings
from tests.known_errors import study
from validation import PROTOCOLS, Dataset, Protocol, Unfit, evaluate
from validation.protocols.protocol import Judgement
from validation.readings import DeviceReading, Observation, Reference, Subject
from validation.result import Requirement
from validation.serialise import summary_json


def rows(result, key):
    return {row[0]: row[1:] for table in result.tables if table.key == key for row in table.rows}


@pytest.fixture
def judged(monkeypatch):
    def run(dataset, judge, **more):
        monkeypatch.setitem(PROTOCOLS, "trial", Protocol("trial", "Trial", judge, (), (), **more))
        return evaluate(dataset, "trial")

    return run


@pytest.mark.parametrize(
    ("name", "measure", "counts", "figures", "within"),
    [
        ("bland-altman-1999", "sbp", (85, 255), (15.663, 20.255, 18.852), (16.47, 38.43, 56.86)),
        ("nhanes", "sbp", (4112, 12336), (-1.312, 10.924, 9.891), (42.78, 70.53, 86.02)),
        ("nhanes", "dbp", (4112, 12336), (1.752, 8.810, 7.966), (48.88, 77.89, 91.97)),
    ],
)
def test_real_readings_give_the_figures_computed_elsewhere(reference_data, name, measure, counts, figures, within):
    path = reference_data / f"readings/{name}.csv"
    found = evaluate(read_readings(path.read_bytes(), path.name).dataset).accuracy(measure)
    assert (found.subjects, found.pairs) == counts
    assert (found.mean, found.sd, found.subject_sd) == pytest.approx(figures, abs=0.0005)
    assert (found.within_5, found.within_10, found.within_15) == pytest.approx(within, abs=0.005)


@pytest.fixture
def described():
    dataset = study([1, 2, 3, -4, -6, -8, 0, 0, 0, 9, 9, 9])
    subjects = (
        Subject("000", "F", 29.9, 26.9, "Small"),
        Subject("001", "M", 30, 27, "Large"),
        Subject("002"),
        Subject("003", "F", 70, excluded_reason="Arrhythmia"),
        Subject("004"),
    )
    phases = ["static", "Rest", "handgrip"] * 4
    readings = tuple(replace(each, phase=phase) for each, phase in zip(dataset.readings, phases, strict=True))
    return evaluate(replace(dataset, subjects=subjects, readings=readings))


def test_the_flow_accounts_for_every_subject(described):
    expected = {
        "Recruited": ("5",),
        "Excluded: Arrhythmia": ("1",),
        "Without a scored pair": ("1",),
        "Analysed": ("3",),
    }
    assert rows(described, "subject_flow") == expected


def test_subgroups_hold_only_analysed_subjects_and_name_the_unrecorded(described):
    groups = [("1", "3", "2.0 ± 1.0", "2.0"), ("1", "3", "−6.0 ± 2.0", "6.0"), ("1", "3", "0.0 ± 0.0", "0.0")]
    for key, names in {
        "by_sex": ("Female", "Male", "Not recorded"),
        "by_age": ("18 to under 30 years", "30 to under 45 years", "Not recorded"),
        "by_cuff": ("Small", "Large", "Not recorded"),
    }.items():
        assert {name: row[:4] for name, row in rows(described, key).items()} == dict(zip(names, groups, strict=True))
    assert {name: row[1] for name, row in rows(described, "by_phase").items()} == {"Static": "6", "handgrip": "3"}
    assert rows(described, "by_range")["SBP 100 to under 120 mmHg"][:2] == ("3", "9")


def test_arms_are_described_and_given_for_each_point(described):
    assert described.sbp.points.arms_cm == (26.9,) * 3 + (27,) * 3 + (None,) * 3
    assert rows(described, "arm_distribution")["Arm 27 to under 32 cm"] == ("1", "50.0 %")
    assert rows(described, "characteristics")["Age (years)"] == ("2", "30.0 ± 0.1", "29.9 to 30.0")


def test_observers_who_disagree_on_a_scored_reference_are_a_deviation():
    dataset = study([0, 0, 0])
    references = tuple(
        replace(each, observers=(Observation(120 + gap), Observation(120)))
        for each, gap in zip(dataset.references, (3, 4, 5), strict=True)
    )
    result = evaluate(replace(dataset, references=references))
    assert rows(result, "observer_agreement") == {"SBP": ("3", "4.0 ± 1.0", "3.0 to 5.0", "66.7 %")}
    assert result.deviations == ("The observers differ by more than 4 mmHg in 1 scored reference.",)


def test_a_verdict_that_rounding_decided_is_a_deviation():
    assert any(each.startswith("SBP mean error: Rounding") for each in rows(evaluate(study([5.04] * 9)), "deviations"))


def test_obstacles_put_missed_criteria_first_and_a_pass_has_none():
    assert evaluate(study([0] * 255)).obstacles == ()
    assert evaluate(study([6, 6, 6])).obstacles[0] == "SBP mean error: 6.0 mmHg; required: within ±5.0 mmHg."


def test_twenty_five_unmet_requirements_make_one_short_headline_and_a_short_list(judged):
    quotas = [Requirement(f"Quota {n}", "at least 9", "1", "unmet", topic=f"Topic {n % 3}") for n in range(25)]
    result = judged(study([0, 0]), lambda evidence: Judgement(tuple(quotas)))
    assert result.headline.endswith("there is no verdict yet: the study does not meet 25 of its requirements.")
    assert len(result.obstacles) == 3
    assert result.obstacles[0] == "Quota 0: 1; required: at least 9; 8 more requirements under “Topic 0” are unmet."


def test_requirements_held_up_by_one_lack_are_one_obstacle():
    expected = "DBP mean error and 2 more requirements cannot be checked: the study has no DBP pairs."
    assert evaluate(study([0] * 255, [None] * 255)).obstacles == (expected,)


def test_what_a_protocol_adds_reaches_the_result(judged):
    judgement = Judgement((), notes=("A note.",), deviations=("Too fast.",), subject_sd_limits={"sbp": 6.95})
    result = judged(study([0, 0]), lambda evidence: judgement)
    assert (result.notes, result.deviations) == (("A note.",), ("Too fast.",))
    assert (result.sbp.subject_sd_limit, result.dbp.subject_sd_limit) == (6.95, None)


def test_unfit_readings_reach_the_caller(judged):
    def refuse(evidence):
        raise Unfit("No PWV.")

    with pytest.raises(Unfit, match="No PWV"):
        judged(study([0]), refuse)


def test_pwv_has_neither_a_grade_nor_millimetres_of_mercury(judged):
    references = tuple(Reference(f"r{n}", "a", 120, pwv_m_s=7) for n in range(3))
    readings = tuple(DeviceReading(f"d{n}", "a", 121, pwv_m_s=7 + n / 4, reference_id=f"r{n}") for n in range(3))
    result = judged(Dataset((), references, readings), lambda evidence: Judgement(()), quantity="pwv")
    summary = summary_json(result)
    assert (summary["pwv"]["mean"], summary["pwv"]["sd"], summary["pwv"]["bhs_grade"]) == (0.25, 0.25, None)
    assert (summary["sbp"], summary["dbp"], summary["map"]) == (None, None, None)
    assert "mmHg" not in str(summary)
