"""What a version of a report says has changed since an earlier one."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from clinic.reports.inputs import Inputs
from validation import Result
from validation.rounding import counted, digits_for, printed

LABELS = {
    "study": "Study’s name",
    "device": "Device’s name",
    "simulated": "Marked as simulated",
    "interim": "Marked as interim",
    "deviations": "Recorded deviations",
    "pairing_window_s": "Pairing window (s)",
    "change_interval_s": "Change interval (s)",
    "stability_period_s": "Stability period (s)",
    "calibration_valid_s": "Calibration’s life (s)",
}
QUOTED_CHARACTERS = 80


@dataclass(frozen=True, slots=True)
class Version:
    inputs: Inputs
    result: Result
    software_version: str


def what_changed(before: Version, after: Version) -> list[str]:
    """A sentence for each kind of change. Records are counted, never named."""
    old, new = before.inputs.dataset, after.inputs.dataset
    then, now = _described(before.inputs), _described(after.inputs)
    sentences = [
        *_outcome(before.result, after.result),
        *_records("Subjects", *({each.code: each for each in data.subjects} for data in (old, new))),
        *_records("References", *({each.id: each for each in data.references} for data in (old, new))),
        *_records("Device readings", *({each.id: each for each in data.readings} for data in (old, new))),
        *(_changed(name, then[name], value) for name, value in now.items() if value != then[name]),
    ]
    if before.software_version != after.software_version:
        sentences.append(f"Software changed from Pulseproof {before.software_version} to {after.software_version}.")
    return sentences


def _outcome(old: Result, new: Result) -> Iterator[str]:
    if old.verdict == new.verdict:
        yield f"The verdict is still {new.verdict}."
    else:
        yield f"The verdict changed from {old.verdict} to {new.verdict}."
    if old.protocol != new.protocol:
        yield _changed("Protocol", old.protocol_label, new.protocol_label)
    if _scored(old) != _scored(new):
        yield f"Scored: {_scored(new)}, previously {_scored(old)}."
    for now in new.measures:
        if then := old.accuracy(now.measure):
            places = digits_for(now.measure)
            was, is_now = (f"{printed(each.mean, places)} ({printed(each.sd, places)})" for each in (then, now))
            if was != is_now:
                yield f"{now.label} mean error (SD) changed from {was} to {is_now} {now.unit}."


def _scored(result: Result) -> str:
    return f"{counted(result.pair_count, 'pair')} from {counted(result.subjects, 'subject')}"


def _records(label: str, *sides: Mapping[str, Any]) -> Iterator[str]:
    old, new = sides
    counts = Counter(verb for key in old.keys() | new.keys() for verb in _verbs(old.get(key), new.get(key)))
    order = ("added", "corrected", "voided", "excluded or withdrawn", "reinstated", "replaced")
    if counts:
        yield f"{label}: {', '.join(f'{counts[verb]:,} {verb}' for verb in order if counts[verb])}."


def _verbs(old: Any, new: Any) -> Iterator[str]:
    if new is None:
        yield "replaced"  # nothing is deleted: a later analysis took its place, or a subject has a new code
        return
    reason, left_out = (
        ("void_reason", "voided") if hasattr(new, "void_reason") else ("excluded_reason", "excluded or withdrawn")
    )
    was_out, is_out = bool(old and getattr(old, reason)), bool(getattr(new, reason))
    if old is None:
        yield "added"
    elif old != new and set(_differing(old, new)) - ({reason} if was_out != is_out else set()):
        yield "corrected"
    if was_out != is_out:
        yield left_out if is_out else "reinstated"


def _differing(old: Any, new: Any) -> list[str]:
    return [field.name for field in fields(new) if getattr(old, field.name) != getattr(new, field.name)]


def _described(inputs: Inputs) -> dict[str, Any]:
    """Settings and names by their labels. Where both hold a thing, as they do the cuffs, the names have it in words."""
    values = asdict(inputs.dataset.settings) | asdict(inputs.names)
    values["reference_method"] = values["reference_method"].replace("_", " ")
    return {LABELS.get(name, name.replace("_", " ").capitalize()): value for name, value in values.items()}


def _changed(label: str, old: Any, new: Any) -> str:
    if any(isinstance(each, str) and len(each) > QUOTED_CHARACTERS for each in (old, new)):
        return f"{label}: the text was changed."
    return f"{label} changed from {_shown(old)} to {_shown(new)}."


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or value == "":
        return "none"
    return f"“{value}”" if isinstance(value, str) else f"{value:,.10g}"
