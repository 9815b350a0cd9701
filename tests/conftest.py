import os
from pathlib import Path

import pytest
from hypothesis import settings

SLOW_FOLDERS = ("deployment", "faults", "live")

settings.register_profile("quick", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a running site go to one process, and start first, so that the quick ones fill the gaps."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group("demo" if "visit" in item.fixturenames else item.path.stem))
    items.sort(key=lambda item: ("visit" not in item.fixturenames, item.path.parent.name not in SLOW_FOLDERS))


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real public data. It is not part of the project, so tests skip without it, except in CI."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("PULSEPROOF_REFERENCE_DATA", default))
    if not folder.is_dir():
        reason = "no reference data: set PULSEPROOF_REFERENCE_DATA to its folder"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder
