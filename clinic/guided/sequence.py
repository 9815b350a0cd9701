"""Where a session stands in its protocol, worked out from its readings."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from clinic.guided.models import Guide, Mode, Seat
from clinic.guided.progress import SEQUENCE
from clinic.studies.models import CuffReference, DeviceEstimate, ReferenceMethod, Study, Use
from validation.matching import observers_disagree
from validation.readings import Reference

PAIRS = 3
FIRST_REST, REST = timedelta(minutes=5), timedelta(seconds=60)


@dataclass(frozen=True, slots=True)
class Step:
    label: str
    is_reference: bool
    done: bool
    code: str = ""  # stored with the reading, in a sequence


@dataclass(frozen=True, slots=True)
class Standing:
    steps: tuple[Step, ...]
    next: Step | None
    turn: str  # changes with every attempt, so that a late entry cannot land on the wrong one
    repeat_reason: str
    last_at: datetime | None
    last_reference: CuffReference | None
    last_reading: DeviceEstimate | None  # never a sealed one
    seats_in: frozenset[str]

    @property
    def missing(self) -> list[str]:
        return [step.label for step in self.steps if not step.done]


def two_observers(study: Study) -> bool:
    return study.reference_method == ReferenceMethod.TWO_OBSERVERS and study.rules.quantity == "pressure"


def disagree(reference: CuffReference) -> bool:
    return observers_disagree(Reference(id="", subject="", observers=reference.observers))


def standing_of(guide: Guide) -> Standing:
    session = guide.session
    references = list(session.references.filter(analysis=None, use=Use.VALIDATION))
    shown = list(session.estimates.filter(analysis=None, device=guide.device))
    sealed = list(guide.sealed.all()) if guide.pk else []
    readings = shown + [
        DeviceEstimate(step=each.step, reference_id=each.reference_id, taken_at=each.taken_at, **each.values)
        for each in sealed
        if each.seat == Seat.DEVICE
    ]
    agreed = [each for each in references if not each.void_reason and not disagree(each)]
    given = [each for each in readings if _counts(each)]
    steps = _sequence(agreed, given) if session.study.rules.sequential else _pairs(agreed, given)
    # A step that was voided after later ones were taken cannot be taken again in its place.
    reached = max((index + 1 for index, step in enumerate(steps) if step.done), default=0)
    step = steps[reached] if reached < len(steps) else None
    turn = f"{reached}-{len(references)}-{len(readings)}"
    return Standing(
        steps=steps,
        next=step,
        turn=turn,
        repeat_reason=_repeat_reason(step, references, readings) if step else "",
        last_at=max((each.taken_at for each in (*references, *readings) if each.taken_at), default=None),
        last_reference=agreed[-1] if agreed else None,
        last_reading=next(filter(_counts, reversed(shown)), None),
        seats_in=frozenset(each.seat for each in sealed if each.turn == turn),
    )


def rest_ends_at(guide: Guide, standing: Standing) -> datetime | None:
    if guide.mode == Mode.PAPER:
        return None
    return standing.last_at + REST if standing.last_at else guide.begun_at + FIRST_REST


def _counts(reading: DeviceEstimate) -> bool:
    return not reading.void_reason and not reading.withheld_reason


def _sequence(references: list[CuffReference], readings: list[DeviceEstimate]) -> tuple[Step, ...]:
    taken = {each.step for each in references} | {each.step for each in readings}
    return tuple(Step(code, code.startswith("R"), code in taken, code) for code in SEQUENCE)


def _pairs(references: list[CuffReference], readings: list[DeviceEstimate]) -> tuple[Step, ...]:
    named = {each.reference_id for each in readings} & {each.pk for each in references}
    # A reading from the ordinary form names no reference, and is paired by its time.
    pairs = min(len(named) + sum(each.reference_id is None for each in readings), len(references))
    waiting = len(references) > pairs and references[-1].pk not in named
    labels = [f"{kind} {number + 1}" for number in range(PAIRS) for kind in ("Reference", "Device")]
    return tuple(Step(label, index % 2 == 0, index < 2 * pairs + waiting) for index, label in enumerate(labels))


def _repeat_reason(step: Step, references: list[CuffReference], readings: list[DeviceEstimate]) -> str:
    attempts = references if step.is_reference else readings
    if not attempts or (last := attempts[-1]).step != step.code:
        return ""
    if isinstance(last, DeviceEstimate) and last.withheld_reason:
        return "The device gave no reading"
    return last.void_reason.rstrip(".")
