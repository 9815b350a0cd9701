from clinic.studies import actions
from clinic.studies.models import DeviceEstimate
from clinic.trends.visits import visits_of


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
    chart = response.context["pwv_chart"]
    assert [(series.name, series.y) for series in chart.series] == [("Wristband (estimate)", [8.1])]
    assert [(band.low, band.high) for band in chart.bands] == [(5.9, 8.6)]  # Antsiperov's Table 1, age 40–49
    assert "7.0 to 9.6" in response.text
