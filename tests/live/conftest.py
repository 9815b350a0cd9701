import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.live import Site, Visitor
from tests.scratch import scratch_services


@pytest.fixture(scope="module")
def browser():
    # One module at a time: while Playwright's event loop runs, Django refuses to use the database in this thread.
    names = (os.environ.get("PULSEPROOF_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH; see PULSEPROOF_CHROMIUM")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-gpu"]
        chromium = playwright.chromium.launch(executable_path=path, args=flags)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    with scratch_services() as services, Site(tmp_path_factory.mktemp("home"), "--demo", **services) as running:
        yield running


@pytest.fixture
def visit(browser, site):
    visitors = []

    def sign_in(role):
        visitors.append(Visitor(browser, site, role))
        return visitors[-1]

    yield sign_in
    for visitor in visitors:
        visitor.page.context.close()
    assert [error for visitor in visitors for error in visitor.errors] == []
