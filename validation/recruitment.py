"""Whom to recruit next, from the quotas among a result's requirements."""

from collections.abc import Sequence

from validation.result import Quota, Requirement

NAMED = 3


def open_quotas(requirements: Sequence[Requirement]) -> list[Quota]:
    """Those that are not yet full, the one furthest behind first."""
    short = {each.quota.whom: each.quota for each in requirements if each.quota and each.quota.have < each.quota.need}
    return sorted(short.values(), key=lambda quota: (quota.have / quota.need, quota.have - quota.need))


def whom_next(requirements: Sequence[Requirement]) -> list[str]:
    """A sentence for each of the groups that are furthest behind, then for the total."""
    short = open_quotas(requirements)
    totals = [quota for quota in short if quota.whom == "subjects"] or [each for each in short if each.whom == "pairs"]
    groups = [quota for quota in short if quota.whom not in ("subjects", "pairs")]
    groups.sort(key=lambda quota: quota.unit != "subjects")  # people can be sought; readings follow from them
    return [
        *(_sentence(quota, "" if quota.unit == "subjects" else f" {quota.unit}") for quota in groups[:NAMED]),
        *(_sentence(quota, " in all") for quota in totals),
    ]


def _sentence(quota: Quota, ending: str) -> str:
    return f"{quota.whom[0].upper()}{quota.whom[1:]}: {quota.need - quota.have:,} more{ending}."
