from dataclasses import replace
from math import sqrt
from pathlib import Path
from statistics import NormalDist

import pytest
from scipy.optimize import brentq

from clinic.imports.readings import read_readings
from tests.known_errors import study
from tests.sequential_studies import cohort, edited, excluded, joined, not_met, requirement, visit, with_subjects
from validation import evaluate
from validation.protocols.iso81060_2 import subject_sd_limit
from validation.protocols.protocol import Unfit
from validation.readings import Observation, Settings

SOUND = [(-2, 1, 4)] * 85
CRITERION_2 = "SBP SD of subjects’ mean errors"


def judged(dataset):
    return evaluate(dataset, "iso81060-2")


def with_moments(mean, sd, subject_sd):
    """85 subjects: 42 above the mean, 42 below and one on it, each with errors of −w, 0 and w about their own."""
    w = sqrt(max(254 * sd**2 - 252 * subject_sd**2, 0) / 170)
    return cohort([(c - w, c, c + w) for c in [mean + subject_sd, mean - subject_sd] * 42 + [mean]])


def test_the_sequence_file_gives_its_known_results():
    data = (Path(__file__).parents[2] / "inputs/sequence.csv").read_bytes()
    dataset = read_readings(data, "sequence.csv").dataset
    result = judged(dataset)
    assert (result.verdict, result.subjects, result.pair_count) == ("incomplete", 11, 31)
    assert excluded(result) == {"002": "Reference SBP varied by 13 mmHg; the limit is 12"}
    steps = {each.id: each.step for each in dataset.readings}
    for code, kept in (("003", ["T1", "T2"]), ("012", ["T2", "T3"]), ("005", ["T1", "T2", "T3"])):
        assert [steps[each.reading_id] for each in result.pairs if each.subject == code] == kept
    assert [each.subject for each in result.exclusions if "observers differ" in each.reason] == ["005", "006"]
    for each, known in ((result.sbp, (0.5323, 4.6313, 3.8917, 6.92)), (result.dbp, (1.8871, 2.5778, 1.8658, 6.68))):
        assert (each.mean, each.sd, each.subject_sd, each.subject_sd_limit) == pytest.approx(known, abs=5e-5)


def test_a_full_study_without_times_passes_and_says_that_spacing_is_unchecked():
    result = judged(cohort(SOUND))
    assert (result.verdict, not_met(result)) == ("pass", {})
    assert any("60 s" in each and "could not be checked" in each for each in result.deviations)
    assert any("Amendment 2:2024" in each for each in result.notes)


def test_the_table_of_criterion_2_follows_its_rule():
    def by_rule(mean):
        return brentq(lambda sd: NormalDist(mean, sd).cdf(10) - NormalDist(mean, sd).cdf(-10) - 0.85, 1, 10)

    both = [(subject_sd_limit(tenths / 10), by_rule(tenths / 10)) for tenths in range(51)]
    assert sum(stored != round(exact, 2) for stored, exact in both) == 16
    assert round(max(abs(stored - exact) for stored, exact in both), 3) == 0.024


@pytest.mark.parametrize(("mean", "limit"), [(0.349, 6.95), (0.35, 6.93), (-0.35, 6.93), (5.04, 4.79), (5.05, None)])
def test_the_table_is_entered_with_the_rounded_size_of_the_mean(mean, limit):
    assert subject_sd_limit(mean) == limit


@pytest.mark.parametrize("published", [(2.3, 6.4, 5.24), (3.1, 5.8, 5.03), (-2.2, 5.2, 4.63)])
def test_published_passes_pass(published):
    result = judged(with_moments(*published))
    assert (result.sbp.mean, result.sbp.sd, result.sbp.subject_sd) == pytest.approx(published)
    assert result.verdict == "pass"


