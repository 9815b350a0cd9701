"""The one value that the dashboard, the PDF and the JSON all show. Error is device minus reference."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["pass", "fail", "incomplete"]
Status = Literal["met", "unmet", "unknown"]
Quantity = Literal["pressure", "pwv"]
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
    arms_cm: tuple[float | None, ...] = ()  # each point's arm circumference; empty where no subject has one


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
class Agreement:
    """Bland–Altman's 95 % limits, and the 95 % confidence intervals that need at least two subjects."""

    method: str
    bias: float
    sd: float  # of one difference, allowing for repeated readings
    limits: tuple[float, float]
    bias_interval: tuple[float, float] | None = None
    lower_interval: tuple[float, float] | None = None
    upper_interval: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class ProportionalBias:
    """The line of error on level: error = intercept + slope × level."""

    slope: float
    intercept: float
    slope_interval: tuple[float, float]  # 95 %, with the subject as the independent unit

    @property
    def present(self) -> bool:
        return not self.slope_interval[0] <= 0 <= self.slope_interval[1]


@dataclass(frozen=True, slots=True)
class Accuracy:
    """The unrounded figures for one measure. Those that need two pairs or two subjects are None without them."""

    measure: str  # "sbp", "dbp", "map" or "pwv"
    label: str
    unit: str
    subjects: int
    pairs: int
    mean: float
    sd: float | None
    mad: float  # mean absolute difference
    within_5: float  # percentages within 5, 10 and 15 mmHg; for PWV, within 0.5, 1.0 and 1.5 m/s
    within_10: float
    within_15: float
    bhs_grade: str  # empty for PWV
    subject_sd: float | None
    limits_of_agreement: tuple[float, float] | None
    points: Points
    histogram: Histogram
    cumulative: Cumulative
    derived_pairs: int = 0  # pairs in which MAP, on either side, came from SBP and DBP
    subject_sd_limit: float | None = None  # only under a protocol that sets one
    agreement: Agreement | None = None  # `limits_of_agreement`, with their intervals and method
    constant_agreement: Agreement | None = None  # with readings as replicates; only for a study at rest
    proportional_bias: ProportionalBias | None = None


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
class Score:
    """One estimator's errors, in mmHg."""

    mean: float
    sd: float | None
    mad: float
    rmse: float
    bhs_grade: str


@dataclass(frozen=True, slots=True)
class Changes:
    """The points of the change plot, as columns: changes from calibration, in mmHg."""

    pair_indices: tuple[int, ...]  # into `Result.pairs`
    reference: tuple[float, ...]
    device: tuple[float, ...]
    reference_sd: float | None  # how far the reference really moved
    reference_mean_absolute: float
    reference_range: tuple[float, float]


@dataclass(frozen=True, slots=True)
class BaselineMeasure:
    """The device and the baseline on the pairs that both have."""

    measure: str  # "sbp" or "dbp"
    label: str
    subjects: int
    pairs: int
    device: Score
    baseline: Score
    rmse_difference: float  # device minus baseline: below zero, the device is better
    difference_interval: tuple[float, float] | None  # 95 %; None with too few subjects
    beats_baseline: bool  # the whole interval lies below zero
    pair_indices: tuple[int, ...]  # into `Result.pairs`
    estimates: tuple[float, ...]  # the baseline's, for those pairs
    changes: Changes | None = None  # only for a calibrated device


@dataclass(frozen=True, slots=True)
class Baseline:
    """What could be said with no sensor at all. Where it cannot be computed, `measures` is empty."""

    kind: Literal["calibration", "regression"]
    label: str
    conclusion: str  # one sentence: what the device adds, or why that cannot be said
    attempts: int
    attempts_without_estimate: int
    measures: tuple[BaselineMeasure, ...] = ()

    @property
    def percent_without_estimate(self) -> float | None:
        return 100 * self.attempts_without_estimate / self.attempts if self.attempts else None

    @property
    def beaten(self) -> bool:
        return bool(self.measures) and all(each.beats_baseline for each in self.measures)

    @property
    def sbp(self) -> BaselineMeasure | None:
        return self.measure("sbp")

    @property
    def dbp(self) -> BaselineMeasure | None:
        return self.measure("dbp")

    def measure(self, measure: str) -> BaselineMeasure | None:
        return next((each for each in self.measures if each.measure == measure), None)


@dataclass(frozen=True, slots=True)
class Comparison:
    """Several devices, and their baselines, on the references that all of them were scored against."""

    shared_references: int
    tables: tuple[Table, ...]  # one for each measure, with a row for each device and each baseline
    note: str  # what was compared, or why nothing could be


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
    obstacles: tuple[str, ...] = ()  # what keeps it from passing, a short sentence each, the gravest first
    deviations: tuple[str, ...] = ()  # also the rows of the table "deviations"
    baseline: Baseline | None = None  # for every cuffless device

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

    @property
    def pwv(self) -> Accuracy | None:
        return self.accuracy("pwv")

    def tables_in(self, section: Section) -> tuple[Table, ...]:
        return tuple(table for table in self.tables if table.section == section)

    def accuracy(self, measure: str) -> Accuracy | None:
        return next((accuracy for accuracy in self.measures if accuracy.measure == measure), None)
