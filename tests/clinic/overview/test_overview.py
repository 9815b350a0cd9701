from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from clinic.jobs.runner import run_queued
from clinic.reports.actions import draft_report
from clinic.studies import actions
from validation import PROTOCOLS
from validation.recruitment import whom_next
from validation.result import Quota, Requirement


def test_the_group_furthest_behind_is_recruited_first():
    quotas = [Quota(40, 85, "subjects"), Quota(120, 255, "pairs", "pairs"), Quota(20, 26, "men"), Quota(2, 26, "women")]
    requirements = [Requirement("", "", "", "unmet", quota=quota) for quota in [*quotas, Quota(9, 9, "large arms")]]
    assert whom_next(requirements) == ["Women: 24 more.", "Men: 6 more.", "Subjects: 45 more in all."]


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_new_study_shows_the_quotas_to_come(signed_in, coordinator, protocol):
    study = actions.create_study(name="New", protocol=protocol, by=coordinator)
    assert "more in all" in signed_in(coordinator).get(reverse("recruitment", args=[study.pk])).text


def test_the_board_counts_scored_subjects(signed_in, coordinator, study, reference, reading):
    run_queued()
    page = signed_in(coordinator).get(reverse("recruitment", args=[study.pk])).text
    assert "1 of 85" in page
    assert "Subjects: 84 more in all." in page


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ({"sort": "-age"}, ["B2", "007", "A1", "C3"]),
        ({"sex": "M", "age": "70 or over"}, ["B2"]),
        ({"q": "a"}, ["A1"]),
        ({"seen": "yes"}, ["007"]),
        ({"sort": "password", "sex": "?"}, ["007", "A1", "B2", "C3"]),
    ],
)
def test_subjects_are_searched_filtered_and_sorted(signed_in, coordinator, study, session, query, codes):
    for code, age in (("A1", 29), ("B2", 70), ("C3", None)):
        actions.enrol_subject(study=study, code=code, sex="M", age=age, by=coordinator)
    rows = signed_in(coordinator).get(reverse("subjects", args=[study.pk]), query).context["rows"]
    assert [subject.code for subject in rows] == codes


def test_the_to_do_list_follows_calibrations_and_reports(signed_in, coordinator, study, session, reference, reading):
    def waiting():
        piles = signed_in(coordinator).get(reverse("todo", args=[study.pk])).context["piles"]
        return {pile.key for pile, _, tasks in piles if tasks}

    def calibrate(visit, taken_at):
        actions.add_reference(session=visit, taken_at=taken_at, use="calibration", obs1_sbp=118, by=coordinator)

    assert waiting() == set()
    calibrate(session, session.started_at - timedelta(hours=1))
    run_queued()
    draft_report(device=reading.device, by=coordinator)
    assert waiting() == {"calibrations", "reports"}
    calibrate(actions.open_session(subject=session.subject, by=coordinator), timezone.now())
    assert "calibrations" not in waiting()
