"""What the worker does with an analysis."""

from collections.abc import Callable, Sequence
from statistics import mode

from django.utils.module_loading import import_string

from clinic import __version__
from clinic.jobs.models import State
from clinic.jobs.runner import Store
from clinic.recordings.analyses.excluded import excluded_spans_s, explained
from clinic.recordings.analyses.planning import plan, refresh_cohort
from clinic.recordings.analyses.results import save_outcome, save_readings
from clinic.recordings.methods import METHODS
from clinic.recordings.methods.doppler_cohort import COHORT
from clinic.recordings.models import Analysis, Kind
from clinic.recordings.windows import window_s
from clinic.studies.models import DeviceEstimate
from clinic.studies.signals import inputs_changed


def run(analysis: Analysis) -> Store:
    runner: Callable[[Analysis], Store] = _run_method if analysis.device_id else import_string(RUNNERS[analysis.kind])
    return runner(analysis)


def _run_method(analysis: Analysis) -> Store:
    outcome = METHODS[analysis.method].run(analysis)
    reasons = [estimate.withheld_reason for estimate in outcome.estimates]
    # The later attempts had the most calibration to go on, so theirs is the reason worth acting on.
    refusal = mode(reasons[len(reasons) // 2 :]) if reasons and all(reasons) else ""

    def store() -> None:
        _save_estimates(analysis, outcome.estimates)
        save_outcome(
            analysis,
            warnings=outcome.warnings,
            refusal=refusal,
            findings=list(outcome.findings),
            summary=outcome.summary,
        )

    return store


RUNNERS = {
    Kind.BEATS.value: "clinic.recordings.analyses.beats.run",
    Kind.SHAPE.value: "clinic.stiffness.shapes.run",
    Kind.LINE.value: "clinic.recordings.analyses.line.run",
    Kind.VELOCITY.value: "clinic.recordings.analyses.ultrasound.read_velocity",
    Kind.ECHOES.value: "clinic.recordings.analyses.ultrasound.read_diameter",
    Kind.TRACKING.value: "clinic.bmode.tracking.run",
}


def conclude(analysis: Analysis) -> None:
    """Whatever the outcome: count the attempts that gave nothing, start what waited, and tell the reports."""
    Analysis.objects.filter(pk=analysis.pk).update(software_version=__version__)
    if analysis.kind != Kind.DEVICE:
        plan(analysis.session.subject_id)
    elif analysis.state != State.DONE:
        moments = METHODS[analysis.method].attempts(analysis.inputs)
        _save_estimates(analysis, [DeviceEstimate(taken_at=at, withheld_reason=analysis.reason) for at in moments])
    if analysis.kind != Kind.DEVICE or analysis.method == COHORT.key:  # the cohort may have changed while it ran
        refresh_cohort(analysis.study)
    inputs_changed.send(Analysis, study=analysis.study, subject=analysis.session.subject)


def _save_estimates(analysis: Analysis, estimates: Sequence[DeviceEstimate]) -> None:
    assert analysis.device is not None
    spans_s = excluded_spans_s(analysis.inputs) if analysis.recording_id else []
    for estimate in estimates:
        estimate.device = analysis.device
        if spans_s and estimate.withheld_reason and estimate.taken_at:
            window = window_s(analysis, estimate.taken_at)
            estimate.withheld_reason = explained(estimate.withheld_reason, spans_s, *window)
    save_readings(analysis, estimates)
