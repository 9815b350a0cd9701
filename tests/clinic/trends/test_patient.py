from datetime import timedelta
from io import BytesIO

from django.urls import reverse
from pypdf import PdfReader

from clinic.audit import trail
from clinic.studies import actions
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session
from clinic.trends.visits import visits_of
from tests.support import NOON


def test_a_visit_averages_each_source_apart_and_leaves_out_void_readings(session, reference, reading, coordinator):
    actions.add_reference(session=session, obs1_sbp=130, obs1_dbp=84, by=coordinator)
    slip = actions.add_reference(session=session, obs1_sbp=200, obs1_dbp=100, by=coordinator)
    actions.void_reference(reference=slip, reason="Another subject's", by=coordinator)
    (visit,) = visits_of(session.subject)
    assert [(mean.source.name, mean.sbp, mean.dbp) for mean in visit.means] == [
        ("Reference", 125, 82),
        ("Monitor A", 124, 79),
    ]


def test_pwv_is_marked_as_an_estimate_and_drawn_against_the_age_band(signed_in, clinician, coordinator, session):
    wearable = actions.add_device(study=session.study, name="Wristband", cuffless=True, by=coordinator)
    DeviceEstimate.objects.create(session=session, device=wearable, pwv_m_s=8.1, pwv_low_m_s=7.0, pwv_high_m_s=9.6)
    response = signed_in(clinician).get(session.subject.get_absolute_url())
    chart = response.context["trends"].pwv_chart
    assert [(series.name, series.y) for series in chart.series] == [("Wristband (estimate)", [8.1])]
    assert [(band.low, band.high) for band in chart.bands] == [(5.9, 8.6)]  # Antsiperov's Table 1, age 40–49
    assert "7.0 to 9.6" in response.text


def visit(subject, days, sbp, setting="office", use="validation"):
    session = Session.objects.create(subject=subject, started_at=NOON + timedelta(days=days), setting=setting)
    CuffReference.objects.create(session=session, obs1_sbp=sbp, obs1_dbp=70, use=use)


def add_methods(session, count):
    for number in range(count):
        device = Device.objects.create(study=session.study, name=f"Method {number} " + "long " * 30, cuffless=True)
        DeviceEstimate.objects.create(session=session, device=device, sbp=170, dbp=100, pwv_m_s=8)
    return device


def test_change_and_threshold_follow_the_setting_and_the_chosen_guideline(signed_in, clinician, subject):
    visit(subject, 0, 128, use="calibration")
    visit(subject, 10, 136, "home")
    visit(subject, 20, 136)
    client = signed_in(clinician)
    trends = client.get(subject.get_absolute_url()).context["trends"]
    assert [(track.pressure_change, track.latest.summary.overall.verdict) for track in trends.measured] == [
        ("+8/0", "Below 140/90"),
        ("", "At or above 135/85"),
    ]
    systolic = trends.pressure_charts[0]
    assert ([line.value for line in systolic.lines], [mark.start for mark in systolic.shades]) == ([140, 135], [NOON])
    client.get(subject.get_absolute_url(), {"guideline": "acc-aha"})
    assert "At or above 130/80" in client.get(subject.get_absolute_url()).text


def test_estimates_get_no_verdict_and_only_a_few_are_charted_at_once(signed_in, clinician, session):
    last, client = add_methods(session, 8), signed_in(clinician)
    response = client.get(session.subject.get_absolute_url())
    chart = response.context["trends"].pressure_charts[0]
    assert "At or above" not in response.text
    assert (len({series.marker for series in chart.series}), len(chart.series), chart.lines) == (3, 3, ())
    assert chart.y.range == (155, 185)
    chosen = client.get(session.subject.get_absolute_url(), {"estimates": last.pk}).context["trends"]
    assert [series.name[:8] for series in chosen.pressure_charts[0].series] == ["Method 7"]


def wear(subject, device):
    session = Session.objects.create(subject=subject, started_at=NOON, setting="ambulatory")
    times = [NOON + timedelta(minutes=30 * step) for step in range(48)]
    DeviceEstimate.objects.bulk_create(
        DeviceEstimate(session=session, device=device, taken_at=at, sbp=119 if at.hour < 6 else 140, dbp=70)
        for at in times
    )


def test_the_hours_of_sleep_can_be_stated_and_bad_ones_are_explained(signed_in, clinician, subject, device):
    wear(subject, device)
    client = signed_in(clinician)
    assert "15.0/0.0" in client.get(subject.get_absolute_url(), {"sleep": "00:00-06:00"}).text
    assert "such as 23:00-07:00" in client.get(subject.get_absolute_url(), {"sleep": "late", "day": "x"}).text


def test_a_crowded_pdf_keeps_to_one_page_and_its_download_is_audited(signed_in, clinician, session, reference, device):
    subject = session.subject
    subject.code, subject.study.simulated = "<b>" + "W" * 61, True
    subject.save()
    subject.study.save()
    add_methods(session, 12)
    wear(subject, device)
    response = signed_in(clinician).get(reverse("patient-pdf", args=[subject.pk]), {"sleep": "00:00-06:00"})
    (page,) = PdfReader(BytesIO(response.getvalue())).pages
    text = "".join(page.extract_text().split())
    assert all(words in text for words in (subject.code, "Simulateddata", "120/80", "15.0/0.0", "Estimate"))
    assert trail.history(subject).get(verb="downloaded").actor == clinician
