"""What people decided about a line's references outlives the analysis that read them."""

from collections.abc import Sequence

from clinic.audit import trail
from clinic.audit.models import AuditEvent
from clinic.recordings.methods.timed import moment_at
from clinic.recordings.models import Analysis
from clinic.studies.models import CuffReference


def carry_over_decisions(analysis: Analysis, references: Sequence[CuffReference]) -> list[str]:
    """Repeat every correction and voiding at the same moment of the recording. Warns of those that find no reference.

    They are read from the audit trail, so that one survives any number of runs in which its window gave nothing.
    """
    earlier = CuffReference.objects.filter(analysis__recording=analysis.recording).exclude(analysis=analysis)
    decisions = AuditEvent.objects.filter(
        record_type=CuffReference._meta.label_lower,
        record_id__in=earlier.values("pk"),
        verb__in=("corrected", "voided"),
        actor__isnull=False,
    ).order_by("id")
    decided = earlier.select_related("analysis").in_bulk([event.record_id for event in decisions])
    by_time = {_time_s(reference): reference for reference in references}
    warnings = []
    for event in decisions:
        time_s = _time_s(decided[event.record_id])
        if reference := by_time.get(time_s):
            _repeat(event, reference)
        else:
            warnings.append(f"The reference at {time_s} s was {event.verb} earlier. That window now gives none.")
    return warnings


def _time_s(reference: CuffReference) -> int:
    assert reference.analysis is not None
    assert reference.taken_at is not None
    return round((reference.taken_at - moment_at(reference.analysis.inputs, 0)).total_seconds())


def _repeat(decision: AuditEvent, reference: CuffReference) -> None:
    old = {name: getattr(reference, name) for name in decision.new}
    if old == decision.new:
        return
    for name, value in decision.new.items():
        setattr(reference, name, value)
    reference.save(update_fields=list(decision.new))
    reason = f"Carried over from reference {decision.record_id}: {decision.reason}"
    trail.log(decision.verb, reference, study=decision.study, by=None, old=old, new=decision.new, reason=reason)
