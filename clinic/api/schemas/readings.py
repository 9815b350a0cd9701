from ninja import Field
from pydantic import StrictBool

from clinic.api.paging import Paging
from clinic.api.schemas.fields import (
    UNCHANGED,
    Body,
    Correction,
    Id,
    IdFilter,
    Label,
    Moment,
    Number,
    Text,
    Time,
    Versioned,
)
from clinic.studies.models import Use


class ReadingValues(Body):
    step: Label = Field("", description="Its place in a sequence: R0, R1 … for references, T0, T1 … for a device.")
    map: Number | None = None
    pwv_m_s: Number | None = None


class ReferenceValues(ReadingValues):
    use: Use = Field(Use.VALIDATION, validate_default=True)
    obs1_sbp: Number | None = None
    obs1_dbp: Number | None = None
    obs2_sbp: Number | None = None
    obs2_dbp: Number | None = None


class NewReference(ReferenceValues):
    taken_at: Moment


class ReferenceCorrection(ReferenceValues, Correction):
    taken_at: Moment = UNCHANGED


class DeviceReadingValues(ReadingValues):
    sbp: Number | None = None
    dbp: Number | None = None
    heart_rate: Number | None = Field(None, gt=0, le=400, description="Beats a minute.")
    asleep: StrictBool | None = None
    calibration_sbp: Number | None = None
    calibration_dbp: Number | None = None
    withheld_reason: Text = Field("", description="In place of the values, where the device gave none.")


class NewDeviceReading(DeviceReadingValues):
    device_id: Id
    taken_at: Moment


class DeviceReadingCorrection(DeviceReadingValues, Correction):
    taken_at: Moment = UNCHANGED


class Reading(Versioned):
    session_id: int
    taken_at: Time | None
    step: str
    map: float | None
    pwv_m_s: float | None
    job_id: int | None = Field(validation_alias="analysis_id", description="The job that computed it, if one did.")
    void_reason: str = Field(description="Empty unless it is void.")


class Reference(Reading):
    use: str
    obs1_sbp: float | None
    obs1_dbp: float | None
    obs2_sbp: float | None
    obs2_dbp: float | None


class DeviceReading(Reading):
    device_id: int
    is_estimate: bool = Field(description="Whether it comes from a cuffless device or a built-in method.")
    sbp: float | None
    dbp: float | None
    pwv_low_m_s: float | None
    pwv_high_m_s: float | None
    heart_rate: float | None
    asleep: bool | None
    calibration_sbp: float | None
    calibration_dbp: float | None
    calibration_age_s: float | None
    withheld_reason: str


class OfSession(Paging):
    session_id: IdFilter | None = None


class DeviceReadingQuery(OfSession):
    device_id: IdFilter | None = None
