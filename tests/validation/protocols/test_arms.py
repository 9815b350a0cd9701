import pytest

from validation.protocols import arms
from validation.protocols.protocol import Unfit
from validation.readings import Cuff, Settings, Subject

ONE = (Cuff("M", 22, 38),)
TWO = (Cuff("S", 20, 28), Cuff("L", 28, 44))


def statuses(arms_cm, cuffs, edition="2018", cuff=""):
    subjects = [Subject(str(index), arm_cm=arm_cm, cuff=cuff) for index, arm_cm in enumerate(arms_cm)]
    found = arms.requirements(subjects, Settings(cuffs=cuffs, cuff_edition=edition), 85)
    return {each.name.split(" (")[0].removeprefix("Arms in the "): each.status for each in found}


def missed(*arguments):
    return [name for name, status in statuses(*arguments).items() if status != "met"]


def test_without_cuff_ranges_the_arms_are_unknown():
    assert statuses([30], ()) == {"Arm circumferences": "unknown"}


@pytest.mark.parametrize(
    ("arms_cm", "part"),
    [
        ([24, 26, 29, 29, 30, 30, 30, 30, 34, 36], None),
        ([24.1, 26, 29, 29, 30, 30, 30, 30, 34, 36], "lowest eighth"),
        ([24, 26.1, 29, 29, 30, 30, 30, 30, 34, 36], "lowest quarter"),
        ([24, 26, 29, 30, 30, 30, 30, 30, 34, 36], "lower half"),
        ([24, 26, 29, 29, 29, 29, 29, 30, 34, 36], "upper half"),
        ([24, 26, 29, 29, 30, 30, 30, 30, 33.9, 36], "highest quarter"),
        ([24, 26, 29, 29, 30, 30, 30, 30, 34, 38.1], "highest quarter highest eighth"),
        ([24, 26, 29, 29, 30, 30, 30, 30, 34, 35.9], "highest eighth"),
    ],
)
def test_one_cuff_needs_arms_in_its_halves_end_quarters_and_end_eighths(arms_cm, part):
    assert " ".join(missed(arms_cm, ONE)).replace(" of the range", "") == (part or "")


@pytest.mark.parametrize(("small", "short"), [(5, []), (4, ["Subjects with cuff S"])])
def test_each_of_two_cuffs_needs_a_quarter_of_subjects_in_2018(small, short):
    assert missed([24] * small + [35] * (20 - small), TWO) == short


def test_the_2020_edition_asks_for_every_quarter_and_both_halves_of_each_cuff():
    spread = [21, 22, 25, 27, 29, 31, 33, 37, 40, 43]
    assert missed(spread, TWO, "2020") == []
    assert missed([*spread[:6], 31, *spread[7:]], TWO, "2020") == ["third quarter of the range"]
    assert missed([21, 25, *spread[2:]], TWO, "2020") == ["lower half of cuff S"]


@pytest.mark.parametrize(("small", "status"), [(2, "met"), (1, "unmet")])
def test_a_cuff_with_a_third_of_the_range_needs_a_sixth_of_subjects_in_2020(small, status):
    assert statuses([24] * small + [35] * (12 - small), TWO, "2020")["Subjects with cuff S"] == status


def test_an_arm_that_fits_two_cuffs_counts_only_for_the_one_recorded():
    assert set(statuses([28] * 4, TWO).values()) == {"unknown"}
    assert list(statuses([28] * 4, TWO, cuff="s").values()) == ["met", "unmet"]
    assert statuses([22, 26, 28, 28], TWO, "2020")["lower half of cuff S"] == "unknown"


def test_a_wrong_or_unlisted_cuff_is_a_deviation():
    found = arms.deviations([Subject("a", arm_cm=35, cuff="S"), Subject("b", arm_cm=35, cuff="XL")], TWO)
    assert ["(a)" in found[0], "(b)" in found[1]] == [True, True]


@pytest.mark.parametrize(("cuffs", "edition"), [(ONE, "2024"), ((Cuff("M", 30, 30),), "2020")])
def test_unusable_settings_are_refused(cuffs, edition):
    with pytest.raises(Unfit):
        statuses([30], cuffs, edition)
