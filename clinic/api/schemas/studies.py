from datetime import date
from typing import Annotated, Literal

from ninja import Field, Schema
from pydantic import AfterValidator

from clinic.api.paging import Paging
from clinic.api.schemas.fields import (
    UNCHANGED,
    Body,
    Correction,
    Day,
    IdFilter,
    Label,
    Moment,
    Number,
    Time,
    Versioned,
)
from clinic.studies import models

Conditions = Annotated[
    list[models.Condition], AfterValidator(lambda given: [each for each in models.Condition.values if each in given])
]


class Study(Schema):
    id: int
    name: str
    sponsor: str
    protocol: str
    reference_method: str
    time_zone: str
    recruiting: bool
    simulated: bool
    locked: bool


class Device(Schema):
    id: int
    study_id: int
    name: str
    description: str
    cuffless: bool
    method: str = Field(description="Empty for hardware, which alone takes readings.")


class SubjectValues(Body):
    sex: models.Subject.Sex | Literal[""] = ""
    age: Number | None = None
    height_cm: Number | None = None
    weight_kg: Number | None = None
    arm_cm: Number | None = None
    cuff: Label = ""
    path_length_cm: Number | None = None
    conditions: Conditions = []
    group: models.Subject.Group | Literal[""] = ""
    consented_on: Day | None = None


class NewSubject(SubjectValues):
    code: Label


class SubjectCorrection(SubjectValues, Correction):
    code: Label = UNCHANGED


class StatusChange(Correction):
    status: models.Subject.Status


class Subject(Versioned):
    study_id: int
    code: str
    sex: str
    age: float | None
    height_cm: float | None
    weight_kg: float | None
    arm_cm: float | None
    cuff: str
    path_length_cm: float | None
    conditions: list[str]
    group: str
    consented_on: date | None
    status: str
    status_reason: str


class SubjectQuery(Paging):
    code: Label | None = None


class SessionValues(Body):
    setting: models.Session.Setting = Field(models.Session.Setting.OFFICE, validate_default=True)
    posture: models.Session.Posture | Literal[""] = ""
    arm: models.Session.Arm | Literal[""] = ""
    phase: Label = ""


class NewSession(SessionValues):
    started_at: Moment


class SessionCorrection(SessionValues, Correction):
    started_at: Moment = UNCHANGED


class Session(Versioned):
    subject_id: int
    started_at: Time | None
    setting: str
    posture: str
    arm: str
    phase: str


class SessionQuery(Paging):
    subject_id: IdFilter | None = None
