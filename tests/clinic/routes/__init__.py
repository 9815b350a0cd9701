"""Who may reach each route. A module for each app lists its routes; test_access.py tries them all as everyone."""

from collections.abc import Callable
from dataclasses import dataclass

COORDINATOR = frozenset({"coordinator"})
CLINICIAN = frozenset({"clinician"})
STAFF = COORDINATOR | CLINICIAN
MEMBERS = STAFF | {"sponsor"}


@dataclass(frozen=True)
class Route:
    """`record` takes `get`, which gives any fixture by its name, and returns the record whose pk is in the address."""

    name: str
    record: Callable
    allowed: frozenset


def fixture(name):
    return lambda get: get(name)
