"""Who and what was recorded, what was scored, and why the rest was not."""

from collections import Counter

from validation.pairing import Pairing
from validation.readings import Dataset
from validation.result import Table

RECORD_NAMES = {"reading": "Device readings", "reference": "References"}


def flow_tables(dataset: Dataset, pairing: Pairing) -> tuple[Table, ...]:
    tables = _subjects(dataset, pairing), _records(dataset, pairing), _unscored(pairing)
    return tuple(table for table in tables if table.rows)


def _subjects(dataset: Dataset, pairing: Pairing) -> Table:
    recruited = {each.code for each in dataset.subjects}
    recruited |= {each.subject for each in dataset.readings} | {each.subject for each in dataset.references}
    analysed = {pair.subject for pair in pairing.pairs}
    excluded = {each.subject: each.reason for each in pairing.exclusions if each.kind == "subject"}
    reasons = Counter(
        f"Excluded: {excluded[code]}" if code in excluded else "Without a scored pair" for code in recruited - analysed
    )
    counts = [
        ("Recruited", len(recruited)),
        *sorted(reasons.items(), key=lambda entry: (-entry[1], entry[0])),
        ("Analysed", len(analysed)),
    ]
    rows = tuple((name, f"{count:,}") for name, count in counts)
    return Table("subject_flow", "Subject flow", ("Subjects", "Number"), rows, section="flow")


def _records(dataset: Dataset, pairing: Pairing) -> Table:
    counts = {
        "reading": (len(dataset.readings), len(pairing.pairs)),
        "reference": (len(dataset.references), len({each for pair in pairing.pairs for each in pair.reference_ids})),
    }
    rows = tuple(
        (RECORD_NAMES[kind], f"{recorded:,}", f"{scored:,}", f"{recorded - scored:,}")
        for kind, (recorded, scored) in counts.items()
    )
    return Table("records", "What was scored", ("Record", "Recorded", "Scored", "Not scored"), rows, section="flow")


def _unscored(pairing: Pairing) -> Table:
    reasons = Counter((each.kind, each.reason) for each in pairing.exclusions if each.kind in RECORD_NAMES)
    order = sorted(reasons, key=lambda key: (key[0], -reasons[key], key[1]))
    rows = tuple((reason, RECORD_NAMES[kind], f"{reasons[kind, reason]:,}") for kind, reason in order)
    return Table("unscored", "Why records were not scored", ("Reason", "Record", "Number"), rows, section="flow")
