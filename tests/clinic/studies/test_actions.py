from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from clinic.audit.trail import history
from clinic.studies import actions
from clinic.studies.models import CuffReference, DeviceEstimate, Study


def test_a_correction_keeps_the_old_value_the_new_one_and_the_reason(reference, coordinator):
    actions.correct_reference(reference=reference, obs1_sbp=126, obs1_dbp=80, reason="Misread", by=coordinator)
    corrected, created = history(reference)
    assert (corrected.old, corrected.new, corrected.reason) == ({"obs1_sbp": 120}, {"obs1_sbp": 126}, "Misread")
    assert (created.verb, created.actor, created.new["obs1_sbp"]) == ("created", coordinator, 120)


@pytest.mark.parametrize("reason", ["", "  "])
def test_a_correction_without_a_reason_changes_nothing(reference, coordinator, reason):
    with pytest.raises(ValidationError, match="reason"):
        actions.correct_reference(reference=reference, obs1_sbp=126, reason=reason, by=coordinator)
    assert CuffReference.objects.get().obs1_sbp == 120


def test_every_record_has_its_audit_event(study, device, subject, session, reference, reading):
    for record in (study, study.memberships.get(), device, subject, session, reference, reading):
        assert history(record).count() == 1


def test_a_void_reading_stays_and_cannot_be_corrected(reading, coordinator):
    actions.void_device_reading(reading=reading, reason="The subject spoke", by=coordinator)
    assert (DeviceEstimate.objects.count(), DeviceEstimate.objects.valid().count()) == (1, 0)
    with pytest.raises(ValidationError, match="void"):
        actions.correct_device_reading(reading=reading, sbp=130, reason="Slip", by=coordinator)


@pytest.mark.parametrize(("sbp", "dbp", "words"), [(80, 120, "swapped"), (12, 8, "between"), (1200, 80, "between")])
def test_an_impossible_reference_is_refused(session, coordinator, sbp, dbp, words):
    with pytest.raises(ValidationError, match=words):
        actions.add_reference(session=session, obs1_sbp=sbp, obs1_dbp=dbp, by=coordinator)
    assert not CuffReference.objects.exists()


def test_two_observers_give_their_mean(session, coordinator):
    values = {"obs1_sbp": 120, "obs1_dbp": 80, "obs2_sbp": 124, "obs2_dbp": 78}
    reference = actions.add_reference(session=session, by=coordinator, **values)
    assert (reference.sbp, reference.dbp) == (122, 79)


@pytest.mark.parametrize("values", [{}, {"sbp": 120, "withheld_reason": "Error 3"}])
def test_the_database_wants_either_a_value_or_a_reason(session, device, values):
    with pytest.raises(IntegrityError), transaction.atomic():
        DeviceEstimate.objects.create(session=session, device=device, **values)


def test_a_code_is_text_and_unique_in_its_study(study, subject, coordinator):
    assert actions.enrol_subject(study=study, code="7", by=coordinator).pk != subject.pk
    with pytest.raises(ValidationError, match="already has a subject"):
        actions.enrol_subject(study=study, code="007", by=coordinator)


def test_actions_check_the_role_themselves(session, clinician, outsider):
    for user in (clinician, outsider):
        with pytest.raises(PermissionDenied):
            actions.add_reference(session=session, obs1_sbp=120, obs1_dbp=80, by=user)


def test_a_reading_cannot_name_another_studys_device(session, coordinator, outsider):
    foreign = actions.add_device(study=Study.objects.get(created_by=outsider), name="Theirs", by=outsider)
    with pytest.raises(ValidationError, match="this study's hardware"):
        actions.add_device_reading(session=session, device=foreign, sbp=120, by=coordinator)


def test_a_withdrawn_subject_has_no_more_sessions(subject, coordinator):
    actions.set_subject_status(subject=subject, status="withdrawn", reason="Moved away", by=coordinator)
    with pytest.raises(ValidationError, match="withdrawn"):
        actions.open_session(subject=subject, by=coordinator)


@pytest.mark.parametrize(("days", "words"), [(0, "already has"), (-365, "Check the date"), (30, "Check the date")])
def test_a_reading_typed_twice_or_in_the_wrong_year_is_refused(reference, coordinator, days, words):
    taken_at = reference.taken_at + timedelta(days=days)
    with pytest.raises(ValidationError, match=words):
        actions.add_reference(session=reference.session, taken_at=taken_at, obs1_sbp=120, obs1_dbp=80, by=coordinator)
