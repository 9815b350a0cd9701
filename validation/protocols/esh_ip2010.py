"""The European Society of Hypertension's International Protocol, revision 2010."""

from collections.abc import Sequence
from dataclasses import replace

from validation import bhs
from validation.accuracy import LABELS, values
from validation.pairing import Pairing
from validation.protocols import bands, criteria, procedure, quotas, selection
from validation.protocols.procedure import Sitting
from validation.protocols.protocol import Evidence, Judgement, Protocol
from validation.protocols.selection import PAIRS_A_SUBJECT
from validation.readings import Dataset
from validation.result import Requirement, Status
from validation.rounding import denoised

JUDGED = ("sbp", "dbp")
SUBJECTS = 33
PAIRS = 99
YOUNGEST = 25
EACH_SEX = 10
RANGES = {"sbp": bands.low_medium_high(130, 160), "dbp": bands.low_medium_high(80, 100)}
SUBJECTS_A_RANGE = 10, 12
PAIRS_A_RANGE = 22, 44
# Part 1: of the errors within 5, 10 and 15 mmHg, how many of the three counts must be reached.
PART_1 = {"two": (2, (73, 87, 96)), "all": (3, (65, 81, 93))}
CLOSE_MMHG = 5
SUBJECTS_MOSTLY_CLOSE = 24
SUBJECTS_NEVER_CLOSE = 3


def pair(dataset: Dataset) -> Pairing:
    selected = selection.select(selection.with_disagreements_void(dataset), selection.three_pairs)
    compared = selection.comparisons(dataset, selected.pairs)
    pairs = (
        replace(
            each.pair,
            ref_sbp=_nearer([reference.sbp for reference in each.references], each.pair.device_sbp),
            ref_dbp=_nearer([reference.dbp for reference in each.references], each.pair.device_dbp),
        )
        for own in compared.values()
        for each in own
    )
    return Pairing(tuple(pairs), selected.exclusions, ())


def judge(evidence: Evidence) -> Judgement:
    subjects, sat = quotas.scored_subjects(evidence), procedure.sittings(evidence)
    sizes = {measure: [_sizes(each, measure) for each in sat] for measure in JUDGED}
    ages = quotas.tally(f"aged {YOUNGEST} or over", (each.age for each in subjects), lambda age: age >= YOUNGEST)
    requirements = [
        *(each for measure in JUDGED for each in _part_1(measure, sizes[measure])),
        *(each for measure in JUDGED for each in _part_2(measure, sizes[measure])),
        *_exactly(evidence),
        quotas.everyone("Age", ages),
        *(quotas.count(sex, EACH_SEX) for sex in quotas.sexes(subjects)),
    ]
    for measure in JUDGED:
        ranges = [(bands.entries(sat, measure, band), SUBJECTS_A_RANGE) for band in RANGES[measure]]
        ranges += [(bands.references(evidence.pairs, measure, band), PAIRS_A_RANGE) for band in RANGES[measure]]
        requirements += [quotas.count(found, least, most=most, topic="Pressures") for found, (least, most) in ranges]
    requirements += [*procedure.requirements(evidence, sat), procedure.pairs_a_subject(sat, (PAIRS_A_SUBJECT,))]
    notes = []
    if len(sat) > SUBJECTS:
        notes.append(
            f"The protocol’s counts are for exactly {SUBJECTS} subjects. They are scaled up here in proportion, which "
            "can fail a device but cannot pass it."
        )
    elif 0 < len(sat) < SUBJECTS:
        notes.append(f"Until there are {SUBJECTS} subjects, a count is missed only when it can no longer be reached.")
    return Judgement(tuple(requirements), notes=tuple(notes), deviations=tuple(procedure.deviations(sat)))


def _nearer(references: Sequence[float | None], device: float | None) -> float | None:
    present = [value for value in references if value is not None]
    if len(present) < len(references):
        return None
    return present[0] if device is None else min(present, key=lambda value: abs(denoised(device - value)))


