from typing import Any

from ninja import Field, Schema

from clinic.api.schemas.fields import Time
from clinic.jobs.models import State
from clinic.reports.standing import Status


class Result(Schema):
    device_id: int
    status: str = Field(description=f"One of: {', '.join(each.name.lower() for each in Status)}.")
    reason: str = Field(description="Why there is no result, where more can be said than the status.")
    interim: bool = Field(description="The study is still recruiting.")
    simulated: bool
    result: dict[str, Any] | None = Field(
        description="What `pulseproof validate --json` prints. Null unless it matches the study's data as they are now."
    )


class Report(Schema):
    id: int
    device_id: int
    version: int
    verdict: str
    subjects: int
    pairs: int
    state: State = Field(description="Of the job that makes its PDF and its bundle.")
    drafted_at: Time
    signed_at: Time | None
    signer_name: str
    pdf_sha256: str
    bundle_sha256: str
    superseded: bool | None = Field(description="Null while the device has no current result to compare it with.")
