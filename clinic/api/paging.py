"""Lists in the order of their ids. A page starts after an id, so records added meanwhile shift nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Field, Schema

from clinic.api.schemas.fields import LARGEST_ID

Item = TypeVar("Item")


class Paging(Schema):
    """The query of a list. A subclass adds filters, named as the ORM names them."""

    after: int = Field(0, ge=0, le=LARGEST_ID, description="Start after this id.")
    limit: int = Field(100, ge=1, le=500)

    def filters(self) -> dict[str, Any]:
        return self.model_dump(exclude={"after", "limit"}, exclude_none=True)


class Page(Schema, Generic[Item]):
    count: int = Field(description="On all pages together.")
    next: str | None = Field(description="The path and query of the next page.")
    items: list[Item]


@dataclass(frozen=True)
class Rows:
    count: int
    next: str | None
    items: Sequence[Any]


def page_of(request: HttpRequest, rows: QuerySet, paging: Paging) -> Rows:
    rows = rows.filter(**paging.filters())
    found = list(rows.filter(pk__gt=paging.after).order_by("pk")[: paging.limit + 1])
    following = None
    if len(found) > paging.limit:
        query = request.GET.copy()
        query["after"] = str(found[-2].pk)
        following = f"{request.path}?{query.urlencode()}"
    return Rows(rows.count(), following, found[: paging.limit])
