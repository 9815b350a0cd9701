"""The whole job, in Chromium, against a real site and worker."""

import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from estimation.simulation import Person, simulate, to_csv

DAY = "2026-03-02T"


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def start_study(coordinator, name, **settings):
    coordinator.follow("New study")
    coordinator.submit("Create study", name=name, **settings)
    coordinator.follow("Members")
    for role in ("clinician", "sponsor"):
        coordinator.submit("Add member", username=f"demo-{role}", role=role)
        coordinator.sees(f"is now a {role}")


def add_hardware(coordinator, name):
    coordinator.follow("Devices", "Add a device")
    coordinator.submit("Add device", name=name)


def add_method(coordinator, key, name):
    coordinator.follow("Devices")
    link = coordinator.page.locator(f"a[href$='method={key}']")
    coordinator.sees("Built-in methods")
    if not link.is_visible():
        coordinator.main.locator("details", has=link).locator("summary").click()
    link.click()
    coordinator.submit("Add method", name=name)


def open_session(coordinator, code):
    coordinator.follow("Subjects", "Enrol a subject")
    coordinator.submit("Enrol", code=code, sex="F", age=35, height_cm=170, path_length_cm=85)
    coordinator.follow("New session")
    coordinator.submit("Open session", started_at=f"{DAY}09:00")
    coordinator.sees("No references yet")
    return coordinator.page.url


def upload(coordinator, files):
    coordinator.follow("Upload a recording")
    coordinator.submit("Upload", files=files)
    coordinator.submit("Confirm and analyse")


def csv_file(name, data):
    return {"name": name, "mimeType": "text/csv", "buffer": data}


def draft_and_download(visitor):
    visitor.submit("Draft report")
    return pdf_text(visitor.download("Download PDF"))


def test_from_a_new_study_to_the_sponsors_signed_report(visit):
    coordinator = visit("coordinator")
    start_study(coordinator, "Ward 7 <study>", reference_method="one_cuff", pairing_window_s=30)
    add_hardware(coordinator, "Monitor A")
    for key, name in (("chen", "Chen"), ("pwv-group-pep", "PWV"), ("doppler-calibrated", "Doppler")):
        add_method(coordinator, key, name)
    session = open_session(coordinator, "007")

    for time, use, sbp in (
        ("09:00:10", "calibration", 120),
        ("09:00:50", "validation", 121),
        ("09:01:50", "validation", 129),
    ):
        coordinator.follow("Add a reference")
        coordinator.submit("Save reference", taken_at=DAY + time, use=use, obs1_sbp=sbp, obs1_dbp=80)
    coordinator.main.get_by_role("row", name="129/80").get_by_role("link", name="Correct").click()
    coordinator.submit("Save correction", obs1_sbp=119, reason="Misread from paper")
    for time, sbp in (("09:00:55", 123), ("09:01:55", 123)):
        coordinator.follow("Add a device reading")
        coordinator.submit("Save reading", taken_at=DAY + time, sbp=sbp, dbp=81)

    # From 120 mmHg, 4.0 → 4.1 mm and 80 → 88 cm/s is 120 + ln(4.1 × 88² / (4.0 × 80²)) / 0.017 = 132.67.
    for time, velocity, diameter in (("09:00:10", 80, 4.0), ("09:01:50", 88, 4.1)):
        coordinator.follow("Add a Doppler measurement")
        coordinator.submit(
            "Save measurement", taken_at=DAY + time, systolic_velocity_cm_s=velocity, systolic_diameter_mm=diameter
        )
        coordinator.page.wait_for_url(re.compile(r"/doppler/\d+/$"))
        coordinator.page.goto(session)
    coordinator.sees("SBP 133 mmHg")

    # 0.85 m at 7 m/s, after group A's 58.5 ms, arrives in 180 ms.
    recording = simulate(Person(pwv_m_s=7, distance_m=0.85, pep_s=0.0585), duration_s=120).recording
    upload(coordinator, csv_file("simulated.csv", to_csv(recording)))
    coordinator.sees(
        re.compile(r"arrival time 1(79|80|81) ms"), re.compile(r"(6\.9|7\.0|7\.1) m/s"), "mean of 5 estimates"
    )

    coordinator.follow("Dashboard")
    coordinator.sees("Incomplete", "at least 85")
    expect(coordinator.main.get_by_role("row", name="SBP mean error").first).to_contain_text("3.0 mmHg")
    expect(coordinator.main.locator(".js-plotly-plot").first).to_be_visible()
    coordinator.follow("Audit trail")
    coordinator.sees("Misread from paper")

    clinician = visit("clinician")
    clinician.follow("Ward 7 <study>", "Subjects", "007")
    clinician.sees("Systolic pressure", "Chen (estimate)", "Carotid–femoral, age 30–39")
    patient = clinician.page.url
    clinician.follow("Dashboard")
    assert "DRAFT" in draft_and_download(clinician).upper()
    clinician.follow("Sign report")
    clinician.submit("Sign report", password="not the password")
    clinician.sees("That is not your password")
    clinician.submit("Sign report", password=clinician.password)
    clinician.sees("Download PDF")

    sponsor = visit("sponsor")
    sponsor.follow("Ward 7 <study>", "Reports")
    signed = pdf_text(sponsor.download("Download Monitor A"))
    assert all(words in signed for words in ("Ward 7 <study>", "Demo Clinician", "Incomplete"))
    assert [sponsor.page.request.get(address).status for address in (patient, session)] == [403, 403]


