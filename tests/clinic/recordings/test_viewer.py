import numpy as np
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from clinic.audit import trail
from clinic.jobs.runner import run_queued
from clinic.recordings import actions
from clinic.recordings.analyses.excluded import EXCLUDED
from clinic.recordings.storage import channel_inputs, load_channels
from clinic.recordings.viewer.beats import beat_tiles, read_beats
from clinic.recordings.viewer.forms import ElapsedField
from clinic.recordings.viewer.samples import read_trace, sample_tiles
from clinic.studies.models import CuffReference, DeviceEstimate, Study
from estimation.beats.table import Beats


@pytest.fixture
def exclude(clinician):
    def exclude(recording, start_s, end_s, by=clinician, reason="Cough", **options):
        made = actions.exclude_stretch(
            recording=recording, start_s=start_s, end_s=end_s, reason=reason, by=by, **options
        )
        run_queued()
        return made

    return exclude


@pytest.fixture
def scene(signed_in, clinician):
    def scene(recording, **span):
        client, address = signed_in(clinician), reverse("recording-scene", args=[recording.pk])
        while (answer := client.get(address, span).json())["busy"]:
            run_queued()
        return answer

    return scene


def test_any_span_gives_the_true_extremes_from_at_most_two_tiles():
    random = np.random.default_rng(1)
    samples = random.normal(size=300_001).astype("f4")
    tiles, reads = dict(sample_tiles(samples)), []
    for length in [*np.geomspace(2, 300_000, 30).astype(int), 8191, 8192]:
        first = int(random.integers(len(samples) - length))
        reads.clear()
        span = {"start_s": first, "end_s": first + length}
        trace = read_trace(lambda name: reads.append(name) or tiles[name], count=len(samples), rate_hz=1, **span)
        size, at = int(trace.step_s), round(trace.start_s - (trace.step_s - 1) / 2)
        groups = [samples[at + row * size :][:size] for row in range(len(trace.low))]
        assert len(reads) <= 2
        assert at <= first < first + length < at + size * len(groups)
        assert np.allclose(trace.low, [group.min() for group in groups], atol=1e-5)
        assert np.allclose(trace.high or trace.low, [group.max() for group in groups], atol=1e-5)


def test_every_rejected_beat_is_counted_once_at_every_zoom():
    times_s = np.arange(0.5, 7200)
    reason = np.where(np.arange(7200) % 10 == 3, "noisy", "")
    tiles = dict(beat_tiles(Beats(*[times_s] * 8, reason, 7200), 7200))
    for end_s in (60, 300, 1200, 7200):
        assert sum(each.beats for each in read_beats(tiles.get, 0, end_s).rejected) == end_s / 10
    assert read_beats(tiles.get, 299, 301).points["r_s"] == [299.5, 300.5]


def test_points_sit_on_their_waves_whatever_the_gain_and_delay(record, scene, settings, coordinator):
    settings.STORAGES = settings.STORAGES | {"default": {"BACKEND": "django.core.files.storage.InMemoryStorage"}}
    recording = record(duration_s=30)
    scene(recording)
    adjustments = {recording.roles["ecg"]: {"gain": 1000, "unit": "µV", "delay_s": 0.04}}
    changes = {"adjustments": adjustments, "pulse_delay_s": 0.1, "reason": "Stated", "by": coordinator}
    actions.confirm_channels(recording=recording, roles=recording.roles, **changes)
    lanes = {lane["role"]: lane for lane in scene(recording, start=10, end=20)["lanes"]}
    assert lanes["ECG"]["unit"] == "µV"
    assert max(lanes["ECG"]["trace"]["low"]) > 300
    for role, name in (("ECG", "r_s"), ("Pulse", "peak_s")):
        trace, points = lanes[role]["trace"], lanes[role]["points"][name]
        times_s = trace["start_s"] + trace["step_s"] * np.arange(len(trace["low"]))
        assert len(points) > 8
        for at_s in points[1:-1]:
            near = np.abs(times_s - at_s) < 0.2
            assert times_s[near][np.argmax(np.array(trace["low"])[near])] == pytest.approx(at_s, abs=0.025)
    assert recording.tile_sets.count() == 2


