"""IEEE 1708-2014 for wearable cuffless devices, with the 2019 amendment and two rules of the 2025 edition."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from validation import agreement
from validation.accuracy import LABELS, values
from validation.matching import step_number
from validation.phases import PHASES
from validation.protocols import procedure, quotas, timeline
from validation.protocols.limits import Limit
from validation.protocols.protocol import Evidence, Judgement, Protocol
from validation.protocols.timeline import Moment, duration
from validation.result import Requirement, Table
from validation.rounding import counted, denoised, printed, rounded

JUDGED = ("sbp", "dbp")
JUDGED_PHASES = {
    "static": "static pairs",
    "change": "pairs after an induced change",
    "recalibration": "pairs before recalibration",
}
MAD_LIMITS = {"A": Limit(5), "B": Limit(6), "C": Limit(7)}
MEAN_LIMIT = Limit(5, signed=True)  # for B and C; A implies it
SUBJECTS = 85
PAIRS_EACH = 3
EACH_SEX = 26
EACH_CATEGORY = 21
# Each category's lowest SBP and DBP. The higher of a subject's two categories counts.
CATEGORIES = {
    "under 120/80": (0, 0),
    "120–139/80–89": (120, 80),
    "140–159/90–99": (140, 90),
    "160/100 or more": (160, 100),
}
CHANGE_EDGES_MMHG = {"sbp": (15, 30), "dbp": (10, 20)}
OUTER_PERCENT, INNER_PERCENT = 13.6, 34.1
DUE_PERCENT = 90  # "just before recalibration" has no published number; this one is ours

PASSING_GRADES = "A, B or C (mean absolute difference ≤ {:g}, {:g} or {:g} mmHg; mean within ±{:g})".format(
    *(limit.most for limit in (*MAD_LIMITS.values(), MEAN_LIMIT))
)
ALL_PAIRS = "All pairs"
PROCEDURE = "Procedure"
PHASE_ADVICE = "Give each reading its phase (static, change or recalibration), in a table’s “phase” column."
CALIBRATION_ADVICE = "Give the calibration reading, in a table’s “calibration_sbp” and “calibration_dbp” columns."


@dataclass(frozen=True, slots=True)
class Cell:
    """One measure in one phase."""

    subjects: int
    pairs: int
    mad: float
    mean: float

    @property
    def grade(self) -> str:
        if not MEAN_LIMIT.allows(self.mean):
            return "D"
        return next((letter for letter, limit in MAD_LIMITS.items() if limit.allows(self.mad)), "D")


def judge(evidence: Evidence) -> Judgement:
    everything = timeline.moments(evidence)
    phases = {phase: [each for each in everything if each.phase == phase] for phase in JUDGED_PHASES}
    groups = {ALL_PAIRS: everything} | {PHASES[phase]: found for phase, found in phases.items()}
    cells = {(label, measure): _cell(found, measure) for label, found in groups.items() for measure in JUDGED}
    advice = "" if all(each.phase for each in everything) else PHASE_ADVICE
    requirements = [
        *(_graded(*key, cell, advice) for key, cell in cells.items()),
        *_sample(evidence, everything),
        *(_completed(phase, everything) for phase in JUDGED_PHASES),
        _phase_order(everything),
        _due(phases["recalibration"], evidence.dataset.settings.calibration_valid_s),
        *(each for measure in JUDGED for each in _changes(everything, measure)),
    ]
    graded = {key: cell for key, cell in cells.items() if cell}
    if not graded:
        return Judgement(tuple(requirements))
    note = f"The IEEE 1708 grade is {max(cell.grade for cell in graded.values())}, that of the worst cell."
    if len(graded) < len(cells):
        note += " Not every phase has been graded for SBP and DBP, so the full test may give a worse one."
    return Judgement(tuple(requirements), (_table(graded),), (note,), _deviations(everything))


def _cell(found: Sequence[Moment], measure: str) -> Cell | None:
    groups = timeline.errors_by_subject((each.pair for each in found), measure)
    errors = [error for group in groups for error in group]
    if len(errors) < 2:
        return None
    return Cell(len(groups), len(errors), agreement.mean([abs(each) for each in errors]), agreement.mean(errors))


def _graded(group: str, measure: str, cell: Cell | None, advice: str) -> Requirement:
    label = LABELS[measure]
    name, required = f"{label} grade ({group.lower()})", PASSING_GRADES
    if cell is None:
        lack = f"too few {label} pairs" + ("" if group == ALL_PAIRS else f" in the phase “{group.lower()}”")
        return Requirement(name, required, lack, "unknown", True, "" if group == ALL_PAIRS else advice, "Grade")
    observed = f"{cell.grade} (mean absolute difference {printed(cell.mad)}, mean {printed(cell.mean)} mmHg)"
    if cell.grade in MAD_LIMITS:
        note = MAD_LIMITS[cell.grade].rounding_note(cell.mad) or MEAN_LIMIT.rounding_note(cell.mean)
        return Requirement(name, required, observed, "met", True, note, "Grade")
    note = f"Grades B and C also need a mean {MEAN_LIMIT}." if MAD_LIMITS["C"].allows(cell.mad) else ""
    return Requirement(name, required, observed, "unmet", True, note, "Grade")


def _sample(evidence: Evidence, everything: Sequence[Moment]) -> list[Requirement]:
    subjects = quotas.scored_subjects(evidence)
    entries = _entry_pressures(evidence, everything)
    categories = [_category(*entries[each.code]) if each.code in entries else None for each in subjects]
    return [
        quotas.count(quotas.Tally("subjects", len(subjects), len(subjects)), SUBJECTS),
        *(quotas.count(each, EACH_SEX) for each in quotas.sexes(subjects)),
        *(
            quotas.count(quotas.tally(f"subjects with entry BP {label}", categories, label.__eq__), EACH_CATEGORY)
            for label in CATEGORIES
        ),
    ]


def _entry_pressures(evidence: Evidence, everything: Sequence[Moment]) -> dict[str, tuple[float, float]]:
    """R0; else the mean of the static references; else of those with no phase. An induced pressure never counts."""
    entries: dict[str, tuple[float, float]] = {}
    for phase in ("", "static"):
        pressures: dict[str, list[tuple[float, float]]] = {}
        for pair in (each.pair for each in everything if each.phase == phase):
            if pair.ref_sbp is not None and pair.ref_dbp is not None:
                pressures.setdefault(pair.subject, []).append((pair.ref_sbp, pair.ref_dbp))
        for code, both in pressures.items():
            entries[code] = agreement.mean([sbp for sbp, _ in both]), agreement.mean([dbp for _, dbp in both])
    for each in reversed(evidence.dataset.references):
        if step_number(each.step) == 0 and not each.void_reason and each.sbp is not None and each.dbp is not None:
            entries[each.subject] = each.sbp, each.dbp
    return entries


def _category(sbp: float, dbp: float) -> str:
    reached = [label for label, low in CATEGORIES.items() if rounded(sbp) >= low[0] or rounded(dbp) >= low[1]]
    return reached[-1]


def _completed(phase: str, everything: Sequence[Moment]) -> Requirement:
    whole = [each for each in everything if all(None not in values(each.pair, measure) for measure in JUDGED)]
    counts = Counter((each.pair.subject, each.phase) for each in whole)
    codes = {each.pair.subject for each in everything}
    have = sum(counts[code, phase] >= PAIRS_EACH for code in codes)
    possible = sum(counts[code, phase] + counts[code, ""] >= PAIRS_EACH for code in codes)
    whom = f"subjects with {PAIRS_EACH} {JUDGED_PHASES[phase]}"
    requirement = quotas.count(quotas.Tally(whom, have, len(codes), possible - have), SUBJECTS, topic=PROCEDURE)
    if everything and not any(each.phase for each in everything):
        return replace(requirement, observed="no phases", status="unknown", note=PHASE_ADVICE)
    return replace(requirement, note=PHASE_ADVICE) if requirement.status == "unknown" else requirement


def _phase_order(everything: Sequence[Moment]) -> Requirement:
    """On each phase's first three pairs. Where there is no time of day, the order of the records stands in for it."""
    clocked = timeline.clock_times(everything)
    untimed = {each.pair.subject for each in everything if each.phase in JUDGED_PHASES and each.time_s is None}
    places: dict[str, dict[str, list[tuple[float, int]]]] = defaultdict(lambda: defaultdict(list))
    for row, each in enumerate(everything):
        if each.phase in JUDGED_PHASES:
            by_rows = each.pair.subject in untimed
            place = 0 if by_rows else each.time_s or 0, row if by_rows or each.time_s not in clocked else 0
            places[each.pair.subject][each.phase].append(place)
    broken = []
    for code, own in sorted(places.items()):
        runs = [sorted(own[phase])[:PAIRS_EACH] for phase in JUDGED_PHASES if phase in own]
        if any(earlier[-1] >= later[0] for earlier, later in pairwise(runs)):
            broken.append(code)
    found = procedure.check("Order of phases", "static, induced change, before recalibration", places, broken, [])
    return replace(found, observed="no phases", note=PHASE_ADVICE) if everything and not places else found


