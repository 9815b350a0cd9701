"""Whether the readings were taken as a sequential protocol asks, as far as the records can show it."""

from collections import defaultdict
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from validation.matching import observers_disagree, step_number
from validation.protocols.protocol import Evidence
from validation.protocols.retakes import retaken
from validation.protocols.selection import Comparison, comparisons
from validation.readings import DeviceReading, Reference
from validation.result import Requirement, Status
from validation.rounding import counted

PROCEDURE = "Procedure"
ORDER = "R0 T0 R1 T1 R2 T2 R3 T3 R4"
CODES_NAMED = 5

Record = Reference | DeviceReading


@dataclass(frozen=True)
class Sitting:
    """A subject's scored pairs, all the steps of their session that were not voided, and its void references."""

    subject: str
    scored: Sequence[Comparison]
    references: Sequence[Reference]
    readings: Sequence[DeviceReading]
    void_references: Sequence[Reference]

    @property
    def in_sequence(self) -> bool:
        return self.scored[0].in_sequence

    @cached_property
    def entry(self) -> Reference | None:
        """The last R0 on which the observers agree; failing that, the last R0."""
        taken = [each for each in self.references if step_number(each.step) == 0]
        agreed = [each for each in taken if not observers_disagree(each)]
        return (agreed or taken)[-1] if taken else None

    @cached_property
    def chain(self) -> list[Record]:
        """The entry and scored readings, in the protocol's order."""
        entry_readings = [each for each in self.readings if step_number(each.step) == 0]
        chain: list[Record] = [*filter(None, [self.entry]), *entry_readings[-1:]]
        for each in self.scored:
            before, after = each.references[0], each.references[-1]
            chain += [each.reading, after] if chain and chain[-1] is before else [before, each.reading, after]
        return chain

    @cached_property
    def gaps_s(self) -> list[float | None]:
        """From each record of the chain to the next; None where a time is missing."""
        # One time on every reading is the day of the visit, and says nothing of spacing.
        if not self.in_sequence or len({each.time for each in self.chain}) == 1:
            return [None] * (len(self.chain) - 1)
        return [
            round(second.time.timestamp() - first.time.timestamp(), 3) if first.time and second.time else None
            for first, second in pairwise(self.chain)
        ]


def sittings(evidence: Evidence) -> list[Sitting]:
    references, readings, void = defaultdict(list), defaultdict(list), defaultdict(list)
    for reference in evidence.dataset.references:
        if _is_step(reference):
            references[reference.subject, reference.session].append(reference)
        elif reference.void_reason:
            void[reference.subject, reference.session].append(reference)
    for reading in evidence.dataset.readings:
        if _is_step(reading):
            readings[reading.subject, reading.session].append(reading)
    found = []
    for code, scored in sorted(comparisons(evidence.dataset, evidence.pairs).items()):
        session = code, scored[0].reading.session
        found.append(Sitting(code, scored, references[session], readings[session], void[session]))
    return found


def requirements(evidence: Evidence, sat: Sequence[Sitting]) -> list[Requirement]:
    """What all three sequential protocols ask: two observers, the order, entry readings, and no retakes."""
    unobserved = [each.subject for each in sat if not _two_observers(each)]
    method = evidence.dataset.settings.reference_method
    other_method = method not in ("", "two_observers")
    unordered = [each.subject for each in sat if not each.in_sequence]
    disordered = [each.subject for each in sat if each.in_sequence and not _in_order(each)]
    no_entry = [each.subject for each in sat if not _entered(each)]
    retook = [each.subject for each in sat if retaken(each.readings, [*each.references, *each.void_references])]
    stated = Requirement("Reference method", "two observers", method.replace("_", " "), "unmet", topic=PROCEDURE)
    return [
        *([stated] if other_method else []),
        check("Observers", "two for every reference", sat, unobserved if other_method else [], unobserved),
        check("Order of readings", ORDER, sat, disordered, unordered),
        check("Entry readings", "R0 and T0 for every subject", sat, [], no_entry),
        check("Repeated device readings", "only after a failed or void attempt, or a void reference", sat, retook, []),
    ]


