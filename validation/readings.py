"""What a validation is computed from: one device's readings, the references and the subjects."""

from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True, slots=True)
class Subject:
    code: str
    sex: str = ""  # "F", "M", or empty where unknown
    age: float | None = None
    arm_cm: float | None = None
    cuff: str = ""
    excluded_reason: str = ""  # set where the study withdrew or excluded the subject
    height_cm: float | None = None
    weight_kg: float | None = None
    group: str = ""  # in a pregnancy study: "normotensive", "hypertensive" or "pre-eclamptic"


@dataclass(frozen=True, slots=True)
class Observation:
    """One observer's auscultation, in mmHg."""

    sbp: float | None = None
    dbp: float | None = None


@dataclass(frozen=True, slots=True)
class Reference:
    """A reference reading. With observers, `sbp` and `dbp` are their means."""

    id: str
    subject: str
    sbp: float | None = None
    dbp: float | None = None
    map: float | None = None  # only where it was measured
    pwv_m_s: float | None = None
    observers: tuple[Observation, ...] = ()
    time: datetime | None = None
    session: str = ""
    step: str = ""  # R0, R1 … in a sequential session
    phase: str = ""
    calibration: bool = False  # a calibration reading is never scored
    void_reason: str = ""
    position: float | None = None  # rises down the rows of a sequence table, across references and readings


@dataclass(frozen=True, slots=True)
class DeviceReading:
    """One attempt by the device under test. An attempt that gave no number has a `withheld_reason`."""

    id: str
    subject: str
    sbp: float | None = None
    dbp: float | None = None
    map: float | None = None
    pwv_m_s: float | None = None
    time: datetime | None = None
    session: str = ""
    step: str = ""  # T0, T1 … in a sequential session
    phase: str = ""
    reference_id: str = ""  # set where the source names the reference, as a row of a pairs table does
    calibration_sbp: float | None = None
    calibration_dbp: float | None = None
    calibration_age_s: float | None = None
    withheld_reason: str = ""
    void_reason: str = ""
    position: float | None = None  # as a reference's


@dataclass(frozen=True, slots=True)
class Cuff:
    """One of the device's cuffs, and the arm circumferences that its maker allows."""

    name: str
    low_cm: float
    high_cm: float


@dataclass(frozen=True, slots=True)
class Settings:
    """The choices that a study makes before it is graded."""

    pairing_window_s: float = 120.0
    cuffless: bool = False
    reference_method: str = ""  # "two_observers", "one_cuff", "arterial_line", "finger_cuff", or empty where unknown
    cuffs: tuple[Cuff, ...] = ()
    cuff_edition: str = "2018"  # or "2020"
    population: str = "general"  # or "special", or "pregnancy"
    general_study: str = ""  # the passed general study that a special population's study follows
    change_interval_s: float | None = None  # the maker's interval within which a change must be followed
    stability_period_s: float | None = None  # the length of each period since initialisation that is judged
    calibration_valid_s: float | None = None  # when recalibration is due


@dataclass(frozen=True, slots=True)
class Dataset:
    """Each subject's references, and each subject's readings, stand in the order in which they were taken."""

    subjects: tuple[Subject, ...]
    references: tuple[Reference, ...]
    readings: tuple[DeviceReading, ...]
    settings: Settings = field(default_factory=Settings)
