"""What the requirements come to, in a word, in a sentence and in a short list."""

from collections import defaultdict
from collections.abc import Sequence

from validation.result import Requirement, Verdict
from validation.rounding import counted, listed

NAMED_IN_HEADLINE = 3
MOST_OBSTACLES = 8
NO_PAIRS = "no device reading is paired with a validation reference"


def verdict_of(requirements: Sequence[Requirement]) -> Verdict:
    if any(each.accuracy and each.status == "unmet" for each in requirements):
        return "fail"
    return "pass" if all(each.status == "met" for each in requirements) else "incomplete"


def headline(requirements: Sequence[Requirement], subjects: int, pairs: int) -> str:
    if not pairs:
        return f"There is no verdict yet, because {NO_PAIRS}."
    basis = f"On {counted(pairs, 'pair')} from {counted(subjects, 'subject')}"
    missed, unmet, unknown = _shortfalls(requirements)
    if len(missed) > NAMED_IN_HEADLINE:
        criteria = sum(each.accuracy for each in requirements)
        return f"{basis}, the device misses {len(missed)} of the {criteria} accuracy criteria."
    if missed:
        names = listed([_in_sentence(each.name) for each in missed])
        return f"{basis}, the device misses the {'limit' if len(missed) == 1 else 'limits'} for {names}."
    if not unmet and not unknown:
        return f"{basis}, the device meets every requirement."
    gaps = []
    if unmet and len(unmet) < NAMED_IN_HEADLINE and all(each.required.startswith("at least") for each in unmet):
        gaps.append(f"the study is short of {listed([f'{_in_sentence(e.name)} ({e.required})' for e in unmet])}")
    elif unmet:
        gaps.append(f"the study does not meet {len(unmet)} of its requirements")
    if unknown:
        reason, *others = dict.fromkeys(each.observed for each in unknown)
        plain = not others and reason.startswith(("no ", "only "))
        gaps.append(f"it has {reason}" if plain else f"{counted(len(unknown), 'requirement')} cannot be checked")
    return f"{basis} there is no verdict yet: {', and '.join(gaps)}."


def obstacles(requirements: Sequence[Requirement], pairs: int) -> tuple[str, ...]:
    """A sentence for each requirement. While the list is too long, its largest topic is told in one sentence."""
    if not pairs:
        return (f"{NO_PAIRS.capitalize()}.",)
    missed, unmet, unknown = _shortfalls(requirements)
    groups: dict[tuple[str, str], list[Requirement]] = defaultdict(list)
    for kind, found in (("missed", missed), ("unmet", unmet), ("unknown", unknown)):
        for each in found:
            groups[kind, each.topic].append(each)
    sentences = {key: _each(group) for key, group in groups.items()}
    for key in sorted(groups, key=lambda key: (key[0] == "missed", -len(sentences[key]))):
        if sum(map(len, sentences.values())) > MOST_OBSTACLES and len(sentences[key]) > 1:
            sentences[key] = [_together(groups[key])]
    return tuple(sentence for told in sentences.values() for sentence in told)


def _shortfalls(requirements: Sequence[Requirement]) -> tuple[list[Requirement], ...]:
    """Missed accuracy criteria, other unmet requirements, and unknown ones."""
    return (
        [each for each in requirements if each.status == "unmet" and each.accuracy],
        [each for each in requirements if each.status == "unmet" and not each.accuracy],
        [each for each in requirements if each.status == "unknown"],
    )


def _each(group: Sequence[Requirement]) -> list[str]:
    if group[0].status == "unmet":
        return [f"{each.name}: {each.observed} (required: {each.required})." for each in group]
    by_reason = defaultdict(list)
    for each in group:
        by_reason[each.observed].append(each)
    return [
        f"{same[0].name if len(same) == 1 else counted(len(same), 'requirement')} cannot be checked: "
        f"{_in_sentence(reason).rstrip('.')}."
        for reason, same in by_reason.items()
    ]


def _together(group: Sequence[Requirement]) -> str:
    first = group[0]
    state = "are unmet" if first.status == "unmet" else "cannot be checked"
    example = f"{first.observed}; required: {first.required}" if first.status == "unmet" else first.observed
    topic = f"{first.topic}: " if first.topic else ""
    return f"{topic}{len(group)} requirements {state}, among them {_in_sentence(first.name)} ({example})."


def _in_sentence(name: str) -> str:
    """Without its opening capital, unless it opens with an abbreviation."""
    return name[0].lower() + name[1:] if name[1:2].islower() else name