def _due(found: Sequence[Moment], valid_s: float | None) -> Requirement:
    name, required = "Timing before recalibration", f"at least {DUE_PERCENT} % of the calibration’s life gone"
    if not valid_s:
        advice = "Give the time for which the maker says that a calibration is valid."
        return Requirement(name, required, "no recalibration interval", "unknown", note=advice, topic=PROCEDURE)
    due_s = valid_s * DUE_PERCENT / 100
    required = f"at least {duration(due_s)} after calibration ({DUE_PERCENT} % of {duration(valid_s)})"
    if not found:
        return Requirement(name, required, "no pairs before recalibration", "unknown", topic=PROCEDURE)
    late = quotas.tally("pairs", (each.elapsed_s for each in found), lambda age_s: denoised(age_s - due_s) >= 0)
    note = timeline.TIME_ADVICE if late.unsure else ""
    return replace(quotas.everyone(name, late, topic=PROCEDURE), required=required, note=note)


def _changes(everything: Sequence[Moment], measure: str) -> list[Requirement]:
    """A change on an edge belongs to the band further from zero, and no change counts as a rise."""
    no_phases = bool(everything) and not any(each.phase for each in everything)
    found = [each for each in everything if no_phases or each.phase == "change"]
    near, far = CHANGE_EDGES_MMHG[measure]
    bands: list[tuple[str, float, Callable[[float], bool]]] = [
        (f"falls of {near} to {far}", OUTER_PERCENT, lambda change: -far <= change <= -near),
        (f"falls of under {near}", INNER_PERCENT, lambda change: -near < change < 0),
        (f"rises of under {near}", INNER_PERCENT, lambda change: 0 <= change < near),
        (f"rises of {near} to {far}", OUTER_PERCENT, lambda change: near <= change <= far),
    ]
    pressures = [(values(each.pair, measure)[0], each.calibration[measure]) for each in found]
    changes = [None if now is None or then is None else denoised(now - then) for now, then in pressures]
    requirements = []
    for label, percent, within in bands:
        tally = quotas.tally(f"{LABELS[measure]} {label} mmHg from calibration", changes, within, "pairs")
        each = quotas.share(tally, percent, planned=SUBJECTS * PAIRS_EACH, topic="Induced change")
        if no_phases:
            note = f"{PHASE_ADVICE} {CALIBRATION_ADVICE if tally.unsure else f'Of all pairs, it is {each.observed}.'}"
            each = replace(each, observed="no phases", status="unknown", note=note, quota=None)
        elif found and tally.unsure == tally.total:
            each = replace(each, observed="no calibration readings", note=CALIBRATION_ADVICE)
        elif each.status == "unknown":
            each = replace(each, note=CALIBRATION_ADVICE)
        requirements.append(each)
    return requirements


