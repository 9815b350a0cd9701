"""The pytest plugin of `make test-services`: it keeps the tests that touch a database or a worker."""

import os

import pytest

DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "services", "site"}


def pytest_configure():
    if not (os.environ.get("DATABASE_URL") and os.environ.get("REDIS_URL")):
        raise pytest.UsageError("Set DATABASE_URL and REDIS_URL, or use `make test-services`.")


def pytest_collection_modifyitems(items):
    items[:] = [
        item for item in items if DATABASE_FIXTURES & set(item.fixturenames) or item.get_closest_marker("django_db")
    ]