@pytest.mark.parametrize(
    ("name", "figures"),
    [("bland-altman-1999.csv", ("15.7", "20.3", "16.5")), ("nhanes.csv", ("−1.3", "10.9", "42.8", "1.8", "8.8"))],
)
def test_published_readings_fail_on_the_dashboard_and_in_the_pdf(visit, reference_data, name, figures):
    coordinator = visit("coordinator")
    start_study(coordinator, name)
    add_hardware(coordinator, "Monitor")
    coordinator.follow("Import tables")
    coordinator.submit("Continue", file=reference_data / "readings" / name)
    coordinator.submit("Preview")
    coordinator.submit("Import all rows")
    coordinator.follow("See the results")
    coordinator.sees("Fail", *figures)
    text = draft_and_download(coordinator)
    assert [words for words in ("Fail", *figures) if words not in text] == []


def test_an_intensive_care_record_runs_from_its_arterial_line_to_a_report(visit, reference_data):
    coordinator = visit("coordinator")
    start_study(coordinator, "Intensive care", reference_method="arterial_line")
    add_method(coordinator, "chen", "Chen")
    session = open_session(coordinator, "1")
    upload(coordinator, sorted((reference_data / "icu" / "steady").glob("a363l.*")))
    coordinator.sees("arrival time", re.compile(r"mean of \d+ estimates"))
    coordinator.follow("Dashboard")
    assert "SBP mean error" in draft_and_download(coordinator)

    coordinator.page.goto(session)
    flat = "time_s,ECG,PPG\n" + "".join(f"{sample / 250},0,1\n" for sample in range(15_000))
    coordinator.follow("Upload a recording")
    coordinator.submit("Upload", files=csv_file("flat.csv", flat.encode()))
    coordinator.submit("Confirm and analyse", started_at=f"{DAY}10:00")
    coordinator.sees("No result", "is flat")
    expect(coordinator.main).not_to_contain_text(re.compile(r"\d+/\d+ mmHg"))


def test_the_demo_is_graded_and_says_that_it_is_simulated(visit):
    sponsor = visit("sponsor")
    sponsor.follow("Demo: upper-arm cuff monitor")
    sponsor.sees("Simulated data.", "Pass", "255 pairs from 85 subjects")
    sponsor.follow("Reports")
    assert all(words in pdf_text(sponsor.download("Download Simulated")) for words in ("81060-2", "Demo Clinician"))
    sponsor.follow("Studies", "Demo: cuffless methods over four visits")
    sponsor.sees("Simulated data.", "Fail", "Interim", re.compile("baseline", re.I))
