"""Which analyses a subject should have. What differs from the plan is superseded; the rest is left alone."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.jobs.models import PENDING, State
from clinic.jobs.queue import enqueue
from clinic.recordings.methods import METHODS
from clinic.recordings.methods.method import Evidence, stamp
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
    has_signals = Exists(Recording.objects.filter(session__subject=OuterRef("pk"))) | Exists(
        DopplerMeasurement.objects.filter(session__subject=OuterRef("pk"))
    )
    for each in subjects.filter(has_signals):
        if plan(each.pk):
            inputs_changed.send(Analysis, study=study, subject=each)


@transaction.atomic
def plan(subject_pk: int) -> bool:
    """Bring a subject's analyses up to date, and say whether that changed any."""
    subjects = Subject.objects.select_for_update(of=("self",), no_key=True).select_related("study")
    subject = subjects.get(pk=subject_pk)
    valid = {"session__subject": subject, "void_reason": ""}
    recordings = list(Recording.objects.filter(confirmed=True, **valid).select_related("study").defer("previews"))
    current = Analysis.objects.filter(session__subject=subject, superseded=False)

    changed = _reconcile(current.filter(device=None), _signal_analyses(recordings))
    groundwork = list(current.filter(device=None))
    calibrations = CuffReference.objects.valid().filter(use=Use.CALIBRATION, taken_at__isnull=False, **valid)
    evidence = Evidence(
        subject=subject,
        recordings=recordings,
        measurements=list(DopplerMeasurement.objects.filter(**valid)),
        calibrations=[reference for reference in calibrations if reference.sbp is not None],
        beats={each.recording_id: each.pk for each in groundwork if each.kind == Kind.BEATS and each.recording_id},
    )
    # Methods wait for beats and for references from a line. The last of those to finish plans again.
    ready = not any(each.is_pending for each in groundwork)
    return _reconcile(current.exclude(device=None), _device_analyses(evidence), start=ready) or changed


def _signal_analyses(recordings: Sequence[Recording]) -> Iterator[Analysis]:
    for recording in recordings:
        source = {"session_id": recording.session_id, "recording": recording}
        settings = {"pulse_delay_s": recording.pulse_delay_s}
        yield Analysis(kind=Kind.BEATS, settings=settings, inputs=signal_inputs(recording, TIMED_ROLES), **source)
        if reads_line(recording.study) and "arterial" in recording.roles:
            inputs = channel_inputs(recording, {"arterial": recording.roles["arterial"]})
            inputs["started_at"] = stamp(recording.started_at)
            scheme = {"calibration_s": recording.calibration_s, "recalibrate_min": recording.recalibrate_min}
            yield Analysis(kind=Kind.LINE, settings=scheme, inputs=inputs, **source)


def _device_analyses(evidence: Evidence) -> Iterator[Analysis]:
    for device in evidence.subject.study.devices.filter(method__in=METHODS):
        method = METHODS[device.method]
        for source in evidence.recordings if method.source is Recording else evidence.measurements:
            yield Analysis(
                kind=Kind.DEVICE,
                session_id=source.session_id,
                recording=source if isinstance(source, Recording) else None,
                doppler=source if isinstance(source, DopplerMeasurement) else None,
                device=device,
                method=method.key,
                settings=method.settings_with(device.settings),
                inputs=method.gather(source, evidence),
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
        analysis.save()
        enqueue(analysis)
        changed = True
    return changed


def _place(analysis: Analysis) -> tuple[object, ...]:
    return analysis.kind, analysis.recording_id, analysis.doppler_id, analysis.device_id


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
