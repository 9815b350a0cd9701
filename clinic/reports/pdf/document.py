"""Everything that a report prints."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from clinic import __version__
from validation.result import Result


@dataclass(frozen=True, slots=True)
class Signature:
    name: str
    signed_at: datetime
    meaning: str


@dataclass(frozen=True, slots=True)
class Document:
    """Without a signature, the report is a draft. Times are printed in UTC."""

    result: Result
    study_name: str
    device_name: str
    device_description: str = ""
    sponsor: str = ""
    version: int | None = None
    created_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    simulated: bool = False
    inputs_sha256: str = ""
    software_version: str = __version__
    signature: Signature | None = None
    reference_method: str = ""
    reference_equipment: str = ""
    funding: str = ""
    cuffs: str = ""
    interim: bool = False  # the study is still recruiting
    changes: tuple[str, ...] = ()  # since the previous version
    deviations: str = ""  # as the coordinator typed them
