"""From a video to local PWV, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from estimation.simulation import Person
from estimation.simulation.bmode import simulate_clip


def drag(page, start, end):
    stage = page.get_by_role("application", name="First frame")
    stage.scroll_into_view_if_needed()
    on_screen = "(svg, [x, y]) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM()).toJSON()"
    for point, button in ((start, page.mouse.down), (end, page.mouse.up)):
        place = stage.evaluate(on_screen, point)
        page.mouse.move(place["x"], place["y"], steps=3)
        button()


def figure(visitor, label):
    return float(visitor.main.locator(f"dt:text-is('{label}') + dd").inner_text().split()[0])


def test_a_coordinator_draws_the_ring_measures_the_scale_and_reads_local_pwv(visit, tmp_path):
    person = Person(sbp=120, dbp=80, pwv_m_s=7)
    clip = simulate_clip(person)
    clip.save(tmp_path / "carotid.mp4")
    coordinator = visit("coordinator")
    page, ring = coordinator.page, clip.ring
    coordinator.follow("New study")
    coordinator.submit("Create study", name="Carotid stiffness")
    coordinator.follow("Subjects", "Enrol a subject")
    coordinator.submit("Enrol", code="U1", sex="F", age=35)
    coordinator.follow("New session")
    coordinator.submit("Open session", started_at="2026-03-02T09:00")
    coordinator.follow("Add a reference")
    coordinator.submit("Save", taken_at="2026-03-02T09:01", obs1_sbp=120, obs1_dbp=80, obs2_sbp=120, obs2_dbp=80)
    coordinator.follow("Upload a clip")
    coordinator.submit("Upload", file=tmp_path / "carotid.mp4")
    coordinator.sees("Not marked yet")

    drag(page, (ring.x - 10, ring.y), (ring.x - 10 + ring.radius, ring.y))
    page.keyboard.press("Control+ArrowRight")
    page.keyboard.press("Shift+ArrowUp")
    typed = [float(page.locator(f"[name={name}]").input_value()) for name in ("x", "y", "radius")]
    assert typed == pytest.approx([ring.x, ring.y, ring.radius + 1], abs=0.6)
    page.get_by_label("Measure the scale").check()
    drag(page, (20, 20), (20, 220))
    coordinator.submit("Track", ruler_mm=200 * clip.mm_per_px)

    assert figure(coordinator, "Local PWV") == pytest.approx(person.pwv_m_s, rel=0.1)
    assert figure(coordinator, "Diastolic diameter") == pytest.approx(7, rel=0.05)
    coordinator.sees("Frame 0, 0.00 s")
    page.get_by_role("slider", name="Frame").fill("90")
    coordinator.sees("Frame 90, 3.00 s")
    coordinator.submit("Play")
    expect(coordinator.main).to_contain_text(re.compile(r"Frame 1\d\d, "))
    coordinator.follow("U1")
    coordinator.sees("Artery wall from B-mode", "Calibrated pressure waveform")
