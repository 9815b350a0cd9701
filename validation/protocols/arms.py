"""The spread of arm circumferences over the cuffs, under either edition of ISO 81060-2."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

from validation.protocols import quotas
from validation.protocols.procedure import check, named
from validation.protocols.protocol import Unfit
from validation.readings import Cuff, Settings, Subject
from validation.result import Quota, Requirement
from validation.rounding import denoised

ARMS = "Arms and cuffs"
EDITIONS = {"2018": "the 2018 text", "2020": "Amendment 1:2020"}


@dataclass(frozen=True, slots=True)
class Part:
    """A part of a range, and the share of arms that it needs. An arm on an edge counts in one neighbour only."""

    name: str
    start: float
    end: float
    percent: float
    open_start: bool = False
    open_end: bool = False

    def edges_cm(self, cuff: Cuff) -> tuple[float, float]:
        width_cm = cuff.high_cm - cuff.low_cm
        return denoised(cuff.low_cm + self.start * width_cm), denoised(cuff.low_cm + self.end * width_cm)


HALVES = Part("lower half", 0, 1 / 2, 40, open_end=True), Part("upper half", 1 / 2, 1, 40)
END_QUARTERS = Part("lowest quarter", 0, 1 / 4, 20), Part("highest quarter", 3 / 4, 1, 20)
MIDDLE_QUARTERS = (
    Part("second quarter", 1 / 4, 1 / 2, 20, open_start=True, open_end=True),
    Part("third quarter", 1 / 2, 3 / 4, 20, open_end=True),
)
END_EIGHTHS = Part("lowest eighth", 0, 1 / 8, 10), Part("highest eighth", 7 / 8, 1, 10)


def requirements(subjects: Sequence[Subject], settings: Settings, planned: int) -> list[Requirement]:
    cuffs = settings.cuffs
    _require_usable(settings)
    if not cuffs:
        note = "Give each cuff’s range of arm circumferences."
        required = "spread over the cuffs’ ranges"
        return [Requirement("Arm circumferences", required, "no cuff ranges", "unknown", note=note, topic=ARMS)]
    whole = Cuff("", min(each.low_cm for each in cuffs), max(each.high_cm for each in cuffs))
    if settings.cuff_edition == "2018":
        if len(cuffs) == 1:
            return [_part(subjects, whole, part, planned) for part in (*HALVES, *END_QUARTERS, *END_EIGHTHS)]
        return [_users(subjects, cuffs, cuff, 1 / (2 * len(cuffs)), planned) for cuff in cuffs]
    parts = END_QUARTERS[0], *MIDDLE_QUARTERS, END_QUARTERS[1], *END_EIGHTHS
    found = [_part(subjects, whole, part, planned) for part in parts]
    for cuff in cuffs:
        fraction = (cuff.high_cm - cuff.low_cm) / (2 * (whole.high_cm - whole.low_cm))
        users = [each for each in subjects if _cuff_of(each, cuffs) == cuff]
        found.append(_users(subjects, cuffs, cuff, fraction, planned))
        halves = [_part(users, cuff, half, ceil(denoised(planned * fraction))) for half in HALVES]
        # A subject whose cuff is not known could move either half's share either way.
        if unsure := sum(_cuff_of(each, cuffs) is None and _might_fit(each, cuff) for each in subjects):
            halves = [_in_doubt(each, half, len(users), unsure) for each, half in zip(halves, HALVES, strict=True)]
        found += halves
    return found


def fit(subjects: Sequence[Subject], cuffs: Sequence[Cuff]) -> list[Requirement]:
    """A reading with the wrong cuff says nothing of the device as its maker means it to be used."""
    if not cuffs:
        return []
    measured = [each for each in subjects if each.arm_cm is not None]
    unmeasured = [] if measured else [each.code for each in subjects]
    found = [check("Cuff fit", "every arm within its cuff’s range", measured, _outside(subjects, cuffs), unmeasured)]
    if strangers := _strangers(subjects, cuffs):
        names = ", ".join(cuff.name for cuff in cuffs)
        found.append(check("Cuff used", f"one of the device’s ({names})", subjects, strangers, []))
    return found


def deviations(subjects: Sequence[Subject], cuffs: Sequence[Cuff]) -> list[str]:
    if not cuffs:
        return []
    found = []
    if outside := _outside(subjects, cuffs):
        found.append(f"The arm is outside the cuff’s range for {named(outside)}.")
    if strangers := _strangers(subjects, cuffs):
        found.append(f"The cuff recorded for {named(strangers)} is not one of the study’s cuffs.")
    return found


def _outside(subjects: Sequence[Subject], cuffs: Sequence[Cuff]) -> list[str]:
    def fits(subject: Subject) -> bool:
        used = _cuff_of(subject, cuffs)
        return any(_might_fit(subject, cuff) for cuff in ([used] if used else cuffs))

    return [each.code for each in subjects if not fits(each)]


def _strangers(subjects: Sequence[Subject], cuffs: Sequence[Cuff]) -> list[str]:
    """Those whose recorded cuff the device does not have. A lone cuff known only by its range could be any."""
    if len(cuffs) == 1 and cuffs[0].name in ("", f"{cuffs[0].low_cm:g}–{cuffs[0].high_cm:g} cm"):
        return []
    names = {cuff.name.strip().casefold() for cuff in cuffs}
    return [each.code for each in subjects if each.cuff.strip().casefold() not in {"", *names}]


def _require_usable(settings: Settings) -> None:
    if settings.cuff_edition not in EDITIONS:
        raise Unfit(f"There is no cuff edition “{settings.cuff_edition}”. Choose from: {', '.join(EDITIONS)}.")
    for cuff in settings.cuffs:
        if not cuff.low_cm < cuff.high_cm:
            raise Unfit(f"The range of cuff “{cuff.name}” must run from a smaller circumference to a larger one.")


def _cuff_of(subject: Subject, cuffs: Sequence[Cuff]) -> Cuff | None:
    """The only cuff, or the one recorded, or else the only one that fits the arm."""
    if len(cuffs) == 1:
        return cuffs[0]
    if name := subject.cuff.strip().casefold():
        possible = [cuff for cuff in cuffs if cuff.name.strip().casefold() == name]
    else:
        possible = [cuff for cuff in cuffs if _might_fit(subject, cuff)]
    return possible[0] if len(possible) == 1 else None


def _might_fit(subject: Subject, cuff: Cuff) -> bool:
    return subject.arm_cm is None or cuff.low_cm <= subject.arm_cm <= cuff.high_cm


def _part(subjects: Sequence[Subject], cuff: Cuff, part: Part, planned: int) -> Requirement:
    low_cm, high_cm = part.edges_cm(cuff)

    def inside(arm_cm: float) -> bool:
        on_open_edge = (part.open_start and arm_cm == low_cm) or (part.open_end and arm_cm == high_cm)
        return low_cm <= arm_cm <= high_cm and not on_open_edge

    of = f"cuff {cuff.name}" if cuff.name else "the range"
    whom = f"arms in the {part.name} of {of} ({low_cm:g}–{high_cm:g} cm)"
    found = quotas.tally(whom, (each.arm_cm for each in subjects), inside)
    return quotas.share(found, part.percent, planned=planned, topic=ARMS)


def _users(
    subjects: Sequence[Subject], cuffs: Sequence[Cuff], cuff: Cuff, fraction: float, planned: int
) -> Requirement:
    def uses(subject: Subject) -> bool | None:
        used = _cuff_of(subject, cuffs)
        return None if used is None and _might_fit(subject, cuff) else used == cuff and _might_fit(subject, cuff)

    found = quotas.tally(f"subjects with cuff {cuff.name}", map(uses, subjects), bool)
    today, ahead = (ceil(denoised(fraction * max(len(subjects), total))) for total in (1, planned))
    return replace(quotas.count(found, today, topic=ARMS), quota=Quota(found.have, ahead, found.whom))


def _in_doubt(requirement: Requirement, half: Part, users: int, unsure: int) -> Requirement:
    have = requirement.quota.have if requirement.quota else 0
    least = quotas.needed(half.percent, users + unsure)
    if have >= least or (requirement.status == "unmet" and have + unsure < least):
        return requirement
    return replace(requirement, status="unknown", observed=f"{requirement.observed}; cuff not known for {unsure:,}")