def spacing(sat: Sequence[Sitting], least_s: float) -> tuple[list[Requirement], list[str]]:
    """The requirement, where any times exist, and a deviation for the subjects who lack them."""
    gaps_s = {each.subject: each.gaps_s for each in sat}
    untimed = [code for code, gaps in gaps_s.items() if None in gaps]
    shortest_s = {code: min(known) for code, gaps in gaps_s.items() if (known := [g for g in gaps if g is not None])}
    deviations = []
    if untimed:
        deviations.append(
            f"The spacing of at least {least_s:g} s between readings could not be checked for {named(untimed)}, "
            "because each reading needs its own time of day."
        )
    if not shortest_s:
        return [], deviations
    hurried = [code for code, gap_s in shortest_s.items() if gap_s < least_s]
    observed = f"{max(min(shortest_s.values()), 0):g} s at the shortest"
    status: Status = "unmet" if hurried else "met"
    note = f"Too short for {named(hurried)}." if hurried else ""
    required = f"at least {least_s:g} s"
    return [Requirement("Time between readings", required, observed, status, note=note, topic=PROCEDURE)], deviations


def deviations(sat: Sequence[Sitting]) -> list[str]:
    found = []
    if unordered := [each.subject for each in sat if not each.in_sequence]:
        found.append(
            f"For {named(unordered)}, each device reading has one reference and no place in a sequence. It is scored "
            "against that reference, as the references before and after it are not known."
        )
    if repeated := [each.subject for each in sat if _repeats(each.references) or _repeats(each.readings)]:
        found.append(f"A step was repeated for {named(repeated)}.")
    return found


def pairs_a_subject(sat: Sequence[Sitting], allowed: Sequence[int]) -> Requirement:
    others = [each.subject for each in sat if len(each.scored) not in allowed]
    return check("Pairs for each subject", " or ".join(map(str, allowed)), sat, others, [])


def check(name: str, required: str, sat: Sized, broken: Sequence[str], unsure: Sequence[str]) -> Requirement:
    """A rule that must hold for every subject, given those for whom it is broken and those for whom it is not shown."""
    status: Status = "unmet" if broken else "unknown" if unsure or not sat else "met"
    if broken:
        observed = f"broken for {named(broken)}"
    elif unsure:
        observed = f"no record of this for {counted(len(unsure), 'subject')}"
    else:
        observed = f"holds for {counted(len(sat), 'subject')}" if sat else "no subjects yet"
    note = f"Not recorded for {named(unsure)}." if 0 < len(unsure) < len(sat) and not broken else ""
    return Requirement(name, required, observed, status, note=note, topic=PROCEDURE)


def named(codes: Sequence[str]) -> str:
    """The number of subjects, with their codes where they are few."""
    subjects = counted(len(codes), "subject")
    return f"{subjects} ({', '.join(codes)})" if len(codes) <= CODES_NAMED else subjects


def _is_step(record: Record) -> bool:
    return step_number(record.step) is not None and not record.void_reason


def _two_observers(sitting: Sitting) -> bool:
    references = [reference for each in sitting.scored for reference in each.references]
    return all(sum(heard.sbp is not None for heard in each.observers) == 2 for each in references)


def _entered(sitting: Sitting) -> bool:
    return sitting.entry is not None and any(step_number(each.step) == 0 for each in sitting.readings)


def _in_order(sitting: Sitting) -> bool:
    rising = all(steps == sorted(steps) for steps in (_steps(sitting.references), _steps(sitting.readings)))
    links = zip(pairwise(sitting.chain), sitting.gaps_s, strict=True)
    return rising and all(gap_s > 0 if gap_s else _rows_rise(*link) for link, gap_s in links)


def _rows_rise(first: Record, second: Record) -> bool:
    return first.position is None or second.position is None or first.position < second.position


def _repeats(records: Sequence[Record]) -> bool:
    return len(set(_steps(records))) < len(records)


def _steps(records: Sequence[Record]) -> list[int]:
    return [step_number(each.step) or 0 for each in records]
