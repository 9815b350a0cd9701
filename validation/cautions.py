"""What no protocol judges, and a reader of the verdict must still know."""

from collections import Counter
from collections.abc import Iterator

from validation.protocols.protocol import Evidence
from validation.rounding import printed

MOST_FAILED_SHARE = 0.05
MOST_TIMES_THE_USUAL = 3


def cautions(evidence: Evidence) -> Iterator[str]:
    excluded = {each.code for each in evidence.dataset.subjects if each.excluded_reason}
    attempts = [each for each in evidence.dataset.readings if not each.void_reason and each.subject not in excluded]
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
