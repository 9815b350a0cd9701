"""What no protocol judges, and a reader of the verdict must still know."""

from collections import Counter
from collections.abc import Iterator

from validation.protocols.protocol import Evidence
from validation.rounding import printed

MOST_FAILED_SHARE = 0.05
MOST_VOID_SHARE = 0.05
MOST_TIMES_THE_USUAL = 3


def cautions(evidence: Evidence) -> Iterator[str]:
    excluded = {each.code for each in evidence.dataset.subjects if each.excluded_reason}
    recorded = [each for each in evidence.dataset.readings if each.subject not in excluded]
    attempts = [each for each in recorded if not each.void_reason]
    if (void := len(recorded) - len(attempts)) > MOST_VOID_SHARE * len(recorded):
        yield (
            f"The study voided {void:,} of the device’s {len(recorded):,} readings "
            f"({printed(100 * void / len(recorded))} %). Read the reasons: voiding poor readings flatters a device."
        )
    failed = sum(bool(each.withheld_reason) for each in attempts)
    if failed > MOST_FAILED_SHARE * len(attempts):
        yield (
            f"The device gave no reading in {failed:,} of {len(attempts):,} attempts "
            f"({printed(100 * failed / len(attempts))} %). The verdict rests on the others alone."
        )
    counts = sorted(Counter(pair.subject for pair in evidence.pairs).values())
    if counts and counts[-1] > MOST_TIMES_THE_USUAL * (usual := counts[len(counts) // 2]):
        yield (
            f"One subject gives {counts[-1]:,} pairs where the median is {usual:,}, and so weighs more in the figures "
            "over all pairs."
        )
