"""The British Hypertension Society's protocol of 1993: each observer graded apart, on the kinder pairing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from validation import bhs
from validation.accuracy import LABELS, values
from validation.pairing import Pairing
from validation.protocols import bands, criteria, procedure, quotas, selection
from validation.protocols.bands import Band
from validation.protocols.procedure import Sitting
from validation.protocols.protocol import Evidence, Judgement, Protocol
from validation.protocols.selection import Comparison
from validation.readings import Dataset
from validation.result import Pair, Table
from validation.rounding import denoised, printed

JUDGED = ("sbp", "dbp")
PASSING_GRADES = ("A", "B")
SUBJECTS = 85
PAIRS = 255
AGES = 15, 80
ENTRY_SUBJECTS = {
    "sbp": (
        (Band("below 90 mmHg", below=90), 8),
        (Band("of 90–129 mmHg", least=90, below=130), 20),
        (Band("of 130–160 mmHg", least=130, most=160), 20),
        (Band("of 161–180 mmHg", above=160, most=180), 20),
        (Band("above 180 mmHg", above=180), 8),
    ),
    "dbp": (
        (Band("below 60 mmHg", below=60), 8),
        (Band("of 60–79 mmHg", least=60, below=80), 20),
        (Band("of 80–100 mmHg", least=80, most=100), 20),
        (Band("of 101–110 mmHg", above=100, most=110), 20),
        (Band("above 110 mmHg", above=110), 8),
    ),
}
RANGES = {"sbp": bands.low_medium_high(130, 160), "dbp": bands.low_medium_high(80, 100)}
SIDES = {"before": 0, "after": -1}
GRADE_COLUMNS = ("Pairs", *(f"Within {limit} mmHg" for limit in bhs.LIMITS_MMHG), "Grade")


@dataclass(frozen=True, slots=True)
class Grading:
    pairs: int
    percents: tuple[float, ...]

    @property
    def grade(self) -> str:
        return bhs.grade(self.percents) if self.pairs else "–"

    @property
    def harshness(self) -> tuple[bool, str, list[float]]:
        """The kindest set has the best grade, then the most errors within 5, then 10, then 15 mmHg."""
        return not self.pairs, self.grade, [-percent for percent in self.percents]

    @property
    def cells(self) -> tuple[str, ...]:
        shares = (f"{printed(percent)} %" if self.pairs else "–" for percent in self.percents)
        return f"{self.pairs:,}", *shares, self.grade


@dataclass(frozen=True, slots=True)
class Series:
    """One observer's readings of one measure, all taken before the device's or all after."""

    observer: int
    side: str
    references: tuple[float | None, ...]
    grading: Grading


def pair(dataset: Dataset) -> Pairing:
    # Each observer is graded apart, so their disagreement voids nothing.
    unobserved = replace(dataset, references=tuple(replace(each, observers=()) for each in dataset.references))
    selected = selection.select(unobserved, selection.three_pairs)
    compared = _in_order(dataset, selected.pairs)
    sbp, dbp = (_kindest(_all_series(compared, measure)).references for measure in JUDGED)
    pairs = (replace(each.pair, ref_sbp=s, ref_dbp=d) for each, s, d in zip(compared, sbp, dbp, strict=True))
    return Pairing(tuple(pairs), selected.exclusions, ())


def judge(evidence: Evidence) -> Judgement:
    subjects, sat = quotas.scored_subjects(evidence), procedure.sittings(evidence)
    youngest, oldest = AGES
    ages = quotas.tally(
        f"aged {youngest} to {oldest}", (each.age for each in subjects), lambda age: youngest <= age < oldest + 1
    )
    requirements = (
        *(criteria.bhs_grade(evidence, measure, PASSING_GRADES) for measure in JUDGED),
        *criteria.sample_size(evidence, JUDGED, subjects=SUBJECTS, pairs=PAIRS),
        quotas.everyone("Age", ages),
        *(
            quotas.count(bands.entries(sat, measure, band), least, topic="Pressures")
            for measure in JUDGED
            for band, least in ENTRY_SUBJECTS[measure]
        ),
        *procedure.requirements(evidence, sat),
        procedure.pairs_a_subject(sat, (selection.PAIRS_A_SUBJECT,)),
    )
    tables = (_by_observer(evidence), _by_range(sat)) if sat else ()
    note = (
        "The grades are the better observer’s, with every device reading paired either with the reference before it "
        "or with the one after, whichever set is kinder to the device. Other readings of that rule can give other "
        "grades. A or B in both SBP and DBP is a recommendation."
    )
    return Judgement(requirements, tables, notes=(note,), deviations=tuple(procedure.deviations(sat)))


def _in_order(dataset: Dataset, pairs: Sequence[Pair]) -> list[Comparison]:
    return [each for own in selection.comparisons(dataset, pairs).values() for each in own]


def _all_series(compared: Sequence[Comparison], measure: str) -> list[Series]:
    observed = any(reference.observers for each in compared for reference in each.references)
    sides = list(SIDES) if any(each.in_sequence for each in compared) else ["before"]
    devices = [values(each.pair, measure)[1] for each in compared]
    found = []
    for observer in range(2 if observed else 1):
        for side in sides:
            heard = tuple(_heard(each, measure, observer, side) for each in compared)
            found.append(Series(observer, side, heard, _graded(list(zip(heard, devices, strict=True)))))
    return found


def _heard(comparison: Comparison, measure: str, observer: int, side: str) -> float | None:
    """None unless every series has a value for this pair, so that all are graded on the same pairs."""
    sources = [each.observers if len(each.observers) == 2 else (each, each) for each in comparison.references]
    heard = [[each.sbp if measure == "sbp" else each.dbp for each in both] for both in sources]
    return None if any(None in both for both in heard) else heard[SIDES[side]][observer]


def _graded(both: Sequence[tuple[float | None, float | None]]) -> Grading:
    sizes = [abs(denoised(device - heard)) for heard, device in both if heard is not None and device is not None]
    within = (sum(size <= limit for size in sizes) for limit in bhs.LIMITS_MMHG)
    return Grading(len(sizes), tuple(100 * count / max(len(sizes), 1) for count in within))


def _kindest(series: Sequence[Series]) -> Series:
    return min(series, key=lambda each: each.grading.harshness)


def _by_observer(evidence: Evidence) -> Table:
    compared = _in_order(evidence.dataset, evidence.pairs)
    rows = []
    for measure in JUDGED:
        series = _all_series(compared, measure)
        final = _kindest(series)
        for each in series:
            name = [LABELS[measure]]
            name += [f"observer {each.observer + 1}"] if series[-1].observer else []
            name += [each.side] if series[-1].side != series[0].side else []
            kinder = each is _kindest([other for other in series if other.observer == each.observer])
            use = "Final grade" if each is final else "Observer’s grade" if kinder else "–"
            rows += [(", ".join(name), *each.grading.cells, use)] if each.grading.pairs else []
    note = "“Before” pairs each device reading with the observer’s reading before it, and “after” with the next."
    return Table("bhs-observers", "Grades by observer", ("Pairing", *GRADE_COLUMNS, "Used as"), tuple(rows), note)


def _by_range(sat: Sequence[Sitting]) -> Table:
    rows = []
    for measure in JUDGED:
        levels = [_level(each, measure) for each in sat]
        for band in RANGES[measure]:
            inside = [each for each, level in zip(sat, levels, strict=True) if level is not None and band.holds(level)]
            grading = _graded([values(one.pair, measure) for each in inside for one in each.scored])
            rows.append((f"{LABELS[measure]} {band.words}", *grading.cells))
    note = "For information only. Subjects are placed by their entry pressure, or without one by their first reference."
    title = "Grades at low, medium and high pressures"
    return Table("bhs-ranges", title, ("Range", *GRADE_COLUMNS), tuple(rows), note)


def _level(sitting: Sitting, measure: str) -> float | None:
    entry = bands.entry_pressure(sitting, measure)
    return values(sitting.scored[0].pair, measure)[0] if entry is None else entry


PROTOCOL = Protocol(
    key="bhs1993",
    label="British Hypertension Society protocol, 1993",
    pair=pair,
    judge=judge,
    sequential=True,
    method=(
        "A subject’s first three pairs are scored, and a sequence with fewer excludes the subject. R0 gives the entry "
        "pressure. Each observer is graded apart, so a reference is not void when the observers differ.",
        "For each observer, and for SBP and DBP apart, all device readings are paired with the reading before, then "
        "all with the reading after. The kinder set is kept: the better grade, then more errors within 5, 10 and "
        "15 mmHg. The better observer gives the final grade, and every other figure is computed on that set.",
        "The rules come from published papers, so a sponsor must check the choice between the references before and "
        "after, and the choice of observer, against the protocol’s own text.",
    ),
    limitations=(
        "Only the protocol’s static validation is covered, not its phases of calibration and use in the field.",
        "Choosing the kinder pairing and the better observer flatters the device, in the mean and standard deviation "
        "as well as in the grades.",
    ),
)
