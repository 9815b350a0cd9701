from datetime import timedelta

import pytest

from clinic import __version__
from clinic.audit import trail
from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.recordings.analyses import beats
from clinic.recordings.analyses.planning import on_inputs_changed
from clinic.recordings.models import Analysis
from clinic.studies import actions as studies
from tests.support import NOON


def test_a_method_added_later_runs_on_existing_recordings(record, add_method):
    record(duration_s=20)
    device = add_method("pwv-group-pep")
    run_queued()
    analysis = device.analyses.get()
    assert (analysis.state, analysis.software_version) == ("done", __version__)
    assert [(event.verb, event.actor) for event in trail.history(device.estimates.get())] == [("created", None)]


def test_a_change_that_no_analysis_reads_reruns_nothing(record, add_method, calibrate, session, coordinator):
    add_method("chen"), add_method("pwv-group-pep"), calibrate(0), record(duration_s=40)
    before = list(Analysis.objects.values_list("pk", "superseded"))
    studies.add_reference(
        session=session, taken_at=NOON + timedelta(seconds=5), obs1_sbp=130, obs1_dbp=85, by=coordinator
    )
    studies.correct_subject(subject=session.subject, weight_kg=70, reason="Weighed", by=coordinator)
    studies.correct_study(study=session.study, time_zone="Asia/Tokyo", reason="Moved", by=coordinator)
    calibrate(100)
    assert list(Analysis.objects.values_list("pk", "superseded")) == before


def test_a_corrected_calibration_replaces_only_what_used_it(record, add_method, calibrate, coordinator):
    chen, _ = add_method("chen"), add_method("pwv-group-pep")
    reference, _ = calibrate(0), record(duration_s=40)
    studies.correct_reference(reference=reference, obs1_sbp=130, reason="Misread", by=coordinator)
    assert not chen.estimates.valid().exists()
    run_queued()
    old, new = chen.estimates.order_by("id")
    assert new.sbp - old.sbp == pytest.approx(10)
    assert list(Analysis.objects.filter(superseded=True)) == [old.analysis]


def test_an_analysis_superseded_while_it_runs_stores_nothing(monkeypatch, record, coordinator):
    detect = beats.detect_beats

    def void_meanwhile(**channels):
        actions.void_recording(
            recording=Analysis.objects.get(kind="beats").recording, reason="Wrong subject", by=coordinator
        )
        return detect(**channels)

    monkeypatch.setattr(beats, "detect_beats", void_meanwhile)
    analysis = record(duration_s=20).analyses.get(kind="beats")
    assert (analysis.superseded, analysis.is_pending, analysis.timing) == (True, False, {})


def test_a_failed_analysis_can_be_run_again(monkeypatch, record, add_method, coordinator):
    device = add_method("pwv-group-pep")
    with monkeypatch.context() as patch:
        patch.setattr(beats, "detect_beats", None)
        failed = record(duration_s=20).analyses.get(state="failed")
    assert device.estimates.valid().get().withheld_reason
    actions.retry_analysis(analysis=failed, by=coordinator)
    run_queued()
    assert device.estimates.valid().get().pwv_m_s == pytest.approx(7, abs=0.3)


def test_a_voided_line_reference_stays_void_when_the_start_is_corrected(line_study, record, timeline, coordinator):
    recording = record(calibration_s=0)
    references = recording.session.references
    studies.void_reference(reference=timeline(references)[30], reason="Flushed", by=coordinator)
    later = NOON + timedelta(seconds=100)
    actions.confirm_channels(
        recording=recording, roles=recording.roles, started_at=later, reason="Slip", by=coordinator
    )
    run_queued()
    assert {time_s: each.use for time_s, each in timeline(references).items()} == {110: "validation", 150: "validation"}


def test_a_cuff_study_takes_no_references_from_a_line(record):
    assert not record(duration_s=20).session.references.exists()


def test_planning_costs_one_query_where_there_are_no_signals(subject, django_assert_num_queries):
    for affected in (subject, None):
        with django_assert_num_queries(1):
            on_inputs_changed(type(subject), study=subject.study, subject=affected)
