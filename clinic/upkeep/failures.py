"""Faults of the machine, in words for whoever runs a command."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import Error as DatabaseError

from estimation.errors import InputError


@contextmanager
def explained(outcome: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        place = f" ({error.filename})" if error.filename else ""
        raise InputError(f"{outcome}: {error.strerror or error}{place}.") from None
    except DatabaseError as error:
        # Only the first line: PostgreSQL goes on to quote the row.
        first_line = str(error).partition("\n")[0]
        raise InputError(f"{outcome}: the database answered “{first_line}”.") from None
