"""Which analyses a subject should have. What differs from the plan is superseded; the rest is left alone."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.bmode.models import Clip
from clinic.jobs.models import PENDING, State
from clinic.jobs.queue import enqueue
from clinic.recordings.methods import METHODS
from clinic.recordings.methods.doppler_cohort import COHORT, fingerprint_without, fingerprints, study_pairs
from clinic.recordings.methods.method import Evidence, index_groundwork, stamp
from clinic.recordings.methods.timed import TIMED_ROLES, signal_inputs
from clinic.recordings.models import Analysis, DopplerMeasurement, Kind, Recording
from clinic.recordings.roles import reads_line
from clinic.recordings.storage import channel_inputs
from clinic.studies.models import CuffReference, Study, Subject, Use
from clinic.studies.signals import inputs_changed


def on_inputs_changed(sender: type, *, study: Study, subject: Subject | None, **_: Any) -> None:
    if sender is Analysis:
        return  # our own news for the reports, sent when the plan was already up to date
    subjects = Subject.objects.filter(study=study, **({"pk": subject.pk} if subject else {}))
    recordings, measurements, clips = (
        Exists(model.objects.filter(session__subject=OuterRef("pk"))) for model in (Recording, DopplerMeasurement, Clip)
    )
    with_signals = list(subjects.filter(recordings | measurements | clips))
    for each in with_signals:
        if plan(each.pk):
            inputs_changed.send(Analysis, study=study, subject=each)
    if with_signals and refresh_cohort(study):
        inputs_changed.send(Analysis, study=study, subject=None)


@transaction.atomic
def plan(subject_pk: int) -> bool:
    """Bring a subject's analyses up to date, and say whether that changed any."""
    subjects = Subject.objects.select_for_update(of=("self",), no_key=True).select_related("study")
    subject = subjects.get(pk=subject_pk)
    valid = {"session__subject": subject, "void_reason": ""}
    confirmed = Recording.objects.filter(confirmed=True, **valid).defer("previews")
    recordings = list(confirmed.select_related("study").prefetch_related("exclusions"))
    measurements = list(DopplerMeasurement.objects.filter(**valid))
    clips = list(Clip.objects.filter(confirmed=True, **valid))
    current = Analysis.objects.filter(session__subject=subject, superseded=False)

    trackings = (Analysis.of(clip, kind=Kind.TRACKING, settings=clip.tracking_settings) for clip in clips)
    wanted = [*_signal_analyses(recordings, subject), *_doppler_analyses(measurements), *trackings]
    changed = _reconcile(current.filter(device=None), wanted)
    groundwork = list(current.filter(device=None))
    timed = CuffReference.objects.valid().filter(taken_at__isnull=False, **valid)
    references = [reference for reference in timed if reference.sbp is not None]
    evidence = Evidence(
        subject=subject,
        recordings=recordings,
        measurements=measurements,
        clips=clips,
        references=references,
        calibrations=[reference for reference in references if reference.use == Use.CALIBRATION],
        groundwork=index_groundwork(groundwork),
    )
    # Methods wait for the groundwork, such as beats and references from a line. The last to finish plans again.
    ready = not any(each.is_pending for each in groundwork)
    return _reconcile(current.exclude(device=None), _device_analyses(evidence), start=ready) or changed


def refresh_cohort(study: Study) -> bool:
    """Replace the cohort analyses whose fit is out of date, and say whether there were any.

    They read the cohort when they run, so one that is still queued needs no replacing, however many changes come.
    While signals are being read nothing is replaced: the last to finish calls this again.
    """
    current = Analysis.objects.filter(session__subject__study=study, superseded=False)
    fitted = current.filter(method=COHORT.key, summary__has_key="cohort")
    if not fitted.exists() or current.filter(device=None, state__in=PENDING).exists():
        return False
    by_subject = fingerprints(study_pairs(study.pk))
    wanted = cache(lambda subject_pk: fingerprint_without(subject_pk, by_subject))
    rows = fitted.select_related("session__subject__study")
    stale = [each for each in rows if each.summary["cohort"] != wanted(each.session.subject_id)]
    for analysis in stale:
        supersede(analysis, reason="The other subjects' data changed.")
        recipe = {name: getattr(analysis, name) for name in ("kind", "device_id", "method", "settings", "inputs")}
        _start(Analysis(session_id=analysis.session_id, doppler_id=analysis.doppler_id, **recipe))
    return bool(stale)


