"""Ways to change one thing in a study, and to read one requirement from its result."""

from dataclasses import replace
from random import Random


def requirement(result, name):
    (found,) = [each for each in result.requirements if each.name == name]
    return found


def with_settings(dataset, **settings):
    return replace(dataset, settings=replace(dataset.settings, **settings))


def with_subjects(dataset, field, values):
    subjects = (replace(each, **{field: value}) for each, value in zip(dataset.subjects, values, strict=True))
    return replace(dataset, subjects=tuple(subjects))


def without(dataset, field, blank=None):
    """As if a column were absent."""

    def cleared(records):
        return tuple(replace(each, **{field: blank}) if hasattr(each, field) else each for each in records)

    return replace(dataset, references=cleared(dataset.references), readings=cleared(dataset.readings))


def first_subjects(dataset, count):
    kept = {each.code for each in dataset.subjects[:count]}
    return replace(dataset, readings=tuple(each for each in dataset.readings if each.subject in kept))


def subjects_shuffled(dataset, seed):
    subjects = Random(seed).sample(dataset.subjects, len(dataset.subjects))
    place = {each.code: index for index, each in enumerate(subjects)}
    references, readings = (
        tuple(sorted(records, key=lambda each: place[each.subject]))
        for records in (dataset.references, dataset.readings)
    )
    return replace(dataset, subjects=tuple(subjects), references=references, readings=readings)
