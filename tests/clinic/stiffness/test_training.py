from datetime import timedelta
from functools import cache

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.urls import reverse

from clinic.audit import trail
from clinic.jobs.runner import run_queued
from clinic.recordings import actions as recordings
from clinic.recordings.methods import describe
from clinic.reports.inputs import gather
from clinic.stiffness.actions import train_model
from clinic.stiffness.examples import split
from clinic.studies import actions as studies
from estimation.formats import Recording
from estimation.simulation import Person, simulate, to_csv
from estimation.stiffness.shape import analyse_shape
from estimation.stiffness.single_site import Sample, TrainedModel, train
from tests.support import NOON
from validation import evaluate

FLAG = "Outside the training range"
TRAINING = {f"T{n:02}": (6.5 + n / 2, 64 + 5 * n % 12) for n in range(12)}  # PWV and heart rate


@cache
def finger(pwv_m_s, heart_rate, seed):
    signals = simulate(Person(pwv_m_s=pwv_m_s, heart_rate=heart_rate), duration_s=12, rate_hz=125, seed=seed).recording
    return Recording("finger", (signals.channel("PPG"),))


def estimate_without_the_site(pwv_m_s):
    def features(*person):
        return analyse_shape(finger(*person, 0).channel("PPG")).medians

    model = train(Sample(code, features(*person), person[0]) for code, person in TRAINING.items())
    return model.predict(features(pwv_m_s, 70)).value


@pytest.fixture
def visit(study, coordinator):
    """A session with a finger pulse alone, and a reference PWV an hour before it."""

    def visit(code, pwv_m_s, heart_rate=70, day=0, content=None):
        by, at = {"by": coordinator}, NOON + timedelta(days=day)
        subject = study.subjects.filter(code=code).first() or studies.enrol_subject(study=study, code=code, **by)
        session = studies.open_session(subject=subject, started_at=at, **by)
        studies.add_reference(session=session, taken_at=at - timedelta(hours=1), pwv_m_s=pwv_m_s, **by)
        file = ContentFile(content or to_csv(finger(pwv_m_s, heart_rate, day)), name="finger.csv")
        recording = recordings.upload_recording(session=session, files=[file], started_at=at, **by)
        return recordings.confirm_channels(recording=recording, roles={"pulse": "PPG"}, **by)

    studies.correct_study(study=study, protocol="artery2010", reason="Set-up", by=coordinator)
    return visit


@pytest.fixture
def twelve(visit):
    subjects = [visit(code, *person).session.subject for code, person in TRAINING.items()]
    run_queued()
    return subjects


def test_a_finger_sensor_alone_gives_the_shape_on_both_pages(visit, coordinator, signed_in):
    recording, _ = visit("A", 7, heart_rate=60), visit("A", 9, day=30)
    run_queued()
    client = signed_in(coordinator)
    page = client.get(recording.get_absolute_url())
    shape = page.context["shape"]
    assert shape.values[0].number == pytest.approx(1000, abs=25)
    assert len(shape.harmonics) == 10
    assert {"Foot", "Peak"} <= {point.label for point in shape.beat.points}
    assert "height is not known" in page.text
    trend = client.get(recording.session.subject.get_absolute_url()).context["shapes"]
    assert [value.number for value in trend.rows[0]] == pytest.approx([1000, 60_000 / 70], abs=25)
    assert trend.charts


def test_a_model_is_graded_only_on_subjects_that_it_did_not_see(twelve, visit, study, coordinator, signed_in):
    client, unseen = signed_in(coordinator), [visit("U1", 8.2), visit("U2", 10.2)]
    run_queued()
    form = {"name": "Finger", "kind": "linear", "choice": "hand", "seed": 1, "subjects": [each.pk for each in twelve]}
    assert "hx-trigger" in client.post(reverse("pwv-model-add", args=[study.pk]), form, follow=True).text
    run_queued()
    # Neither a new code, a later visit nor a useless recording makes a training subject count.
    studies.correct_subject(subject=twelve[0], code="renamed", reason="Typing error", by=coordinator)
    later, fast = visit("renamed", 7.1, day=9), visit("U3", 9.1, heart_rate=80)
    flat = "time,PPG\n" + "".join(f"{n / 100},1\n" for n in range(1000))
    visit("T01", 7, day=9, content=flat.encode()), visit("U4", 7, content=flat.replace(",1", ",2").encode())
    run_queued()

    model = study.pwv_models.get()
    dataset = gather(model.device_id).dataset
    assert {each.subject for each in dataset.readings} == {"U1", "U2", "U3", "U4"}
    assert [each.subject for each in dataset.readings if each.withheld_reason] == ["U4"]
    assert evaluate(dataset, "artery2010").subjects == 3
    for recording in unseen:
        estimate = recording.session.estimates.valid().get()
        assert estimate.reference == recording.session.references.get()
        assert estimate.pwv_m_s == pytest.approx(estimate_without_the_site(estimate.reference.pwv_m_s), abs=0.02)
    assert "12 recordings from 12 subjects" in describe(model.device)
    assert "helped to train" in client.get(later.get_absolute_url()).text
    for recording, flagged in ((fast, True), (unseen[0], False)):
        for record in (recording, recording.session.subject):
            assert (FLAG in client.get(record.get_absolute_url()).text) == flagged

    page = client.get(model.get_absolute_url()).text
    assert "guessing the mean" in page
    assert "hx-trigger" not in page
    downloaded = TrainedModel.from_json(client.get(reverse("pwv-model-file", args=[model.pk])).content)
    assert downloaded.subjects == tuple(TRAINING)
    assert {event.verb for event in trail.history(model)} == {"created", "trained", "downloaded"}
    with pytest.raises(TypeError, match="never changes"):
        model.save()
    studies.void_reference(reference=unseen[0].session.references.get(), reason="Probe slipped", by=coordinator)
    run_queued()
    assert unseen[0].session.estimates.valid().get().reference is None


def test_training_refuses_too_few_subjects_and_a_name_that_was_taken(twelve, study, coordinator, signed_in):
    form = {"name": "Finger", "kind": "anfis", "choice": "split", "seed": 1}
    page = signed_in(coordinator).post(reverse("pwv-model-add", args=[study.pk]), form)
    assert "needs at least 24 training subjects, and has 12" in page.text
    asked = {"study": study, "name": "Finger", "kind": "linear", "by": coordinator}
    with pytest.raises(ValidationError, match="no session with a usable pulse"):
        train_model(subjects=[*twelve, studies.enrol_subject(study=study, code="new", by=coordinator)], **asked)
    model = train_model(subjects=twelve, **asked)
    studies.add_device(study=study, name="Finger", by=coordinator)
    run_queued()
    model.refresh_from_db()
    assert (model.state, model.device, model.fitted) == ("no_result", None, "")
    assert "already has a device" in model.reason


def test_the_method_is_not_offered_without_a_model(study, coordinator, signed_in):
    client = signed_in(coordinator)
    assert "method=pwv-single-site" not in client.get(reverse("devices", args=[study.pk])).text
    assert client.get(reverse("device-add", args=[study.pk]), {"method": "pwv-single-site"}).status_code == 404


def test_a_split_follows_its_seed_and_leaves_subjects_to_grade():
    chosen = split(range(50), needed=12, seed=1)
    assert len(chosen) == 30
    assert chosen == split(range(49, -1, -1), needed=12, seed=1) != split(range(50), needed=12, seed=2)
    assert len(split(range(15), needed=12, seed=1)) == 12
