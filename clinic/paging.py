from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest

READINGS_PER_PAGE = 30


def paged(request: HttpRequest, rows: Any, size: int = 50) -> Page:
    """The page of rows that `?page=` asks for. `parts/pager.html` draws its links."""
    return Paginator(rows, size).get_page(request.GET.get("page"))