def _deviations(everything: Sequence[Moment]) -> tuple[str, ...]:
    counts = Counter((each.pair.subject, each.phase) for each in everything if each.phase in JUDGED_PHASES)
    extra = len({code for (code, _), count in counts.items() if count > PAIRS_EACH})
    found = []
    if extra:
        found.append(f"{counted(extra, 'subject')} gave more than {PAIRS_EACH} pairs in a phase. All are scored.")
    if outside := len(everything) - counts.total():
        found.append(f"Only the grade of all pairs covers {counted(outside, 'pair')} in none of the three phases.")
    return tuple(found)


def _table(cells: dict[tuple[str, str], Cell]) -> Table:
    rows = tuple(
        (group, LABELS[measure], f"{c.subjects:,}", f"{c.pairs:,}", printed(c.mad), printed(c.mean), c.grade)
        for (group, measure), c in cells.items()
    )
    columns = ("Phase", "Measure", "Subjects", "Pairs", "Mean absolute difference", "Mean error", "Grade")
    limits = ", ".join(f"{limit.most:g} for {letter}" for letter, limit in MAD_LIMITS.items())
    note = f"In mmHg. The mean absolute difference is at most {limits}; B and C also need a mean {MEAN_LIMIT}."
    return Table("ieee-grades", "IEEE 1708 grades by phase", columns, rows, f"{note} Anything worse is D, and fails.")


PROTOCOL = Protocol(
    key="ieee1708",
    label="IEEE 1708, wearable cuffless devices",
    judge=judge,
    settings=("calibration_valid_s",),
    method=(
        "SBP and DBP are graded by mean absolute difference over all pairs and in each of three phases, under IEEE "
        "1708-2014 with its 2019 amendment. Two rules of the 2025 edition are added: grades B and C also need a mean "
        "error within ±5 mmHg, and the worst cell is the grade.",
        "A subject’s entry pressure is R0, or else the mean of their static references; the higher of its SBP and "
        "DBP categories counts. Changes from calibration are the reference’s, in the induced change phase.",
        timeline.ELAPSED_METHOD,
        "A sponsor must check against the standard’s own text the sample sizes and the 2025 rules, which are "
        "second-hand, the shares of changes from calibration, which are unconfirmed, and the reading of “just before "
        f"recalibration” as at least {DUE_PERCENT} % of the calibration’s life, which is this software’s.",
    ),
    limitations=("How changes in pressure were induced, and how the reference was measured, are not checked.",),
)
