import csv
import json
import re
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.template import Context, Template
from django.urls import reverse

from clinic.jobs.queue import requeue
from clinic.jobs.runner import run_queued
from clinic.recordings.models import Analysis, DopplerMeasurement
from clinic.reports.charts import Axis, Chart, Series
from clinic.reports.models import Evaluation
from clinic.studies import actions
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session, Study, Subject
from tests.support import NOON
from validation import PROTOCOLS, Unfit


@pytest.fixture
def dashboard(study, signed_in):
    return lambda user, **query: signed_in(user).get(reverse("dashboard", args=[study.pk]), query)


def test_bland_and_altmans_machine_fails_with_the_known_figures(reference_data, study, device, sponsor, dashboard):
    sessions = {}
    with (reference_data / "readings" / "bland-altman-1999.csv").open() as file:
        for row in csv.DictReader(file):
            code = row["subject"]
            if code not in sessions:
                sessions[code] = Session.objects.create(subject=Subject.objects.create(study=study, code=code))
            heard = {name: row[name] for name in ("obs1_sbp", "obs2_sbp")}
            reference = CuffReference.objects.create(session=sessions[code], **heard)
            DeviceEstimate.objects.create(
                session=sessions[code], device=device, reference=reference, sbp=row["device_sbp"]
            )
    run_queued()
    page = dashboard(sponsor).text
    # Computed independently: mean 15.663, SD 20.255, and 16.47, 38.43 and 56.86 % within the limits.
    assert all(figure in page for figure in ("15.7", "20.3", "16.5 %", "38.4 %", "56.9 %"))
    assert page.index("<h2>Fail</h2>") < page.index("Requirements") < page.index("Bland–Altman plot")


def plotted(page):
    return [json.loads(each) for each in re.findall(r'<script type="application/json">(.*?)</script>', page)]


def test_a_point_leads_staff_to_its_reading_and_reference(scored, reading, reference, clinician, dashboard, signed_in):
    points = plotted(dashboard(clinician).text)[0]["data"][0]
    assert points["y"] == [4]
    response = signed_in(clinician).get(points["customdata"][0], follow=True)
    assert response.redirect_chain[0][0] == f"{reading.session.get_absolute_url()}#reading-{reading.pk}"
    assert f'#reference-{reference.pk}">120/80 mmHg' in response.text


def test_a_computed_estimate_leads_to_its_analysis(scored, session, reading, clinician, signed_in):
    doppler = DopplerMeasurement.objects.create(session=session, taken_at=NOON)
    analysis = Analysis.objects.create(session=session, doppler=doppler, kind="device", state="done")
    DeviceEstimate.objects.update(analysis=analysis)
    response = signed_in(clinician).get(reverse("reading-point", args=[reading.pk]))
    assert response.url == f"{analysis.get_absolute_url()}?page=1#reading-{reading.pk}"


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_no_subject_code_or_link_reaches_a_sponsor(study, device, coordinator, sponsor, signed_in, protocol):
    Study.objects.update(protocol=protocol)
    Device.objects.update(cuffless=True, change_interval_s=60, stability_period_h=1)
    for number in range(4):
        session = Session.objects.create(subject=Subject.objects.create(study=study, code=f"Secret{number}"))
        for step in range(5):
            at = {"session": session, "taken_at": NOON + timedelta(seconds=40 * step), "pwv_m_s": 7 + step}
            sbp = 120 + 5 * step * number
            heard = {"obs1_sbp": sbp, "obs1_dbp": 80, "obs2_sbp": sbp + 2 * number, "obs2_dbp": 80}
            CuffReference.objects.create(step=f"R{step}", **heard, **at)
            DeviceEstimate.objects.create(device=device, step=f"T{step}", sbp=124, dbp=79, **at)
    run_queued()
    assert Evaluation.objects.get().state != "failed"
    for route in ("dashboard", "side-by-side"):
        page = signed_in(sponsor).get(reverse(route, args=[study.pk])).text
        assert not re.findall(r".{0,40}(?:Secret|/point/|/subjects/|/sessions/).{0,40}", page)


def test_results_are_interim_while_the_study_recruits(study, scored, coordinator, sponsor, dashboard):
    assert "Interim" in dashboard(sponsor).text
    actions.correct_study(study=study, recruiting=False, reason="Complete", by=coordinator)
    run_queued()
    assert "Interim" not in dashboard(sponsor).text


