import pytest

from clinic.audit.models import AuditEvent
from clinic.demo.ambulatory import DIPS, wear_monitors
from clinic.demo.team import Team
from clinic.trends.visits import visits_of


def test_the_simulated_days_show_their_true_dips_and_are_audited(reference, subject, coordinator):
    wear_monitors(subject.study, Team(coordinator, coordinator, coordinator, {}))
    days = [visit.means[0].summary.day for visit in visits_of(subject) if visit.session.setting == "ambulatory"]
    assert [day.dipping for day in days] == ["dipper", "non-dipper"]
    assert [day.dip.sbp for day in days] == pytest.approx(DIPS, abs=0.05)
    assert AuditEvent.objects.filter(record_type="studies.cuffreference", verb="created").count() == 1 + 2 * 48