def _sizes(sitting: Sitting, measure: str) -> list[float]:
    both = (values(each.pair, measure) for each in sitting.scored)
    return [abs(denoised(device - heard)) for heard, device in both if heard is not None and device is not None]


def _part_1(measure: str, by_subject: Sequence[Sequence[float]]) -> list[Requirement]:
    sizes = [size for own in by_subject for size in own]
    counts = [sum(size <= limit for size in sizes) for limit in bhs.LIMITS_MMHG]
    total = max(len(sizes), PAIRS)
    to_come = total - len(sizes)
    found = []
    for word, (enough, minima) in PART_1.items():
        needs = [-(-least * total // PAIRS) for least in minima]
        now, at_best = (
            sum(count + more >= need for count, need in zip(counts, needs, strict=True)) for more in (0, to_come)
        )
        name = f"{LABELS[measure]} errors within {_listed(bhs.LIMITS_MMHG)} mmHg ({word} of three)"
        required = f"at least {_listed(needs)} of {total:,}"
        status = _status(certain=now >= enough, possible=at_best >= enough)
        observed = f"{_listed(counts)} of {len(sizes):,}"
        found.append(Requirement(name, required, observed, status, accuracy=True, topic="Part 1"))
    return found


def _part_2(measure: str, by_subject: Sequence[Sequence[float]]) -> list[Requirement]:
    close = [sum(size <= CLOSE_MMHG for size in own) for own in by_subject if len(own) == PAIRS_A_SUBJECT]
    total = max(len(close), SUBJECTS)
    to_come = total - len(close)
    mostly, never = sum(count >= 2 for count in close), close.count(0)
    least, most = -(-SUBJECTS_MOSTLY_CLOSE * total // SUBJECTS), SUBJECTS_NEVER_CLOSE * total // SUBJECTS
    rows = (
        ("two or three", "errors", f"at least {least:,}", mostly, _status(mostly >= least, mostly + to_come >= least)),
        ("no", "error", f"at most {most:,}", never, _status(never + to_come <= most, never <= most)),
    )
    return [
        Requirement(
            f"Subjects with {how_many} {LABELS[measure]} {noun} within {CLOSE_MMHG} mmHg",
            f"{required} of {total:,}",
            f"{count:,} of {len(close):,}",
            status,
            accuracy=True,
            topic="Part 2",
        )
        for how_many, noun, required, count, status in rows
    ]


def _exactly(evidence: Evidence) -> list[Requirement]:
    at_least = criteria.sample_size(evidence, JUDGED, subjects=SUBJECTS, pairs=PAIRS)
    totals = (len({each.subject for each in evidence.pairs}), SUBJECTS), (len(evidence.pairs), PAIRS)
    return [
        replace(each, required=f"exactly {wanted}", status="unmet" if total > wanted else each.status)
        for each, (total, wanted) in zip(at_least, totals, strict=True)
    ]


def _status(certain: bool, possible: bool) -> Status:
    return "met" if certain else "unknown" if possible else "unmet"


def _listed(counts: Sequence[int]) -> str:
    return "/".join(map(str, counts))


PROTOCOL = Protocol(
    key="esh-ip2010",
    label="ESH International Protocol, 2010",
    pair=pair,
    judge=judge,
    sequential=True,
    method=(
        "A reference is the mean of two observers, and is void where they differ by more than 4 mmHg. R0 gives the "
        "entry pressure. A subject’s first three pairs are scored, and a sequence with fewer excludes the subject.",
        "For SBP and DBP apart, a device reading is scored against the nearer in value of the references before and "
        "after it, the earlier on a tie. Part 1 counts errors, and part 2 counts subjects.",
        "The rules come from published papers, so a sponsor must check the rule for ties, the voiding of references "
        "and the rounding of observers’ means, which are not rounded here, against the protocol’s own text.",
    ),
    limitations=(
        "Scoring against the nearer reference flatters the device, in the mean and standard deviation as well as in "
        "the counts.",
        "The ESH has since replaced this protocol with the Universal Standard, ISO 81060-2, which needs 85 subjects.",
    ),
)