@pytest.mark.parametrize(
    ("moments", "missed"),
    [
        ((5.0, 8.0, 4.79), []),
        ((-5.0, 8.0, 4.79), []),
        ((5.05, 4, 1), ["SBP mean error", CRITERION_2]),
        ((0, 8.05, 1), ["SBP standard deviation"]),
        ((5.0, 8.0, 4.795), [CRITERION_2]),
        ((0, 7.5, 6.95), []),
        ((0, 7.5, 6.955), [CRITERION_2]),
    ],
)
def test_each_criterion_is_met_on_its_limit_and_fails_alone_just_past_it(moments, missed):
    result = judged(with_moments(*moments))
    assert (result.verdict, list(not_met(result))) == ("fail" if missed else "pass", missed)


def test_rounding_that_decides_criterion_2_is_stated():
    assert "6.9540" in requirement(judged(with_moments(0, 7.5, 6.954)), CRITERION_2).note


@pytest.mark.parametrize(
    ("drifts", "kept"),
    [
        ({"drift": (0, 12, 0, 12), "dbp_drift": (0, 8, 0, 8)}, ["T1", "T2", "T3"]),
        ({"drift": (0, 0, 0, 12.5)}, ["T1", "T2"]),
        ({"dbp_drift": (8.5, 0, 0, 0)}, ["T2", "T3"]),
        ({"drift": (-7, 0, 0, 7)}, ["T1", "T2"]),
        ({"drift": (0, 13, 0, 0)}, []),
        ({"drift": (13, 0, 0, 0), "dbp_drift": (0, 0, 0, 9)}, []),
    ],
)
def test_varying_references_leave_two_consecutive_pairs_or_none(drifts, kept):
    result = judged(visit("a", **drifts))
    assert [each.reading_id[1:] for each in result.pairs] == kept
    assert bool(excluded(result)) == (not kept)


@pytest.mark.parametrize(("apart", "pairs"), [(4, 3), (4.5, 2)])
def test_observers_more_than_4_apart_void_a_reference(apart, pairs):
    heard = Observation(120, 80), Observation(120, 80 + apart)
    assert judged(edited(visit("a"), "aR4", observers=heard)).pair_count == pairs


def test_one_pair_excludes_the_subject_and_a_fourth_is_not_scored():
    long = visit("b", errors=(0, 0, 0, 30), drift=(0,) * 5, dbp_drift=(0,) * 5)
    result = judged(joined([visit("a", errors=(0,)), long]))
    assert excluded(result) == {"a": "Only 1 valid pair; the protocol needs 2"}
    assert [each.reading_id for each in result.pairs] == ["bT1", "bT2", "bT3"]


def test_a_second_session_counts_only_where_the_first_is_refused():
    def again(dataset):
        def moved(records):
            return tuple(replace(each, id=f"{each.id}+", session="2") for each in records)

        return replace(dataset, subjects=(), references=moved(dataset.references), readings=moved(dataset.readings))

    result = judged(joined([visit("a"), again(visit("a")), visit("b", drift=(0, 20, 0, 0)), again(visit("b"))]))
    assert [each.reading_id for each in result.pairs] == ["aT1", "aT2", "aT3", "bT1+", "bT2+", "bT3+"]


@pytest.mark.parametrize(("short", "verdict"), [(9, "pass"), (10, "incomplete")])
def test_a_tenth_of_subjects_may_have_two_pairs(short, verdict):
    assert judged(cohort([(0, 1)] * short + [(0, 1, 2)] * (90 - short))).verdict == verdict


@pytest.mark.parametrize(("errors", "short"), [(SOUND[1:], ["Subjects", "Pairs"]), ([(0, 1), *SOUND[1:]], ["Pairs"])])
def test_one_subject_or_one_pair_short_is_incomplete(errors, short):
    result = judged(cohort(errors))
    assert (result.verdict, list(not_met(result))) == ("incomplete", short)


@pytest.mark.parametrize(("gap_s", "missed"), [(60, {}), (59, {"Time between readings": "unmet"}), (0, {})])
def test_readings_are_60_s_apart_unless_only_their_day_is_known(gap_s, missed):
    assert not_met(judged(cohort(SOUND, gap_s=gap_s))) == missed


def test_readings_out_of_order_are_found_by_time_or_by_position():
    timed = visit("a", gap_s=60)
    late = edited(timed, "aT1", time=timed.readings[3].time)
    backwards = replace(visit("a"), references=visit("a").references[::-1])
    assert [requirement(judged(each), "Order").status for each in (timed, late, backwards)] == ["met", "unmet", "unmet"]


