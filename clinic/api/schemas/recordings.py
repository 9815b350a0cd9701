from typing import Any

from ninja import Field, Schema
from pydantic import BaseModel, StrictBool

from clinic.api.schemas.fields import UNCHANGED, Body, IdFilter, Label, Moment, Name, Number, Text, Time
from clinic.api.schemas.readings import OfSession
from clinic.jobs.models import State
from estimation.formats import Role


class UploadDetails(BaseModel):
    rate_hz: float | None = Field(None, ge=1, allow_inf_nan=False, description="For a file that does not state it.")
    started_at: Moment | None = None


class Adjustment(Body):
    gain: Number = UNCHANGED
    offset: Number = UNCHANGED
    unit: Label = UNCHANGED
    delay_s: Number = UNCHANGED


class Channels(Body):
    """What is left out stays as it was."""

    roles: dict[Role, Name] = Field(description="The name of the channel that has each role.")
    started_at: Moment = UNCHANGED
    pulse_delay_s: Number | None = Field(None, description="Null if it is unknown; 0 vouches that there is none.")
    calibration_s: int = Field(UNCHANGED, strict=True, ge=0, le=1_000_000)
    recalibrate_min: int | None = Field(None, strict=True, ge=1, le=100_000)
    sensor_site: Label = UNCHANGED
    path_length_cm: Number | None = None
    site_distance_cm: Number | None = None
    adjustments: dict[Name, Adjustment] = UNCHANGED
    acknowledged: StrictBool = Field(False, description="Accepts a channel that looks unlike its role.")
    reason: Text = Field("", description="Needed for any change after the first confirmation.")


class Channel(Schema):
    name: str
    unit: str
    rate_hz: float


class RecordingFile(Schema):
    id: int
    name: str
    size: int
    sha256: str


class Recording(Schema):
    id: int
    session_id: int
    name: str
    started_at: Time | None
    duration_s: float
    channels: list[Channel]
    roles: dict[str, str] = Field(description="A guess until `confirmed`.")
    confirmed: bool
    pulse_delay_s: float | None
    calibration_s: int
    recalibrate_min: int | None
    sensor_site: str
    path_length_cm: float | None
    site_distance_cm: float | None
    adjustments: dict[str, dict[str, Any]]
    warnings: list[str]
    void_reason: str
    files: list[RecordingFile]


class Job(Schema):
    """One analysis of a recording, a Doppler measurement or a clip."""

    id: int
    session_id: int
    recording_id: int | None
    device_id: int | None
    kind: str
    state: State
    reason: str = Field(description="Why it failed, or gave no result.")
    warnings: list[str]
    superseded: bool = Field(description="Its inputs have changed, and another job has taken its place.")
    created_at: Time
    finished_at: Time | None


class JobQuery(OfSession):
    recording_id: IdFilter | None = None
    state: State | None = None
