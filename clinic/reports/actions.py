"""Every write to a report. Each verb names who acts, checks their right and writes the trail."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils import timezone

from clinic import __version__
from clinic.accounts import lockout
from clinic.accounts.models import User
from clinic.audit import trail
from clinic.jobs.models import State
from clinic.jobs.queue import enqueue, requeue
from clinic.reports.changes import Version, what_changed
from clinic.reports.freshness import evaluate_afresh, pending_analyses
from clinic.reports.inputs import Inputs, current_fingerprint, fingerprint, gather
from clinic.reports.models import Evaluation, Report
from clinic.studies.access import Right, writing
from clinic.studies.models import Device, Study
from validation import serialise

UPDATING = "The results are updating. Try again when they have finished."
SIGNATURE_MEANING = "I have reviewed this report and approve it as a true account of the study’s results."


class _Outdated(Exception):
    """An evaluation does not match the data, though it is not waiting to run."""


@contextmanager
def _reporting(study: Study, by: User, right: Right) -> Iterator[None]:
    """A lock stops changes to the data, and a locked study is the one most likely to be reported."""
    try:
        with writing(study, by, right, even_if_locked=True):
            yield
    except _Outdated:
        evaluate_afresh(study)
        raise ValidationError(UPDATING) from None


def draft_report(*, device: Device, by: User) -> Report:
    """Freeze a device's current result. If the latest version already holds it, that version is returned."""
    with _reporting(device.study, by, Right.DRAFT):
        evaluation = Evaluation.objects.filter(device=device).first()
        if evaluation is None:
            raise _Outdated
        if evaluation.is_pending or pending_analyses(device.study):
            raise ValidationError(UPDATING)
        if evaluation.state == State.NO_RESULT:
            raise ValidationError(f"There is nothing to report for {device}. {evaluation.reason}")
        if evaluation.state != State.DONE or not evaluation.pairs:
            raise ValidationError(f"There is nothing to report for {device}: none of its readings has been scored.")
        gathered = gather(device.pk)
        inputs = serialise.dump(gathered)
        source = (fingerprint(inputs), __version__)
        if (evaluation.inputs_sha256, evaluation.software_version) != source:
            raise _Outdated
        latest = Report.objects.filter(device=device).first()
        if latest and (latest.inputs_sha256, latest.software_version) == source:
            return latest
        report = Report.objects.create(
            device=device,
            version=latest.version + 1 if latest else 1,
            drafted_by=by,
            inputs=inputs,
            names=inputs["names"],
            changes=_changes(latest, gathered, evaluation) if latest else [],
            inputs_sha256=evaluation.inputs_sha256,
            software_version=__version__,
            result=evaluation.result,
            verdict=evaluation.verdict,
            subjects=evaluation.subjects,
            pairs=evaluation.pairs,
        )
        trail.log("drafted", report, study=device.study, by=by, new=trail.values_of(report))
        enqueue(report)
        return report


def _changes(latest: Report, inputs: Inputs, evaluation: Evaluation) -> list[str]:
    """Since the last signed version, which is the one that readers hold; without one, since the last draft."""
    earlier = Report.objects.filter(device=latest.device_id, signed_at__isnull=False).first() or latest
    before = Version(serialise.load(Inputs, earlier.inputs), earlier.load_result(), earlier.software_version)
    which = "the last signed version" if earlier.is_signed else "a draft that was not signed"
    after = Version(inputs, evaluation.load_result(), __version__)
    return [f"Compared with version {earlier.version}, {which}.", *what_changed(before, after)]


def sign_report(*, report: Report, password: str, by: User) -> Report:
    """Sign a draft that still matches the study's data, and have its signed copy rendered."""
    known = lockout.password_is_right(by, password, at="signing")  # slow, so done before the study's row is held
    with _reporting(report.study, by, Right.SIGN):
        if known:
            return _sign(report, by)
        trail.log("failed to sign", report, study=report.study, by=by, reason="Wrong password")
    raise lockout.refusal(by, "password", "That is not your password. The report was not signed.")


def _sign(report: Report, by: User) -> Report:
    report.refresh_from_db()
    if report.is_signed:
        raise ValidationError(f"{report.signer_name} has already signed this report.")
    if pending_analyses(report.study):
        raise ValidationError(UPDATING)
    if current_fingerprint(report.device_id) != report.inputs_sha256:
        raise ValidationError("The study’s data have changed since this draft was made. Draft a new version.")
    if Report.objects.filter(device=report.device_id, version__gt=report.version).exists():
        raise ValidationError("A later version has replaced this draft.")
    if not report.draft_pdf:
        raise ValidationError("The draft’s PDF is not ready. Read it before you sign.")
    report.signed_by, report.signer_name, report.signed_at = by, str(by), timezone.now()
    report.signature_meaning = SIGNATURE_MEANING
    report.save(update_fields=["signature_meaning", "signed_by", "signer_name", "signed_at"])
    signed = {name: getattr(report, name) for name in ("signer_name", "verdict", "inputs_sha256", "draft_sha256")}
    trail.log("signed", report, study=report.study, by=by, new=signed)
    requeue(report)
    return report


def retry(*, job: Evaluation | Report, by: User) -> None:
    """Run again an evaluation or a rendering that stopped. One that is pending or done is left alone."""
    with _reporting(job.study, by, Right.DRAFT):
        job.refresh_from_db(fields=["state"])
        if job.has_stopped:
            trail.log("retried", job, study=job.study, by=by)
            requeue(job)
