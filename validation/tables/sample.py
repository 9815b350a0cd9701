"""Who was analysed, at what pressures, and how well the observers agreed."""

from collections import Counter
from collections.abc import Iterator, Sequence

from validation.accuracy import LABELS, principal, reference_values
from validation.agreement import mean, spread
from validation.matching import OBSERVER_LIMIT_MMHG
from validation.protocols.protocol import Evidence
from validation.readings import Reference, Subject
from validation.result import Table
from validation.rounding import denoised, printed_mean_sd, printed_range, printed_share
from validation.tables.bands import ARMS, LEVELS, NOT_RECORDED, SEXES, Bands

MEASUREMENTS = {
    "age": "Age (years)",
    "height_cm": "Height (cm)",
    "weight_kg": "Weight (kg)",
    "arm_cm": "Arm circumference (cm)",
}


def sample_tables(evidence: Evidence) -> Iterator[Table]:
    if evidence.pairs:
        known = {each.code: each for each in evidence.dataset.subjects}
        subjects = [known.get(code) or Subject(code) for code in {pair.subject for pair in evidence.pairs}]
        measures = principal(evidence.measures)
        levels = {each.measure: reference_values(evidence.pairs, each) for each in measures}
        yield _characteristics(subjects, {f"Reference {m.label} ({m.unit})": levels[m.measure] for m in measures})
        rows = tuple(row for name, own in levels.items() for row in _banded(LABELS[name], LEVELS[name], own))
        title = f"Reference {'PWV' if 'pwv' in levels else 'pressures'}"
        yield Table("reference_distribution", title, ("Range", "Pairs", "Share"), rows, section="distributions")
        if arms_cm := [each.arm_cm for each in subjects if each.arm_cm is not None]:
            note = f"Recorded for {len(arms_cm):,} of the {len(subjects):,} analysed subjects."
            rows = tuple(_banded("Arm", ARMS, arms_cm))
            yield Table("arm_distribution", "Arm sizes", ("Range", "Subjects", "Share"), rows, note, "distributions")
    if (observers := _observers(evidence)).rows:
        yield observers


def _characteristics(subjects: Sequence[Subject], references: dict[str, list[float]]) -> Table:
    sexes = Counter(SEXES.get(each.sex, f"Sex {NOT_RECORDED.lower()}") for each in subjects)
    groups = Counter(each.group.capitalize() for each in subjects if each.group)
    rows = [
        (name, f"{count:,} ({printed_share(count, len(subjects))})", "", "")
        for name, count in (*sorted(sexes.items()), *sorted(groups.items()))
    ]
    measured = {
        label: [value for each in subjects if (value := getattr(each, field)) is not None]
        for field, label in MEASUREMENTS.items()
    }
    for label, found in (measured | references).items():
        if found:
            rows.append((label, f"{len(found):,}", _mean_sd(found), printed_range((min(found), max(found)))))
    columns = ("Characteristic", "Number", "Mean ± SD", "Range")
    note = "References are counted by scored pair, and the rest by subject."
    return Table("characteristics", "Analysed subjects", columns, tuple(rows), note, "characteristics")


def _banded(name: str, bands: Bands, found: Sequence[float]) -> Iterator[tuple[str, ...]]:
    counts = Counter(map(bands.index, found))
    for index, label in enumerate(bands.labels):
        yield f"{name} {label}", f"{counts[index]:,}", printed_share(counts[index], len(found))


def _observers(evidence: Evidence) -> Table:
    observed = [each for each in evidence.dataset.references if len(each.observers) == 2 and not each.void_reason]
    used = {each for pair in evidence.pairs for each in pair.reference_ids}
    scored = [each for each in observed if each.id in used]
    sets = {"": observed} if len(scored) == len(observed) else {", all recorded": observed, ", scored": scored}
    rows = []
    for measure in ("sbp", "dbp"):
        for suffix, references in sets.items():
            if gaps := _gaps(references, measure):
                close = printed_share(sum(abs(gap) <= OBSERVER_LIMIT_MMHG for gap in gaps), len(gaps))
                extent = printed_range((min(gaps), max(gaps)))
                rows.append((LABELS[measure] + suffix, f"{len(gaps):,}", _mean_sd(gaps), extent, close))
    columns = ("Measure", "References", "Mean ± SD", "Range", f"Within {OBSERVER_LIMIT_MMHG} mmHg")
    note = "Observer 1 minus observer 2, in mmHg. References that the study marked void are left out."
    return Table("observer_agreement", "Agreement between observers", columns, tuple(rows), note, "observers")


def _gaps(references: Sequence[Reference], measure: str) -> list[float]:
    heard = ([getattr(observer, measure) for observer in each.observers] for each in references)
    return [denoised(first - second) for first, second in heard if first is not None and second is not None]


def _mean_sd(found: Sequence[float]) -> str:
    centre = mean(found)
    return printed_mean_sd(centre, spread(found, centre))
