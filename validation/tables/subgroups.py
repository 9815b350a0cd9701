"""Errors by sex, age, cuff, test phase and range. They inform; no verdict rests on them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from validation.accuracy import principal, reference_values
from validation.agreement import mean, spread
from validation.phases import PHASES, phase_key
from validation.protocols.protocol import Evidence
from validation.readings import Subject
from validation.result import Accuracy, Table
from validation.rounding import digits_for, printed, printed_mean_sd
from validation.tables.bands import AGES, LEVELS, NOT_RECORDED, SEXES

LEGEND = "Errors are mean ± SD, and MAD is the mean absolute difference, in {unit}."


def subgroup_tables(evidence: Evidence) -> Iterator[Table]:
    if not evidence.measures:
        return
    ages = [label.capitalize() for label in AGES.labels]
    cuffs = [cuff.name for cuff in sorted(evidence.dataset.settings.cuffs, key=lambda cuff: cuff.low_cm)]
    groupings = {
        "Sex": (_of_subjects(evidence, lambda each: SEXES.get(each.sex, "")), list(SEXES.values())),
        "Age": (_of_subjects(evidence, lambda each: "" if each.age is None else ages[AGES.index(each.age)]), ages),
        "Cuff": (_of_subjects(evidence, lambda each: each.cuff), cuffs),
        "Phase": (_phases(evidence), list(PHASES.values())),
    }
    for name, (groups, order) in groupings.items():
        if any(groups):
            yield _by_group(evidence, name, groups, order)
    yield _by_range(evidence)


def _of_subjects(evidence: Evidence, group_of: Callable[[Subject], str]) -> list[str]:
    groups = {each.code: group_of(each) for each in evidence.dataset.subjects}
    return [groups.get(pair.subject, "") for pair in evidence.pairs]


def _phases(evidence: Evidence) -> list[str]:
    readings = {each.id: each.phase for each in evidence.dataset.readings if each.phase}
    references = {each.id: each.phase for each in evidence.dataset.references if each.phase}
    texts = [readings.get(pair.reading_id) or references.get(pair.reference_ids[0], "") for pair in evidence.pairs]
    return [PHASES.get(phase_key(text), text.strip()) for text in texts]


def _by_group(evidence: Evidence, name: str, groups: Sequence[str], order: Sequence[str]) -> Table:
    """`groups` names each pair's group, or is empty there."""
    measures = principal(evidence.measures)
    subjects, errors = defaultdict(list), defaultdict(list)
    for pair, group in zip(evidence.pairs, groups, strict=True):
        subjects[group].append(pair.subject)
    for each in measures:
        for index, error in zip(each.points.pair_indices, each.points.errors, strict=True):
            errors[groups[index], each.measure].append(error)
    ranks = {group: rank for rank, group in enumerate(order)}
    rows = tuple(
        (
            group or NOT_RECORDED,
            *_counts(subjects[group]),
            *(cell for each in measures for cell in _figures(errors[group, each.measure], each)),
        )
        for group in sorted(subjects, key=lambda group: (not group, ranks.get(group, len(order)), group))
    )
    columns = (name, "Subjects", "Pairs", *(f"{each.label} {what}" for each in measures for what in ("error", "MAD")))
    note = LEGEND.format(unit=measures[0].unit)
    return Table(f"by_{name.lower()}", f"Results by {name.lower()}", columns, rows, note, "subgroups")


def _by_range(evidence: Evidence) -> Table:
    measures = principal(evidence.measures)
    rows = []
    for each in measures:
        bands = LEVELS[each.measure]
        subjects, errors = defaultdict(list), defaultdict(list)
        in_band = map(bands.index, reference_values(evidence.pairs, each))
        for band, index, error in zip(in_band, each.points.pair_indices, each.points.errors, strict=True):
            subjects[band].append(evidence.pairs[index].subject)
            errors[band].append(error)
        rows += [
            (f"{each.label} {bands.labels[band]}", *_counts(subjects[band]), *_figures(errors[band], each))
            for band in sorted(errors)
        ]
    note = (
        f"{LEGEND.format(unit=measures[0].unit)} Pairs are grouped by their reference, whose own scatter makes errors "
        "look higher in the low ranges and lower in the high ones."
    )
    title = f"Results by {'PWV' if 'pwv' in evidence.measures else 'pressure'} range"
    return Table("by_range", title, ("Reference", "Subjects", "Pairs", "Error", "MAD"), tuple(rows), note, "subgroups")


def _counts(subject_of_each_pair: Sequence[str]) -> tuple[str, str]:
    return f"{len(set(subject_of_each_pair)):,}", f"{len(subject_of_each_pair):,}"


def _figures(errors: Sequence[float], accuracy: Accuracy) -> tuple[str, str]:
    if not errors:
        return "–", "–"
    centre, digits = mean(errors), digits_for(accuracy.measure)
    return printed_mean_sd(centre, spread(errors, centre), digits), printed(mean(list(map(abs, errors))), digits)
