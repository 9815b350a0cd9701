"""What a study has to train on, and a split of its subjects."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from statistics import fmean

from clinic.jobs.models import State
from clinic.recordings.models import Analysis, Kind
from clinic.studies.models import CuffReference, Study, Subject
from estimation.stiffness.single_site import DEFAULT_FEATURES

TRAINING_SHARE = 0.6


@dataclass(frozen=True)
class Example:
    """One recording's shape, with the mean of its session's reference PWVs."""

    subject: int
    code: str
    recording: int
    features: dict[str, float]
    pwv_m_s: float


def is_usable(shape: Analysis | None) -> bool:
    """Whether it found every feature that a model reads."""
    return shape is not None and all(shape.summary.get(key) is not None for key in DEFAULT_FEATURES)


def examples_of(study: Study) -> list[Example]:
    enrolled = {"session__subject__study": study, "session__subject__status": Subject.Status.ENROLLED}
    references = CuffReference.objects.valid().filter(pwv_m_s__isnull=False, **enrolled)
    by_session: dict[int, list[float]] = defaultdict(list)
    for session, pwv_m_s in references.values_list("session_id", "pwv_m_s"):
        assert pwv_m_s is not None
        by_session[session].append(pwv_m_s)
    shapes = Analysis.objects.filter(kind=Kind.SHAPE, state=State.DONE, superseded=False, **enrolled)
    return [
        Example(
            subject=shape.session.subject_id,
            code=shape.session.subject.code,
            recording=shape.source_key[1],
            features={key: shape.summary[key] for key in DEFAULT_FEATURES},
            pwv_m_s=fmean(by_session[shape.session_id]),
        )
        for shape in shapes.select_related("session__subject")
        if shape.session_id in by_session and is_usable(shape)
    ]


def split(subjects: Collection[int], *, needed: int, seed: int) -> list[int]:
    """The subjects to train on. A hash orders them, so one more subject does not reshuffle the rest."""
    shuffled = sorted(subjects, key=lambda pk: hashlib.sha256(f"{seed}:{pk}".encode()).digest())
    return sorted(shuffled[: max(needed, math.ceil(TRAINING_SHARE * len(shuffled)))])
