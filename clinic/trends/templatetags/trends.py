from typing import Any

from django import template

from validation.rounding import printed

register = template.Library()


@register.filter
def both(figures: Any, digits: int = 0) -> str:
    """Anything with `sbp` and `dbp`, rounded as it is when it is set against a threshold."""
    if figures.sbp is None and figures.dbp is None:
        return printed(None)
    return f"{printed(figures.sbp, digits)}/{printed(figures.dbp, digits)}"
