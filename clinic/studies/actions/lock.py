"""Locking a study. `writing` then refuses every action, and no job that would write data is left to run."""

from django.apps import apps
from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.jobs.models import PENDING
from clinic.studies.access import Right, writing
from clinic.studies.actions.records import require_reason
from clinic.studies.models import Study

# Each kind of job that writes data, with its path to the study. Analyses come last, since the others start them.
DATA_JOBS = {
    "imports.ImportJob": ("Imports", "upload__study"),
    "batches.Filing": ("Recordings being filed", "batch__study"),
    "stiffness.PwvModel": ("Models in training", "study"),
    "recordings.Analysis": ("Analyses", "session__subject__study"),
}


def obstacles(study: Study) -> list[str]:
    """What must end before the study can be locked."""
    found = [
        f"{label}: {count:,} still to finish."
        for model, (label, path) in DATA_JOBS.items()
        if (count := apps.get_model(model).objects.filter(state__in=PENDING, **{path: study}).count())
    ]
    sealed = study.subjects.filter(sessions__guide__sealed__isnull=False).distinct()
    return found + [
        f"A guided session of subject {subject} holds sealed values. A coordinator must finish or end it."
        for subject in sealed
    ]


def lock_study(*, study: Study, by: User, reason: str = "") -> None:
    with writing(study, by, Right.SIGN, even_if_locked=True):
        if waiting := obstacles(study):
            raise ValidationError(["The study was not locked.", *waiting])
        _set_lock(study, "locked", reason, by)


def unlock_study(*, study: Study, reason: str, by: User) -> None:
    with writing(study, by, Right.SIGN, even_if_locked=True):
        require_reason(reason)
        _set_lock(study, "unlocked", reason, by)


def _set_lock(study: Study, verb: str, reason: str, by: User) -> None:
    """No input changes, so no result goes stale and no draft is superseded."""
    locked = verb == "locked"
    if not Study.objects.filter(pk=study.pk, locked=not locked).update(locked=locked):
        raise ValidationError(f"The study is {verb} already.")
    study.locked = locked
    trail.log(verb, study, study=study, by=by, reason=reason)
