"""The one value that the dashboard, the PDF and the JSON all show. Error is device minus reference."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["pass", "fail", "incomplete"]
Status = Literal["met", "unmet", "unknown"]
RecordKind = Literal["subject", "reading", "reference"]
Section = Literal[
    "flow", "characteristics", "distributions", "observers", "accuracy", "baseline", "subgroups", "deviations"
]


@dataclass(frozen=True, slots=True)
class Quota:
    """A requirement that recruiting can meet, as counts."""

    have: int
    need: int
    whom: str  # such as "women" or "subjects with SBP of 160 mmHg or more"
    unit: str = "subjects"  # what is counted


@dataclass(frozen=True, slots=True)
class Requirement:
    name: str
    required: str
    observed: str
    status: Status
    accuracy: bool = False  # missing an accuracy criterion fails the device; missing another leaves it incomplete
    note: str = ""
    topic: str = ""  # the heading that it stands under, such as "Criterion 1", "Sample" or "Procedure"
    quota: Quota | None = None


@dataclass(frozen=True, slots=True)
class Exclusion:
    """A subject, a device reading or a reference that was not scored."""

    kind: RecordKind
    subject: str
    reason: str
    record_id: str = ""


@dataclass(frozen=True, slots=True)
class Pair:
    """A device reading and what it is scored against: one reference, or the mean of two. MAP is as measured."""

    subject: str
    reading_id: str
    reference_ids: tuple[str, ...]
    ref_sbp: float | None = None
    ref_dbp: float | None = None
    ref_map: float | None = None
    device_sbp: float | None = None
    device_dbp: float | None = None
    device_map: float | None = None
    ref_pwv_m_s: float | None = None
    device_pwv_m_s: float | None = None


@dataclass(frozen=True, slots=True)
class Points:
    """The points of a Bland–Altman plot, as columns."""

    pair_indices: tuple[int, ...]  # into `Result.pairs`
    levels: tuple[float, ...]  # the mean of device and reference
    errors: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Histogram:
    width: float
    centres: tuple[float, ...]
    counts: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Cumulative:
    """The percentage of pairs whose absolute error is within each limit."""

    limits: tuple[float, ...]
    percents: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Accuracy:
    """The unrounded figures for one measure. Those that need two pairs or two subjects are None without them."""

    measure: str  # "sbp", "dbp" or "map"
    label: str
    unit: str
    subjects: int
    pairs: int
    mean: float
    sd: float | None
    mad: float  # mean absolute difference
    within_5: float  # percentages
    within_10: float
    within_15: float
    bhs_grade: str
    subject_sd: float | None
    limits_of_agreement: tuple[float, float] | None
    points: Points
    histogram: Histogram
    cumulative: Cumulative
    derived_pairs: int = 0  # pairs in which MAP, on either side, came from SBP and DBP
    subject_sd_limit: float | None = None  # only under a protocol that sets one


@dataclass(frozen=True, slots=True)
class Table:
    """Figures ready to print. The first cell of a row names it."""

    key: str
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    note: str = ""
    section: Section = "accuracy"


@dataclass(frozen=True, slots=True)
class Result:
    protocol: str
    protocol_label: str
    verdict: Verdict
    headline: str
    subjects: int  # those with at least one scored pair
    pairs: tuple[Pair, ...]
    measures: tuple[Accuracy, ...]
    requirements: tuple[Requirement, ...]
    exclusions: tuple[Exclusion, ...]
    tables: tuple[Table, ...] = ()
    notes: tuple[str, ...] = ()  # to be read with the verdict
    method: tuple[str, ...] = ()
    limitations: tuple[str, ...] = ()

    @property
    def pair_count(self) -> int:
        return len(self.pairs)

    @property
    def sbp(self) -> Accuracy | None:
        return self.accuracy("sbp")

    @property
    def dbp(self) -> Accuracy | None:
        return self.accuracy("dbp")

    @property
    def map(self) -> Accuracy | None:
        return self.accuracy("map")

    def accuracy(self, measure: str) -> Accuracy | None:
        return next((accuracy for accuracy in self.measures if accuracy.measure == measure), None)