def test_missing_entry_readings_or_observers_keep_a_study_from_passing():
    sound = cohort(SOUND)
    assert not_met(judged(edited(sound, "007T0", void_reason="slip"))) == {"Entry readings": "unknown"}
    assert not_met(judged(edited(sound, "007R2", observers=()))) == {"Observers": "unknown"}
    one_cuff = replace(sound, settings=replace(sound.settings, reference_method="one_cuff"))
    assert not_met(judged(edited(one_cuff, "007R2", observers=()))) == {
        "Observers": "unmet",
        "Reference method": "unmet",
    }


@pytest.mark.parametrize(
    ("columns", "missed"),
    [
        ({"age": [13]}, {}),
        ({"age": [12]}, {"Age": "unmet"}),
        ({"age": [None]}, {"Age": "unknown"}),
        ({"sex": "F" * 26 + "M" * 59}, {}),
        ({"sex": "F" * 25 + "M" * 60}, {"Women": "unmet"}),
        ({"sex": [*"F" * 25, "", *"M" * 59]}, {"Women": "unknown"}),
    ],
)
def test_age_and_sex_on_their_limits_and_past_them(columns, missed):
    assert not_met(judged(with_subjects(cohort(SOUND), **columns))) == missed


@pytest.mark.parametrize(
    ("name", "on", "past", "percent"),
    [
        ("SBP of 100", (100, 70), (100.5, 70), 5),
        ("SBP of 140", (140, 70), (139.5, 70), 20),
        ("SBP of 160", (160, 70), (159.5, 70), 5),
        ("DBP of 60", (120, 60), (120, 60.5), 5),
        ("DBP of 85", (120, 85), (120, 84.5), 20),
        ("DBP of 100", (120, 100), (120, 99.5), 5),
    ],
)
def test_each_share_of_pressures_on_its_limit_and_past_it(name, on, past, percent):
    for total, status in ((20, "met"), (21, "unmet")):
        levels = [on] * (percent // 5) + [past] * total
        assert requirement(judged(cohort(SOUND[:total], levels)), f"Pairs with reference {name}").status == status


@pytest.mark.parametrize(
    ("count", "general", "missed"), [(35, "G", []), (34, "G", ["Subjects"]), (35, "", ["General study"])]
)
def test_a_special_population_needs_35_subjects_a_general_study_and_criterion_1_only(count, general, missed):
    errors = [(7.5,) * 3, (-7.5,) * 3] * 18
    result = judged(cohort(errors[:count], settings=Settings(population="special", general_study=general)))
    assert (list(not_met(result)), result.sbp.subject_sd_limit) == (missed, None)


def test_pregnancy_needs_15_women_in_each_group():
    groups = ["normotensive", "hypertensive", "pre-eclamptic"] * 15
    dataset = cohort(SOUND[:45], settings=Settings(population="pregnancy", general_study="G"))
    women = with_subjects(dataset, sex="F" * 45, group=groups)
    assert judged(women).verdict == "pass"
    assert not_met(judged(with_subjects(women, group=["hypertensive"]))) == {"Normotensive women": "unmet"}
    assert not_met(judged(with_subjects(women, sex="M"))) == {"Sex": "unmet"}


def test_a_table_of_pairs_is_judged_as_far_as_it_can_be():
    dataset = edited(study([1, 2, 3, 4, 50] * 2, each=5), "r0", observers=(Observation(100, 62), Observation(106, 62)))
    result = judged(edited(dataset, "r6", sbp=125))
    assert [each.reading_id for each in result.pairs if each.subject == "000"] == ["d1", "d2", "d3"]
    assert result.subjects == 2
    assert {"Order of readings": "unknown", "Steady references": "unmet"}.items() <= not_met(result).items()


def test_an_unknown_population_is_refused():
    with pytest.raises(Unfit, match="no population “infants”"):
        judged(cohort(SOUND[:2], settings=Settings(population="infants")))
