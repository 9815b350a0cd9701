import csv
import json
import re

import pytest
from django.template import Context, Template
from django.urls import reverse

from clinic.jobs.runner import run_queued
from clinic.reports.charts import Axis, Chart, Series
from clinic.reports.models import Evaluation
from clinic.studies import actions
from clinic.studies.models import CuffReference, DeviceEstimate, Session, Subject
from tests.support import NOON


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


def test_each_measure_has_three_charts(scored, sponsor, dashboard):
    figures = re.findall(r'<script type="application/json">(.*?)</script>', dashboard(sponsor).text)
    assert len(figures) == 9
    assert json.loads(figures[0])["data"][0]["y"] == [4]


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
