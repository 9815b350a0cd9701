"""Rows that were copied: the same subject, time and values, more often than chance explains."""

from collections import Counter, defaultdict
from dataclasses import replace
from math import comb

from validation.protocols import timeline
from validation.protocols.procedure import PROCEDURE, named
from validation.protocols.protocol import Evidence, Judgement
from validation.result import Pair, Requirement, Status
from validation.rounding import counted

ALWAYS_ALLOWED = 2
# Where a clock is so coarse that different readings share a time, any two of them may also agree by chance.
CHANCE_PERCENT = 5


def with_copies_judged(judgement: Judgement, evidence: Evidence) -> Judgement:
    """A study with no copy gains no requirement."""
    if not any(each.time for each in evidence.dataset.readings + evidence.dataset.references):
        return judgement
    moments = timeline.moments(evidence)
    clocked = timeline.clock_times(moments)
    together: dict[tuple[str, float | None], Counter[tuple[float | None, ...]]] = defaultdict(Counter)
    for each in moments:
        if each.time_s in clocked:
            together[each.pair.subject, each.time_s][_values(each.pair)] += 1
    copies = sum(found.total() - len(found) for found in together.values())
    if not copies:
        return judgement
    allowed = ALWAYS_ALLOWED + CHANCE_PERCENT * sum(comb(len(found), 2) for found in together.values()) // 100
    codes = sorted({code for (code, _), found in together.items() if found.total() > len(found)})
    status: Status = "met" if copies <= allowed else "unmet"
    observed = f"{counted(copies, 'pair')} with another’s subject, time and values"
    note = "Remove the copies, or give each reading its own time." if status == "unmet" else ""
    required = f"at most {allowed:,}, as chance may explain"
    requirement = Requirement("Copied rows", required, observed, status, note=note, topic=PROCEDURE)
    deviation = f"The scored pairs of {named(codes)} include {observed}."
    return replace(
        judgement, requirements=(*judgement.requirements, requirement), deviations=(deviation, *judgement.deviations)
    )


def _values(pair: Pair) -> tuple[float | None, ...]:
    reference = pair.ref_sbp, pair.ref_dbp, pair.ref_map, pair.ref_pwv_m_s
    return *reference, pair.device_sbp, pair.device_dbp, pair.device_map, pair.device_pwv_m_s
