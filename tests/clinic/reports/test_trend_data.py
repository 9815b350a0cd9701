from datetime import timedelta

from clinic.reports.inputs import gather
from clinic.studies import actions
from tests.support import NOON


def test_home_and_ambulatory_readings_are_validated_only_where_they_have_a_partner(session, device, coordinator):
    day, home = (
        actions.open_session(subject=session.subject, started_at=NOON, setting=setting, by=coordinator)
        for setting in ("ambulatory", "home")
    )
    for visit, minute in ((session, 0), (day, 30), (day, 60), (home, 90)):
        at = NOON + timedelta(minutes=minute)
        actions.add_reference(session=visit, taken_at=at, obs1_sbp=100 + minute, obs1_dbp=70, by=coordinator)
    for visit, minute in ((session, 10), (day, 32), (day, 45), (home, 61), (home, 93)):
        at = NOON + timedelta(minutes=minute)
        actions.add_device_reading(session=visit, device=device, taken_at=at, sbp=100 + minute, dbp=70, by=coordinator)

    dataset = gather(device.pk).dataset  # the pairing window is two minutes
    assert [each.sbp - 100 for each in dataset.references] == [0, 30, 60]
    assert [each.sbp - 100 for each in dataset.readings] == [10, 32, 61]
