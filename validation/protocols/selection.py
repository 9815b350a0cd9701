"""Which of a subject's pairs a sequential protocol scores: at most three, from one session."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from validation.matching import OBSERVER_LIMIT_MMHG, observers_disagree, step_number
from validation.pairing import EXCLUDED_SUBJECT, Pairing, pair_readings
from validation.readings import Dataset, DeviceReading, Reference
from validation.result import Exclusion, Pair
from validation.rounding import counted

PAIRS_A_SUBJECT = 3
BEYOND_THREE = "Beyond the subject’s first three pairs"
OTHER_SESSION = "Outside the subject’s scored session"
UNUSED_REFERENCE = "Its device reading is not scored"


@dataclass(frozen=True, slots=True)
class Comparison:
    """A pair with its records: the references before and after it in a sequence, or else its only one."""

    pair: Pair
    reading: DeviceReading
    references: tuple[Reference, ...]

    @property
    def in_sequence(self) -> bool:
        return len(self.references) == 2

    @property
    def step(self) -> int:
        return step_number(self.reading.step) or 0


@dataclass(frozen=True, slots=True)
class Choice:
    """What a protocol keeps of one session. Where it keeps nothing, the reason excludes the subject."""

    kept: Sequence[Comparison]
    reason: str = ""


Rule = Callable[[Sequence[Comparison]], Choice]


def comparisons(dataset: Dataset, pairs: Sequence[Pair]) -> dict[str, list[Comparison]]:
    """Each subject's pairs, with their records."""
    readings = {each.id: each for each in dataset.readings}
    references = {each.id: each for each in dataset.references}
    by_subject = defaultdict(list)
    for pair in pairs:
        own = tuple(references[each] for each in pair.reference_ids)
        by_subject[pair.subject].append(Comparison(pair, readings[pair.reading_id], own))
    return dict(by_subject)


def with_disagreements_void(dataset: Dataset) -> Dataset:
    """Pairing voids a step on which the observers disagree. This does the same for references outside a sequence."""
    named = {reading.reference_id for reading in dataset.readings}
    reason = f"the observers differ by more than {OBSERVER_LIMIT_MMHG} mmHg"
    references = (
        replace(each, void_reason=each.void_reason or reason)
        if (each.id in named or step_number(each.step) is None) and observers_disagree(each)
        else each
        for each in dataset.references
    )
    return replace(dataset, references=tuple(references))


def too_few(session: Sequence[Comparison], least: int) -> Choice:
    return Choice((), f"Only {counted(len(session), 'valid pair')}; the protocol needs {least}")


def three_pairs(session: Sequence[Comparison]) -> Choice:
    return Choice(session) if len(session) == PAIRS_A_SUBJECT else too_few(session, PAIRS_A_SUBJECT)


def select(dataset: Dataset, rule: Rule) -> Pairing:
    """Pair the readings, then narrow each subject's pairs. The rule sees sequences only."""
    paired = pair_readings(dataset)
    by_subject = comparisons(dataset, paired.pairs)
    withdrawn = {each.subject for each in paired.exclusions if each.kind == "subject"}
    pairs: list[Pair] = []
    exclusions = list(paired.exclusions)
    for code in sorted({reading.subject for reading in dataset.readings} - withdrawn):
        offered = by_subject.get(code, [])
        choice, reasons = _choose(offered, rule)
        pairs += [each.pair for each in choice.kept]
        if not choice.kept:
            exclusions.append(Exclusion("subject", code, choice.reason))
        exclusions += _left_out(code, offered, choice, reasons)
    return Pairing(tuple(pairs), tuple(exclusions), paired.method)


def _choose(offered: Sequence[Comparison], rule: Rule) -> tuple[Choice, dict[str, str]]:
    """The first session that the rule accepts, and why its other readings are left out."""
    sessions = defaultdict(list)
    for each in offered:
        if each.in_sequence:
            sessions[each.reading.session].append(each)
    if not sessions:
        beyond = {each.reading.id: BEYOND_THREE for each in offered[PAIRS_A_SUBJECT:]}
        return Choice(offered[:PAIRS_A_SUBJECT], "No valid pair of readings"), beyond
    refusals = []
    for session in sessions.values():
        session.sort(key=lambda each: each.step)
        choice = rule(session[:PAIRS_A_SUBJECT])
        if choice.kept:
            return choice, {
                each.reading.id: choice.reason if place < PAIRS_A_SUBJECT else BEYOND_THREE
                for place, each in enumerate(session)
            }
        refusals.append(choice)
    return refusals[0], {}


def _left_out(code: str, offered: Sequence[Comparison], choice: Choice, reasons: dict[str, str]) -> list[Exclusion]:
    kept = {each.reading.id for each in choice.kept}
    used = {reference.id for each in choice.kept for reference in each.references}
    readings = [each.reading.id for each in offered if each.reading.id not in kept]
    references = dict.fromkeys(one.id for each in offered for one in each.references if one.id not in used)
    for_reading, for_reference = (OTHER_SESSION, UNUSED_REFERENCE) if kept else (EXCLUDED_SUBJECT, EXCLUDED_SUBJECT)
    return [
        *(Exclusion("reading", code, reasons.get(each, for_reading), each) for each in readings),
        *(Exclusion("reference", code, for_reference, each) for each in references),
    ]
