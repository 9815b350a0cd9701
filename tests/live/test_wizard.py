"""The import wizard in Chromium, at a tablet's width, against a real worker."""

from tests.live import faults_of

WIDE = b"id,date,A1,A2,B1,B2\n007,03/02/2026,120,122,124,125\n008,04/02/2026,130,128,131,132\n"


def choose(coordinator, data):
    coordinator.follow("Import tables")
    coordinator.submit("Continue", file={"name": "ward.csv", "mimeType": "text/csv", "buffer": data})


def test_a_wide_table_is_mapped_imported_grown_and_undone(visit):
    coordinator = visit("coordinator")
    page = coordinator.page
    page.set_viewport_size({"width": 768, "height": 1024})
    coordinator.follow("New study")
    coordinator.submit("Create study", name="Wizard")
    choose(coordinator, WIDE)
    page.get_by_label("A1, A2").select_option("ref_sbp")
    page.get_by_label("B1, B2").select_option("device_sbp")
    coordinator.submit("Preview", new_device="Monitor", save_as="Ward")
    coordinator.sees("the day or the month?")
    assert faults_of(page) == []
    page.locator("[name=answer_day_first][value=yes]").check()
    coordinator.submit("Preview")
    coordinator.sees("What would be added", "3 Feb 2026")
    assert faults_of(page) == []
    coordinator.submit("Import all rows")
    coordinator.sees("Imported on")

    choose(coordinator, WIDE + b"009,05/02/2026,140,138,141,142\n")
    coordinator.sees("The saved mapping “Ward”")
    coordinator.submit("Preview")
    coordinator.sees("4 device readings and 4 references")
    coordinator.submit("Import all rows")
    coordinator.follow("Undo this import")
    coordinator.submit("Undo import", reason="Subject 009 belongs to another study")
    coordinator.sees("Undone on")
