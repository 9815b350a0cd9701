"""Template filters and tags available on every page."""

from datetime import datetime
from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.dateformat import format as format_date
from django.utils.html import format_html

register = template.Library()

ABSENT = "–"


@register.filter
def figure(value: float | None, places: int = 0) -> str:
    """A number to fixed places with a true minus sign, or a dash where there is none."""
    if value is None or isinstance(value, str):
        return ABSENT
    return f"{value:z.{places}f}".replace("-", "−")


@register.filter
def milliseconds(seconds: float | None, places: int = 0) -> str:
    return figure(seconds * 1000 if isinstance(seconds, int | float) else None, places)


@register.filter
def pressure(reading: Any) -> str:
    """Anything with `sbp` and `dbp`, as 120/80."""
    if reading.sbp is None and reading.dbp is None:
        return ABSENT
    return "/".join(figure(value, 1).removesuffix(".0") for value in (reading.sbp, reading.dbp))


@register.filter
def moment(value: datetime | None, layout: str = "j M Y, H:i") -> str:
    """A time in the study's zone."""
    return format_date(timezone.localtime(value), layout) if value else ABSENT


@register.filter
def clock(value: datetime | None, day: datetime | None) -> str:
    """A time of day, with its date too unless that is the date of `day`."""
    same_day = value and day and timezone.localdate(value) == timezone.localdate(day)
    return moment(value, "H:i:s" if same_day else "j M Y, H:i:s")


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, route: str, label: str) -> str:
    """A link to a study's page, marked when it is open or when the page's `section` names it."""
    current = route in (context.get("section"), context["request"].resolver_match.url_name)
    address = reverse(route, args=[context["study"].pk])
    return format_html('<a href="{}" aria-current="{}">{}</a>', address, "page" if current else "false", label)
