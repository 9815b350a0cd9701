"""What a built-in method is given, and what it provides."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum
from functools import cached_property
from typing import Any

from clinic.bmode.models import Clip
from clinic.recordings.models import Analysis, DopplerMeasurement, Kind, Recording
from clinic.recordings.models.analysis import Source
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Study, Subject
from estimation.errors import InputError

Inputs = dict[str, Any]
"""Every value that a result depends on, as JSON. The analysis is run again whenever they change."""

Settings = Mapping[str, float]


class Family(Enum):
    """How the methods are grouped for choosing: a title, and what all in the group need."""

    ONE_READING = (
        "Blood pressure from an ECG and a pulse",
        "An estimate for each 20 s, from the time that the pulse takes to arrive. One calibration reading is enough.",
    )
    FITTED = (
        "Blood pressure from an ECG and a pulse, fitted to each subject",
        "These fit a curve to several calibration readings, which must be taken at clearly different pressures.",
    )
    TWO_SITE_PRESSURE = "Blood pressure from two pulses", "No ECG and no calibration."
    PWV = "Pulse wave velocity", "One value for each recording, to set against a reference PWV."
    ULTRASOUND = "Blood pressure from ultrasound", "From a Doppler measurement or a B-mode clip of an artery."

    def __init__(self, title: str, intro: str) -> None:
        self.title, self.intro = title, intro


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    default: float
    low: float
    high: float
    help: str = ""


@dataclass(frozen=True)
class Evidence:
    """What a subject has that is valid now, each in time order."""

    subject: Subject
    recordings: Sequence[Recording]
    measurements: Sequence[DopplerMeasurement]
    clips: Sequence[Clip]
    references: Sequence[CuffReference]  # those that have a time and a pressure, whatever their use
    calibrations: Sequence[CuffReference]
    groundwork: Mapping[tuple[str, int], Analysis]  # by its kind and its source's id

    @cached_property
    def beats(self) -> dict[int, int]:
        """The id of each recording's beat detection."""
        return self._ids(Kind.BEATS)

    @cached_property
    def trackings(self) -> dict[int, int]:
        """The id of each clip's tracking."""
        return self._ids(Kind.TRACKING)

    @cached_property
    def shapes(self) -> dict[int, int]:
        """The id of the shape analysis of each recording that has a pulse."""
        return self._ids(Kind.SHAPE)

    def _ids(self, kind: Kind) -> dict[int, int]:
        return {source: each.pk for (_, source), each in self.groundwork.items() if each.kind == kind}

    @property
    def sources(self) -> list[Source]:
        return [*self.recordings, *self.measurements, *self.clips]


@dataclass(frozen=True)
class Outcome:
    """Unsaved estimates, withheld ones included. There are none where the source only served to calibrate."""

    estimates: Sequence[DeviceEstimate]
    warnings: Sequence[str] = ()
    findings: Sequence[tuple[str, str]] = ()  # a label and a text for each figure found on the way
    summary: Mapping[str, Any] = field(default_factory=dict)


def uncalibrated(study: Study) -> str:
    return "It uses no calibration."


@dataclass(frozen=True)
class Training:
    """For a method whose devices each have a trained model. Training makes the device, so it is not offered."""

    gather: Callable[[Device, Subject], Inputs]  # added to the inputs of each of the subject's analyses
    describe: Callable[[Device], str]


@dataclass(frozen=True)
class Method:
    key: str
    label: str
    description: str
    family: Family
    needs: str
    source: type[Source]
    gather: Callable[[Any, Evidence], Inputs]  # takes one `source`
    estimate: Callable[[Inputs, Settings], Outcome]  # raises NoResult where no attempt can succeed
    attempts: Callable[[Inputs], list[datetime]]  # the moments that then count as withheld
    settings: tuple[Setting, ...] = ()
    calibration: Callable[[Study], str] = uncalibrated  # its scheme in that study, as a sentence
    is_default: bool = False
    training: Training | None = None

    def settings_with(self, overrides: Settings) -> dict[str, float]:
        return {setting.name: overrides.get(setting.name, setting.default) for setting in self.settings}

    def run(self, analysis: Analysis) -> Outcome:
        for setting in self.settings:
            if not setting.low <= analysis.settings[setting.name] <= setting.high:
                raise InputError(f"{setting.label} must be from {setting.low:g} to {setting.high:g}. Edit the device.")
        return self.estimate(analysis.inputs, analysis.settings)


def index_groundwork(analyses: Iterable[Analysis]) -> dict[tuple[str, int], Analysis]:
    return {(each.kind, each.source_key[1]): each for each in analyses}


def stamp(moment: datetime | None) -> str:
    """A time as inputs hold it: the same text whatever zone it came in."""
    assert moment is not None
    return moment.astimezone(UTC).isoformat()


def calibration_inputs(reference: CuffReference) -> Inputs:
    return {
        "reference": reference.pk,
        "taken_at": stamp(reference.taken_at),
        "sbp": reference.sbp,
        "dbp": reference.dbp,
    }
