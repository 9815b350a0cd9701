from django.core.exceptions import ValidationError

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.recordings.models import Exclusion, Recording
from clinic.studies.access import Right, writing
from clinic.studies.actions.records import announce, require_reason


def exclude_stretch(
    *, recording: Recording, start_s: float, end_s: float, reason: str, by: User, channel: str = ""
) -> Exclusion:
    """Times are as the viewer shows them, with delays taken off. No `channel` means all of them."""
    with writing(recording.study, by, Right.PATIENTS):
        require_reason(reason)
        _require_analysed(recording)
        stretch = {"channel": channel, "start_s": start_s, "end_s": end_s, "delays_s": recording.delays_s}
        exclusion = Exclusion(recording=recording, reason=reason, **stretch)
        exclusion.full_clean()
        if recording.exclusions.filter(withdrawn_reason="", **stretch).exists():
            raise ValidationError("This stretch is already excluded.")
        exclusion.save()
        trail.log_created([exclusion], study=recording.study, by=by, reason=reason)
        announce(recording)
        return exclusion


def withdraw_exclusion(*, exclusion: Exclusion, reason: str, by: User) -> None:
    """It stays on record, and its samples are read again."""
    with writing(exclusion.study, by, Right.PATIENTS):
        require_reason(reason)
        exclusion.refresh_from_db()
        _require_analysed(exclusion.recording)
        if exclusion.withdrawn_reason:
            raise ValidationError("This exclusion has already been withdrawn.")
        exclusion.withdrawn_reason = reason
        exclusion.save(update_fields=["withdrawn_reason"])
        trail.log("withdrew", exclusion, study=exclusion.study, by=by, new={"withdrawn_reason": reason}, reason=reason)
        announce(exclusion.recording)


def _require_analysed(recording: Recording) -> None:
    recording.refresh_from_db()
    if recording.void_reason or not recording.confirmed:
        raise ValidationError("Nothing is computed from this recording: it is void, or its channels are not confirmed.")
