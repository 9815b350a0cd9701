"""Two observers take one sequence at once, in two browsers, by keyboard alone."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.live import Site, Visitor

PASSWORD = "quite a long phrase"


def invite_observer(browser, first):
    first.follow("Members")
    first.submit("Add member", username="observer", role="coordinator", full_name="Second Observer")
    first.sees("/set-password/")
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(re.search(r"http\S+/set-password/\S+", first.main.inner_text())[0])
        for name in ("new_password1", "new_password2"):
            page.fill(f"[name={name}]", PASSWORD)
        page.get_by_role("button", name="Save and sign in").click()
        expect(page.locator("main")).to_contain_text("Two screens")
    first.site.sign_ins["observer"] = ("observer", PASSWORD)
    return Visitor(browser, first.site, "observer")


def key_in(visitor, step, sbp, dbp):
    visitor.sees(f"Next: {step}")
    expect(visitor.main.locator("[name=sbp]")).to_be_focused()
    with visitor.page.expect_navigation():
        visitor.page.keyboard.type(f"{sbp}\n{dbp}\n")


def serious_violations(visitor):
    found = Axe().run(visitor.page).response["violations"]
    return [each["id"] for each in found if each["impact"] in ("serious", "critical")]


def test_two_observers_take_a_sequence_blind_to_each_other(browser, tmp_path):
    with Site(tmp_path) as site:
        first = Visitor(browser, site, "administrator")
        first.follow("New study")
        first.submit("Create study", name="Two screens", protocol="iso81060-2")
        second = invite_observer(browser, first)
        first.follow("Devices", "Add a device")
        first.submit("Add device", name="Monitor A")
        first.follow("Subjects", "Enrol a subject")
        first.submit("Enrol", code="007")
        first.follow("New session")
        first.submit("Open session")
        first.follow("Start guided session")
        first.sees("Before you begin")
        second.page.set_viewport_size({"width": 768, "height": 1024})
        second.page.goto(first.page.url)
        first.submit("Begin")
        expect(second.main.get_by_role("timer")).to_have_text(re.compile(r"[45]:\d\d"))

        key_in(first, "R0", 146, 92)
        first.sees("Waiting for Second Observer")
        assert "146" not in second.main.inner_text()
        key_in(second, "R0", 132, 84)
        first.sees("Repeat R0")

        key_in(second, "R0", 84, 132)
        second.sees("looks swapped")
        assert serious_violations(second) == []
        assert second.page.evaluate("document.documentElement.scrollWidth") <= 768
        second.page.keyboard.type("\n\n \n")
        second.sees("Your value is in")
        key_in(first, "R0", 134, 84)
        for number in range(4):
            key_in(first, f"T{number}", 137, 85)
            key_in(first, f"R{number + 1}", 134, 84)
            key_in(second, f"R{number + 1}", 132, 82)

        for visitor in (first, second):
            visitor.sees("Session complete")
        first.follow("Review the readings")
        first.sees("146/92 and 132/84", "134/84 and 132/84", "137/85", "differ by more than 4 mmHg")
        for visitor in (first, second):
            visitor.page.context.close()
    assert first.errors + second.errors == []
