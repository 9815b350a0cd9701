"""Zooming, excluding a stretch and seeing the rerun, in Chromium."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from estimation.simulation import Person, simulate, to_csv
from tests.live import Site
from tests.live.test_main_job import add_method, open_session


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Without the demo, whose analyses would be ahead of ours in the queue."""
    with Site(tmp_path_factory.mktemp("home")) as running:
        yield running


def test_a_coordinator_follows_an_estimate_to_its_beats_and_excludes_them(visit, tmp_path):
    (tmp_path / "visit.csv").write_bytes(to_csv(simulate(Person(), duration_s=80, seed=1).recording))
    coordinator = visit("administrator")
    page, span = coordinator.page, coordinator.page.locator("[data-span]")
    coordinator.follow("New study")
    coordinator.submit("Create study", name="Waveforms")
    add_method(coordinator, "auto", "Arrival time")
    session = open_session(coordinator, "V1")
    coordinator.follow("Add a reference")
    readings = {"obs1_sbp": 120, "obs1_dbp": 80, "obs2_sbp": 120, "obs2_dbp": 80}
    coordinator.submit("Save", taken_at="2026-03-02T09:00:10", use="calibration", **readings)
    page.goto(session)
    coordinator.follow("Upload a recording")
    coordinator.submit("Upload", files=tmp_path / "visit.csv")
    coordinator.submit("Confirm and analyse")
    coordinator.sees("mean of 3 estimates")

    coordinator.follow("Beats")
    expect(span).to_have_text("0:00:18 to 0:00:42")
    coordinator.submit("Zoom in")
    expect(page).to_have_url(re.compile(r"start=24&end=36&mark=20.00-40.00"))
    waves = page.get_by_role("application")
    waves.press("ArrowRight")
    expect(span).to_have_text("0:00:30 to 0:00:42")
    waves.hover()
    page.mouse.wheel(0, -400)
    expect(span).to_have_text(re.compile(r"0:00:33\.\d\d to 0:00:3[78]\.\d\d"))
    waves.press("0")
    expect(page).to_have_url(re.compile(r"start=0&end=80"))

    page.get_by_label("Drag to select").check()
    box, gutter = waves.bounding_box(), 68
    for time_s, button in ((19, page.mouse.down), (41, page.mouse.up)):
        page.mouse.move(box["x"] + gutter + (box["width"] - gutter) * time_s / 80, box["y"] + 80, steps=3)
        button()
    expect(page.locator("[name=start_s]")).to_have_value(re.compile(r"0:00:(18\.9|19\.0)\d"))
    coordinator.submit("Exclude and run again", reason="Arm <b>moved</b>")
    expect(page.locator("[data-stretches]")).to_contain_text("Excluded: all channelsArm <b>moved</b>")
    expect(span).to_have_text("0:00:00 to 0:01:20")
    coordinator.sees("mean of 2 estimates, from 3 attempts")
    page.set_viewport_size({"width": 768, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    assert [each["id"] for each in Axe().run(page).response["violations"]] == []
    coordinator.follow("Recording and estimates")
    coordinator.sees("No estimate. Signal that it needs was excluded.")
