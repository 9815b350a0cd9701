import random
from dataclasses import replace

import pytest

from tests.sequential_studies import joined, visit
from validation import PROTOCOLS, evaluate
from validation.protocols import quotas
from validation.protocols.protocol import Unfit
from validation.readings import Dataset, DeviceReading

each_protocol = pytest.mark.parametrize("protocol", ["iso81060-2", "bhs1993", "esh-ip2010"])


def untidy_visits(seed):
    chance = random.Random(seed)
    return [
        visit(
            f"{index:02}",
            (chance.randrange(100, 180), chance.randrange(50, 90)),
            [chance.randrange(-12, 12) for _ in range(chance.choice([0, 1, 2, 3, 3, 3]))],
            drift=[chance.randrange(-9, 9) for _ in range(4)],
        )
        for index in range(30)
    ]


@each_protocol
@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_subjects_changes_nothing(protocol, seed):
    visits = untidy_visits(seed)
    assert evaluate(joined(visits), protocol) == evaluate(joined(random.Random(seed).sample(visits, 30)), protocol)


@each_protocol
def test_every_record_is_scored_or_excluded_once(protocol):
    dataset = joined(untidy_visits(7))
    result = evaluate(dataset, protocol)
    scored = {each for pair in result.pairs for each in (pair.reading_id, *pair.reference_ids)}
    left = [each.record_id for each in result.exclusions if each.kind != "subject"]
    assert sorted([*scored, *left]) == sorted(each.id for each in (*dataset.readings, *dataset.references))
    assert result.subjects + sum(each.kind == "subject" for each in result.exclusions) == 30


@each_protocol
def test_an_empty_study_is_incomplete_and_every_requirement_has_a_topic(protocol):
    result = evaluate(Dataset((), (), ()), protocol)
    assert result.verdict == "incomplete"
    assert all(each.topic for each in result.requirements)
    assert sum("sponsor must check" in each for each in PROTOCOLS[protocol].method) == 1


@each_protocol
def test_a_study_without_dbp_is_incomplete(protocol):
    dataset = joined([visit("a"), visit("b")])
    result = evaluate(replace(dataset, readings=tuple(replace(each, dbp=None) for each in dataset.readings)), protocol)
    assert (result.verdict, result.pair_count) == ("incomplete", 6)


@each_protocol
def test_readings_of_pwv_alone_are_refused_with_what_is_missing(protocol):
    with pytest.raises(Unfit, match="needs the device’s SBP and DBP"):
        evaluate(Dataset((), (), (DeviceReading("d", "a", pwv_m_s=7),)), protocol)


def test_a_constant_offset_moves_the_mean_and_not_the_sds():
    dataset = joined(untidy_visits(1))
    shifted = replace(dataset, readings=tuple(replace(each, sbp=each.sbp + 3.3) for each in dataset.readings))
    before, after = (evaluate(each, "iso81060-2").sbp for each in (dataset, shifted))
    assert (after.mean - 3.3, after.sd, after.subject_sd) == pytest.approx((before.mean, before.sd, before.subject_sd))


def test_a_share_is_judged_as_printed_and_its_quota_looks_ahead():
    early = quotas.share(quotas.Tally("women", 4, 10), 30, planned=85)
    assert (early.status, early.quota.have, early.quota.need) == ("met", 4, 26)
    assert "Rounding decided" in quotas.share(quotas.Tally("women", 599, 2000), 30).note
    assert quotas.share(quotas.Tally("women", 598, 2000), 30).status == "unmet"


@pytest.mark.parametrize(
    ("have", "unsure", "status"), [(10, 2, "met"), (10, 3, "unknown"), (8, 2, "unknown"), (8, 1, "unmet")]
)
def test_a_count_is_unknown_only_where_missing_values_could_decide_it(have, unsure, status):
    assert quotas.count(quotas.Tally("men", have, 33, unsure), 10, most=12).status == status
