from typing import Any

from django import template

from clinic.recordings.methods.timed import WINDOW_S
from clinic.recordings.overview import is_busy, overviews
from clinic.studies.models import DeviceEstimate, Session, Study

register = template.Library()


@register.inclusion_tag("recordings/_session_signals.html", takes_context=True)
def session_signals(context: template.Context, session: Session) -> dict[str, Any]:
    """A session's recordings, Doppler measurements and clips, with their results."""
    return {
        "request": context["request"],
        "can": context["can"],
        "study": session.study,
        "session": session,
        "busy": is_busy(session),
        "recordings": overviews(session, list(session.recordings.defer("previews"))),
        "measurements": overviews(session, list(session.doppler_measurements.all())),
        "clips": overviews(session, list(session.clips.all())),
    }


@register.filter
def duration(seconds: float | None) -> str:
    """In its two largest units, as 5 min 20 s."""
    if seconds is None:
        return "–"
    minutes, s = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = [(hours // 24, "d"), (hours % 24, "h"), (minutes, "min"), (s, "s")]
    first = next((index for index, (count, _) in enumerate(parts) if count), None)
    if first is None:
        return f"{seconds:.1f} s"
    return " ".join(f"{count} {unit}" for count, unit in parts[first : first + 2] if count)


@register.filter
def elapsed(seconds: float) -> str:
    """A place in a recording, as 0:05:20."""
    minutes, s = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{s:02}"


@register.filter
def window_around(centre_s: float) -> str:
    """As the viewer's address marks it."""
    return f"{max(centre_s - WINDOW_S / 2, 0):.2f}-{centre_s + WINDOW_S / 2:.2f}"


@register.filter
def has_old_calibration(estimate: DeviceEstimate, study: Study) -> bool:
    return (estimate.calibration_age_s or 0) > 3600 * study.calibration_valid_h
