from collections.abc import Collection
from dataclasses import asdict

from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.jobs.models import PENDING
from clinic.jobs.queue import enqueue
from clinic.stiffness.examples import examples_of
from clinic.stiffness.models import PwvModel
from clinic.studies.access import writing
from clinic.studies.models import Study, Subject
from estimation.stiffness.single_site import subjects_needed


def train_model(*, study: Study, name: str, kind: str, subjects: Collection[Subject], by: User) -> PwvModel:
    """Fix the training data as they stand now, and queue the training."""
    with writing(study, by):
        chosen = {subject.pk for subject in subjects}
        examples = [each for each in examples_of(study) if each.subject in chosen]
        usable = {each.subject for each in examples}
        if lacking := ", ".join(subject.code for subject in subjects if subject.pk not in usable):
            raise ValidationError(f"These subjects have no session with a usable pulse and a reference PWV: {lacking}.")
        model = PwvModel(study=study, name=name, kind=kind, samples=[asdict(each) for each in examples], created_by=by)
        model.full_clean(exclude=["samples"])
        if len(chosen) < (needed := subjects_needed(kind)):
            raise ValidationError(
                f"{model.get_kind_display()} needs at least {needed} training subjects, and has {len(chosen)}."
            )
        if study.devices.filter(name=name).exists() or study.pwv_models.filter(name=name, state__in=PENDING).exists():
            raise ValidationError({"name": "This study already has a device of that name."})
        model.save()
        model.subjects.set(chosen)
        asked = {"name": name, "kind": kind, "subjects": ", ".join(sorted(subject.code for subject in subjects))}
        trail.log("created", model, study=study, by=by, new=asked)
        enqueue(model)
        return model
