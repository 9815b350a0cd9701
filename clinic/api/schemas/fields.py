"""What the API takes as a number, a text or a time. Nothing is coerced or guessed."""

from datetime import UTC, date, datetime
from typing import Annotated, Any

from ninja import Schema
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    WithJsonSchema,
)

LARGEST_ID = 2**53 - 1  # the last integer that every JSON reader keeps exact
UNCHANGED: Any = None  # the default of a field that may be left out, and may not be null


def _without_nul(text: str) -> str:
    if "\0" in text:
        raise ValueError("Text cannot hold a NUL character.")
    return text


def _moment(sent: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(sent)
    except (TypeError, ValueError):
        raise ValueError("Write the time as 2026-03-02T12:00:00+01:00.") from None
    if moment.tzinfo is None:
        raise ValueError("The time needs its offset from UTC, such as +01:00 or Z.")
    _check_year(moment)
    return moment.astimezone(UTC)


def _day(sent: Any) -> date:
    try:
        day = date.fromisoformat(sent)
    except (TypeError, ValueError):
        raise ValueError("Write the date as 2026-03-02.") from None
    _check_year(day)
    return day


def _check_year(day: date) -> None:
    if not 1900 <= day.year < 3000:
        raise ValueError("Check the year.")


# Pydantic refuses a lone surrogate in any text that has a constraint.
Name = Annotated[str, StringConstraints(max_length=500), AfterValidator(_without_nul)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=500), AfterValidator(_without_nul)]
Label = Annotated[str, StringConstraints(strip_whitespace=True, max_length=64), AfterValidator(_without_nul)]
Reason = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500), AfterValidator(_without_nul)
]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Id = Annotated[int, Field(strict=True, ge=0, le=LARGEST_ID)]
IdFilter = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Moment = Annotated[datetime, BeforeValidator(_moment)]
Day = Annotated[date, BeforeValidator(_day)]
# Django's encoder would round to the millisecond, and a time sent back would then be another time.
Time = Annotated[
    datetime, PlainSerializer(datetime.isoformat), WithJsonSchema({"type": "string", "format": "date-time"})
]


class Body(BaseModel):
    """A misspelt field is refused, since ignoring it would lose a value."""

    model_config = ConfigDict(extra="forbid", use_enum_values=True)

    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)


class Explained(Body):
    reason: Reason = Field(description="Kept in the audit trail.")


class Correction(Explained):
    version: Id | None = Field(None, description="The version that you read. If it has changed since, you get 409.")


class Versioned(Schema):
    id: int
    version: int