def _doppler_analyses(measurements: Sequence[DopplerMeasurement]) -> Iterator[Analysis]:
    for each in measurements:
        for kind, file_pk, names in (
            (
                Kind.VELOCITY,
                each.velocity_file_id,
                ("carrier_mhz", "angle_deg", "trace_channel", "trace_unit", "trace_rate_hz"),
            ),
            (Kind.ECHOES, each.echo_file_id, ("echo_sampling_mhz", "echo_line_rate_hz")),
        ):
            if file_pk:
                settings = {name: value for name in names if (value := getattr(each, name)) not in (None, "")}
                yield Analysis.of(each, kind=kind, settings=settings, inputs={"file": file_pk})


def _signal_analyses(recordings: Sequence[Recording], subject: Subject) -> Iterator[Analysis]:
    for recording in recordings:
        settings = {"pulse_delay_s": recording.pulse_delay_s}
        yield Analysis.of(recording, kind=Kind.BEATS, settings=settings, inputs=signal_inputs(recording, TIMED_ROLES))
        if (pulse := signal_inputs(recording, ["pulse"]))["channels"]:
            yield Analysis.of(recording, kind=Kind.SHAPE, inputs=pulse | {"subject": {"height_cm": subject.height_cm}})
        if reads_line(recording.study) and "arterial" in recording.roles:
            inputs = channel_inputs(recording, {"arterial": recording.roles["arterial"]})
            inputs["started_at"] = stamp(recording.started_at)
            scheme = {"calibration_s": recording.calibration_s, "recalibrate_min": recording.recalibrate_min}
            yield Analysis.of(recording, kind=Kind.LINE, settings=scheme, inputs=inputs)


def _device_analyses(evidence: Evidence) -> Iterator[Analysis]:
    for device in evidence.subject.study.devices.filter(method__in=METHODS):
        method = METHODS[device.method]
        learnt = method.training.gather(device, evidence.subject) if method.training else {}
        for source in (each for each in evidence.sources if isinstance(each, method.source)):
            yield Analysis.of(
                source,
                kind=Kind.DEVICE,
                device=device,
                method=method.key,
                settings=method.settings_with(device.settings),
                inputs=method.gather(source, evidence) | learnt,
            )


def _reconcile(current: Iterable[Analysis], wanted: Iterable[Analysis], *, start: bool = True) -> bool:
    missing = {_place(analysis): analysis for analysis in wanted}
    changed = False
    for analysis in current:
        planned = missing.get(_place(analysis))
        if planned and _recipe(planned) == _recipe(analysis):
            del missing[_place(analysis)]
        else:
            supersede(analysis, reason="Its inputs changed." if planned else "It no longer applies.")
            changed = True
    for analysis in missing.values() if start else ():
        _start(analysis)
        changed = True
    return changed


def _start(analysis: Analysis) -> None:
    analysis.save()
    enqueue(analysis)


def _place(analysis: Analysis) -> tuple[object, ...]:
    return analysis.kind, analysis.source_key, analysis.device_id


def _recipe(analysis: Analysis) -> tuple[object, ...]:
    return analysis.method, analysis.settings, analysis.inputs


def supersede(analysis: Analysis, *, reason: str, by: User | None = None) -> None:
    """Its readings stay, and stop counting. A worker that is busy with it loses its claim."""
    row = Analysis.objects.filter(pk=analysis.pk)
    row.update(superseded=True)
    row.filter(state__in=PENDING).update(
        state=State.NO_RESULT, reason="It was superseded before it finished.", claim=None, finished_at=timezone.now()
    )
    trail.log("superseded", analysis, study=analysis.study, by=by, reason=reason)
