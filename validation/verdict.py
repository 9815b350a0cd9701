"""What the requirements come to, in a word, in a sentence and in a short list."""

from collections import defaultdict
from collections.abc import Sequence

from validation.result import Requirement, Verdict
from validation.rounding import counted, listed

NAMED_IN_HEADLINE = 3
MOST_MISSED, MOST_UNMET, MOST_UNKNOWN = 6, 4, 3  # sentences, beyond which requirements are told together
LACK_OPENINGS = ("no ", "only ", "too few ", "fewer ")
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
        reason, *others = dict.fromkeys(map(_lack, unknown))
        plain = reason and not others
        gaps.append(f"it has {reason}" if plain else f"{counted(len(unknown), 'requirement')} cannot be checked")
    return f"{basis} there is no verdict yet: {', and '.join(gaps)}."


def obstacles(requirements: Sequence[Requirement], pairs: int) -> tuple[str, ...]:
    """Missed criteria, then other unmet requirements, then what cannot be checked."""
    if not pairs:
        return (f"{NO_PAIRS.capitalize()}.",)
    missed, unmet, unknown = _shortfalls(requirements)
    return *_unmet(missed, MOST_MISSED), *_unmet(unmet, MOST_UNMET), *_unknown(unknown)


def _shortfalls(requirements: Sequence[Requirement]) -> tuple[list[Requirement], ...]:
    """Missed accuracy criteria, other unmet requirements, and unknown ones."""
    return (
        [each for each in requirements if each.status == "unmet" and each.accuracy],
        [each for each in requirements if each.status == "unmet" and not each.accuracy],
        [each for each in requirements if each.status == "unknown"],
    )


def _unmet(requirements: Sequence[Requirement], most: int) -> list[str]:
    """A sentence for each. While that is too many, the largest topic is told by its first requirement."""
    topics = defaultdict(list)
    for each in requirements:
        topics[each.topic].append(f"{each.name}: {each.observed}; required: {each.required}")
    for topic in sorted(topics, key=lambda topic: -len(topics[topic])):
        first, *others = topics[topic]
        if sum(map(len, topics.values())) > most and len(others) > 1:
            under = f" under “{topic}”" if topic else ""
            topics[topic] = [f"{first}; {len(others)} more requirements{under} are unmet"]
    return [f"{sentence}." for sentences in topics.values() for sentence in sentences]


def _unknown(requirements: Sequence[Requirement]) -> list[str]:
    """A sentence for each of the lacks that hold up most requirements, and one for the rest."""
    by_lack = defaultdict(list)
    for each in requirements:
        by_lack[_lack(each)].append(each)
    lacks = sorted(filter(None, by_lack), key=lambda lack: -len(by_lack[lack]))
    named = lacks if len(by_lack) <= MOST_UNKNOWN else lacks[: MOST_UNKNOWN - 1]
    sentences = [f"{_named(by_lack[lack])} cannot be checked: the study has {lack}." for lack in named]
    if rest := [each for each in requirements if _lack(each) not in named]:
        sentences.append(f"{_named(rest)} cannot be checked from what is recorded.")
    return sentences


def _lack(requirement: Requirement) -> str:
    """What the study lacks, where the observation says so in words and is not a count."""
    return requirement.observed if requirement.observed.startswith(LACK_OPENINGS) else ""


def _named(requirements: Sequence[Requirement]) -> str:
    first, *others = requirements
    if len(others) < 2:
        return listed([first.name, *(_in_sentence(each.name) for each in others)])
    return f"{first.name} and {len(others)} more requirements"


def _in_sentence(name: str) -> str:
    """Without its opening capital, unless it opens with an abbreviation."""
    return name[0].lower() + name[1:] if name[1:2].islower() else name