def test_an_exclusion_costs_its_window_until_it_is_withdrawn(
    record, add_method, calibrate, exclude, timeline, clinician
):
    add_method("auto")
    recording = record(duration_s=80)
    calibrate(10)
    before = timeline(DeviceEstimate.objects)[50].sbp
    exclusion = exclude(recording, 40, 60)
    estimates = timeline(DeviceEstimate.objects)
    assert estimates[50].withheld_reason.startswith(EXCLUDED)
    assert estimates[30].sbp
    assert estimates[70].sbp
    actions.withdraw_exclusion(exclusion=exclusion, reason="Wrong place", by=clinician)
    run_queued()
    assert timeline(DeviceEstimate.objects)[50].sbp == before
    assert {(each.actor, each.reason) for each in trail.history(exclusion)} == {
        (clinician, "Cough"),
        (clinician, "Wrong place"),
    }


def test_excluding_a_calibration_reruns_later_recordings(record, add_method, calibrate, exclude, timeline):
    add_method("auto")
    first, _ = record(duration_s=40), record(600, duration_s=20)
    calibrate(10)
    assert timeline(DeviceEstimate.objects)[610].sbp
    exclude(first, 0, 20)
    assert EXCLUDED in timeline(DeviceEstimate.objects)[610].withheld_reason


def test_attempts_say_when_the_lines_calibration_was_excluded(line_study, record, add_method, exclude, timeline):
    add_method("auto")
    recording = record(duration_s=40, calibration_s=20)
    exclude(recording, 0, 20, channel=recording.roles["arterial"])
    assert timeline(DeviceEstimate.objects)[30].withheld_reason.startswith(EXCLUDED)


def test_excluding_the_line_alone_leaves_the_beats(line_study, record, exclude, timeline, signed_in, clinician):
    recording, client = record(), signed_in(clinician)
    detection = recording.analyses.get(kind="beats")
    exclude(recording, 25, 25.5, channel=recording.roles["arterial"])
    references, line = timeline(CuffReference.objects), recording.analyses.get(kind="line", superseded=False)
    assert list(references) == [10, 50]
    assert line.left_out[0]["reason"].startswith(EXCLUDED)
    assert recording.analyses.get(kind="beats", superseded=False) == detection
    link = reverse("reference-beats", args=[references[50].pk])
    assert link in client.get(line.get_absolute_url()).text
    assert client.get(link).url.endswith("mark=40.00-60.00")


def test_an_exclusion_stays_on_its_samples_when_a_delay_changes(record, exclude, scene, coordinator):
    recording = record(duration_s=20, pulse_delay_s=0.2)
    name = recording.roles["pulse"]
    exclude(recording, 5, 8, channel=name)
    actions.confirm_channels(recording=recording, roles=recording.roles, pulse_delay_s=0, reason="None", by=coordinator)
    pulse = load_channels(channel_inputs(recording, {"pulse": name}))["pulse"]
    assert np.flatnonzero(np.isnan(pulse.samples))[[0, -1]] / pulse.rate_hz == pytest.approx([5.2, 8.2], abs=0.011)
    answer = scene(recording)
    assert [(each["start_s"], each["end_s"]) for each in answer["stretches"] if each["kind"] == "excluded"] == [
        (5.2, 8.2)
    ]


def test_what_cannot_be_excluded_is_refused(record, exclude, sponsor, study, signed_in, clinician):
    recording = record(duration_s=20)
    exclusion = exclude(recording, 1, 3)
    for span_s in ((1, 3), (5, 4), (-1, 4), (5, 21), (5, 5.1)):
        with pytest.raises(ValidationError):
            exclude(recording, *span_s)
    for options in ({"reason": " "}, {"channel": "Absent"}):
        with pytest.raises(ValidationError):
            exclude(recording, 5, 9, **options)
    with pytest.raises(PermissionDenied):
        exclude(recording, 5, 9, by=sponsor)
    Study.objects.filter(pk=study.pk).update(locked=True)
    with pytest.raises(ValidationError, match="locked"):
        exclude(recording, 5, 9)
    with pytest.raises(ValidationError, match="locked"):
        actions.withdraw_exclusion(exclusion=exclusion, reason="Wrong", by=clinician)
    assert recording.exclusions.count() == 1
    for start, end in (("nan", 1), (5, 2), (30, 40), ("", "")):
        address = reverse("recording-scene", args=[recording.pk])
        assert signed_in(clinician).get(address, {"start": start, "end": end}).status_code == 400


def test_times_are_read_as_people_type_them():
    assert {ElapsedField().clean(text) for text in ("1:02:03.5", "62:03,5", " 3723.5 ")} == {3723.5}
    for text in ("1:75", "-3", "nan", "1:2:3:4"):
        with pytest.raises(ValidationError):
            ElapsedField().clean(text)