def test_devices_stand_side_by_side_with_the_baseline(study, scored, session, coordinator, sponsor, signed_in):
    watch = actions.add_device(study=study, name="Watch", cuffless=True, by=coordinator)
    calibration = {"calibration_sbp": 111, "calibration_dbp": 70}
    DeviceEstimate.objects.create(session=session, device=watch, taken_at=NOON, sbp=127, dbp=80, **calibration)
    run_queued()
    comparison = signed_in(sponsor).get(reverse("side-by-side", args=[study.pk])).context["comparison"]
    table = comparison.tables[0]
    assert [row[table.columns.index("Mean error")] for row in table.rows] == ["4.0", "7.0", "−9.0"]


def test_data_that_do_not_fit_end_the_evaluation_with_the_reason(scored, sponsor, dashboard, monkeypatch):
    monkeypatch.setattr("clinic.reports.evaluating.evaluate", Mock(side_effect=Unfit("No reading has a step.")))
    requeue(scored.evaluation)
    run_queued()
    assert Evaluation.objects.values_list("state", "reason", "result").get() == (
        "no_result",
        "No reading has a step.",
        None,
    )
    assert "No reading has a step." in dashboard(sponsor).text


def test_artery_judges_pwv_and_not_pressure(study, scored, reading, reference, coordinator, dashboard):
    why = {"reason": "PWV study", "by": coordinator}
    actions.correct_study(study=study, protocol="artery2010", **why)
    run_queued()
    assert "No PWV verdict" in dashboard(coordinator).text
    actions.correct_reference(reference=reference, pwv_m_s=7, **why)
    actions.correct_device_reading(reading=reading, pwv_m_s=7.5, **why)
    run_queued()
    assert plotted(dashboard(coordinator).text)[0]["data"][0]["y"] == [0.5]


def test_an_updating_result_is_hidden_and_polled_for(scored, reading, coordinator, dashboard):
    actions.correct_device_reading(reading=reading, sbp=130, reason="Misread", by=coordinator)
    page = dashboard(coordinator).text
    assert ("Updating" in page, "hx-trigger" in page, "Requirements" in page) == (True, True, False)
    run_queued()
    page = dashboard(coordinator).text
    assert ("Updating" in page, "hx-trigger" in page, "Requirements" in page) == (False, False, True)


def test_only_staff_are_led_from_an_unscored_record_to_its_patient(scored, reading, coordinator, sponsor, dashboard):
    actions.void_device_reading(reading=reading, reason="<b>Slipped</b>", by=coordinator)
    run_queued()
    link = f'href="{reading.session.subject.get_absolute_url()}"'
    assert link in dashboard(coordinator).text
    page = dashboard(sponsor).text
    assert link not in page
    assert "&lt;b&gt;Slipped" in page


def test_a_device_that_gives_only_pwv_has_no_verdict(device, session, coordinator, dashboard):
    actions.add_device_reading(session=session, device=device, taken_at=NOON, pwv_m_s=7.5, by=coordinator)
    run_queued()
    page = dashboard(coordinator).text
    assert "No blood-pressure verdict" in page
    assert "Draft report" not in page


def test_an_empty_study_tells_each_role_what_comes_next(coordinator, sponsor, dashboard):
    assert "Add a device" in dashboard(coordinator).text
    assert "once a coordinator has added a device" in dashboard(sponsor).text


@pytest.mark.parametrize("wanted", ["999999", "x", ""])
def test_an_unknown_device_is_not_found(device, sponsor, dashboard, wanted):
    assert dashboard(sponsor, device=wanted).status_code == 404


def test_a_failed_evaluation_says_so_and_can_be_retried(scored, coordinator, dashboard, signed_in):
    Evaluation.objects.update(state="failed", reason="The worker stopped.")
    page = dashboard(coordinator).text
    assert "The worker stopped." in page
    assert "Requirements" not in page
    signed_in(coordinator).post(reverse("evaluation-retry", args=[scored.evaluation.pk]))
    run_queued()
    assert "Requirements" in dashboard(coordinator).text


def test_text_in_a_chart_cannot_end_its_script():
    hostile = '"</script><img>'
    chart = Chart(hostile, hostile, Axis(hostile), Axis("y"), (Series(hostile, [1], [2]),))
    html = Template("{% load charts %}{% chart it %}").render(Context({"it": chart}))
    assert html.count("</script>") == 1
    assert "<img>" not in html
