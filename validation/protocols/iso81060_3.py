"""ISO 81060-3 for continuous devices against an arterial line: accuracy, change, stability and the sample."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import ceil, floor
from operator import le
from statistics import median_high

from validation import agreement
from validation.accuracy import LABELS, values
from validation.protocols import quotas, repeated, timeline, tracking
from validation.protocols.limits import Limit
from validation.protocols.protocol import Evidence, Judgement, Protocol
from validation.protocols.repeated import Repeated
from validation.protocols.timeline import TIME_ADVICE, Moment, duration
from validation.result import Quota, Requirement, Status, Table
from validation.rounding import counted, denoised, printed, rounded

JUDGED = ("sbp", "dbp", "map")
MEAN_LIMIT = Limit(6, signed=True)
SD_LIMIT = Limit(10)
INDEPENDENT_PAIRS = 278
SUBJECTS = 30
CHANGE_MMHG = {"sbp": 15, "dbp": 10, "map": 12}
CHANGES_EACH = 50
CENTILE_LIMITS = (Limit(25, "%"), Limit(50, "%"))  # at `tracking.CENTILES`
SEX_PERCENT = 30
AGE_PERCENTS = {50: 40, 60: 25, 70: 10}  # this age or more
PRESSURE_EDGES_MMHG = {"sbp": (90, 110, 140, 160), "dbp": (50, 60, 80, 90), "map": (65, 75, 100, 115)}
PRESSURE_PERCENTS = (5, 20, 20, 20, 5)

ACCURACY, CHANGE, STABILITY, PROCEDURE = "Accuracy", "Change", "Stability", "Procedure"
FIGURES = {"mean error": (MEAN_LIMIT, "mean"), "corrected SD": (SD_LIMIT, "corrected_sd")}
MOST_PERIODS_SHOWN = 48
FOLLOWED_PERCENT = 90  # of the first period, by half of the subjects; no number is published, and this one is ours


def judge(evidence: Evidence) -> Judgement:
    settings, moments = evidence.dataset.settings, timeline.moments(evidence)
    parts = (
        _accuracy(moments),
        _change(moments, settings.change_interval_s),
        _stability(moments, settings.stability_period_s),
        Judgement((*_sample(evidence), *_pressures(evidence), *_procedure(evidence))),
    )
    return Judgement(
        tuple(each for part in parts for each in part.requirements),
        tuple(each for part in parts for each in part.tables),
        tuple(each for part in parts for each in part.notes),
        tuple(each for part in parts for each in part.deviations),
    )


def _analyse(moments: Sequence[Moment], measure: str) -> Repeated | None:
    return repeated.analyse(timeline.errors_by_subject((each.pair for each in moments), measure))


def _accuracy(moments: Sequence[Moment]) -> Judgement:
    requirements, rows = [], []
    for measure in JUDGED:
        label, found = LABELS[measure], _analyse(moments, measure)
        for figure, (limit, field) in FIGURES.items():
            name = f"{label} {figure}"
            if found:
                requirements.append(limit.judge(name, getattr(found, field), ACCURACY))
            else:
                requirements.append(limit.unknown(name, f"too few {label} pairs", ACCURACY))
        requirements.append(independent_pairs(label, (found and found.independent_pairs) or 0))
        if found:
            figures = printed(found.mean), printed(found.corrected_sd), printed(found.icc, 2)
            rows.append((label, f"{found.subjects:,}", f"{found.pairs:,}", *figures, printed(found.independent_pairs)))
    columns = ("Measure", "Subjects", "Pairs", "Mean error", "Corrected SD", "ICC", "Independent pairs")
    note = "Errors are in mmHg. The intraclass correlation (ICC) is the share of their variance between subjects."
    table = Table("iso3-accuracy", "Accuracy with repeated readings", columns, tuple(rows), note)
    return Judgement(tuple(requirements), (table,) if rows else ())


def independent_pairs(label: str, worth: float) -> Requirement:
    """More data can mend a shortfall, so it leaves a study incomplete and does not fail the device."""
    met = rounded(worth) >= INDEPENDENT_PAIRS
    by_rounding = met and denoised(worth) < INDEPENDENT_PAIRS
    return Requirement(
        f"Independent {label} pairs",
        f"at least {INDEPENDENT_PAIRS}",
        printed(worth),
        "met" if met else "unmet",
        note=f"Rounding decided this: unrounded, it is {printed(worth, 4)}." if by_rounding else "",
        topic=quotas.SAMPLE,
        quota=Quota(floor(rounded(worth)), INDEPENDENT_PAIRS, f"independent {label} pairs", "pairs"),
    )


def _change(moments: Sequence[Moment], interval_s: float | None) -> Judgement:
    lack, advice = "", ""
    untimed = sum(each.time_s is None for each in moments)
    if not interval_s:
        lack, advice = "no change interval", "Give the maker’s interval within which the device follows a change. "
    if untimed and untimed == len(moments):
        lack, advice = lack or "no times", advice + TIME_ADVICE
    subjects = [] if lack else tracking.runs_by_subject(moments)
    requirements, rows = [], []
    for measure, least in CHANGE_MMHG.items():
        label = LABELS[measure]
        tracked = [tracking.track(runs, measure, least, interval_s or 0) for runs in subjects]
        means = [agreement.mean(column) for column in zip(*(t.centiles for t in tracked if t.changes), strict=True)]
        for index, (centile, limit) in enumerate(zip(tracking.CENTILES, CENTILE_LIMITS, strict=True)):
            name = f"{label} change error ({centile}th centile)"
            if means:
                requirements.append(limit.judge(name, means[index], CHANGE))
            else:
                missing = lack or f"no {label} change of {least} mmHg within the interval"
                requirements.append(limit.unknown(name, missing, CHANGE, advice.strip()))
        counts = [each.changes for each in tracked]
        enough = quotas.tally(f"subjects with {CHANGES_EACH} {label} changes", counts, partial(le, CHANGES_EACH))
        each = quotas.count(enough, max(SUBJECTS, len(counts)), topic=CHANGE)
        if lack:
            each = replace(each, observed=lack, status="unknown", note=advice.strip(), quota=None)
        requirements.append(each)
        if means:
            numbers = sum(map(bool, counts)), sum(counts), min(counts)
            rows.append((f"{label}, {least} mmHg or more", *(f"{n:,}" for n in numbers), *map(printed, means)))
    if not rows:
        return Judgement(tuple(requirements))
    columns = ("Change", "Subjects", "Changes", "Fewest in a subject", *(f"{c}th centile" for c in tracking.CENTILES))
    note = f"Changes within {duration(interval_s or 0)}. Centiles of the error, in %, are means over subjects."
    table = Table("iso3-change", "Following changes in pressure", columns, tuple(rows), note)
    left_out = f"The change analysis leaves out {counted(untimed, 'pair')} with no time."
    return Judgement(tuple(requirements), (table,), deviations=(left_out,) if untimed else ())


def _stability(moments: Sequence[Moment], period_s: float | None) -> Judgement:
    periods: dict[int, list[Moment]] = {}
    for each in moments:
        if period_s and each.elapsed_s is not None:
            # A period includes its end, so that a day's last reading does not open a period of its own.
            periods.setdefault(max(ceil(denoised(each.elapsed_s / period_s)), 1), []).append(each)
    spans = {n: f"{duration((n - 1) * period_s)} to {duration(n * period_s)}" for n in sorted(periods) if period_s}
    found = {m: {span: r for n, span in spans.items() if (r := _analyse(periods[n], m))} for m in JUDGED}
    untimed = sum(each.elapsed_s is None for each in moments)
    lack, advice = (f"{counted(untimed, 'pair')} with no time", TIME_ADVICE) if untimed else ("", "")
    if not period_s:
        lack, advice = "no stability period", f"Give the length of each period to be judged. {advice}".strip()
    first_s, usual_s, last_s = _coverage_s(moments)
    if period_s and periods and not lack and denoised(usual_s - period_s * FOLLOWED_PERCENT / 100) < 0:
        lack = f"only {duration(usual_s) if usual_s else 'one moment'} of readings in a period of {duration(period_s)}"
        advice = f"Follow at least half of the subjects through {FOLLOWED_PERCENT} % of the first period."

    requirements = []
    for measure, results in found.items():
        for figure, (limit, field) in FIGURES.items():
            name = f"{LABELS[measure]} {figure} in each period"
            by_span = {span: getattr(result, field) for span, result in results.items()}
            worst = max(by_span.items(), key=lambda item: abs(item[1]), default=None)
            if worst and not (lack and limit.allows(worst[1])):
                requirements.append(limit.judge(name, worst[1], STABILITY, f" at worst ({worst[0]})"))
            else:
                requirements.append(limit.unknown(name, lack or f"too few {LABELS[measure]} pairs", STABILITY, advice))
    judged = [span for span in spans.values() if any(span in results for results in found.values())]
    if not judged:
        return Judgement(tuple(requirements))
    note = (
        f"The readings cover {duration(first_s)} to {duration(last_s)} after initialisation, and half of the subjects "
        f"reach {duration(usual_s)}. They are judged in {counted(len(judged), 'period')} of {duration(period_s or 0)}, "
        "and show nothing of stability at other times."
    )
    lone = len(spans) - len(judged)
    deviations = (f"Stability was not judged in {counted(lone, 'period')} with a single pair.",) if lone else ()
    return Judgement(tuple(requirements), (_periods_table(judged, found),), (note,), deviations)


def _coverage_s(moments: Sequence[Moment]) -> tuple[float, float, float]:
    """Since initialisation: the first reading, how far half of the subjects were followed, and the last reading."""
    timed = sorted((each.elapsed_s, each.pair.subject) for each in moments if each.elapsed_s is not None)
    reached_s = {code: elapsed_s for elapsed_s, code in timed}
    return (timed[0][0], median_high(reached_s.values()), timed[-1][0]) if timed else (0, 0, 0)


def _periods_table(spans: Sequence[str], found: dict[str, dict[str, Repeated]]) -> Table:
    present = {span: [results[span] for results in found.values() if span in results] for span in spans}

    def strain(span: str) -> float:
        return max(abs(getattr(r, field)) / limit.most for r in present[span] for limit, field in FIGURES.values())

    def cell(result: Repeated | None) -> str:
        return f"{printed(result.mean)} ± {printed(result.corrected_sd)}" if result else "–"

    shown = set(sorted(spans, key=strain, reverse=True)[:MOST_PERIODS_SHOWN])
    rows = tuple(
        (span, f"{first.subjects:,}", f"{first.pairs:,}", *(cell(results.get(span)) for results in found.values()))
        for span, (first, *_) in present.items()
        if span in shown
    )
    note = "Mean error ± corrected SD, in mmHg."
    if len(rows) < len(spans):
        note += f" These are the {len(rows)} worst of {len(spans):,} periods."
    columns = ("Time since initialisation", "Subjects", "Pairs", *(LABELS[measure] for measure in found))
    return Table("iso3-stability", "Stability since initialisation", columns, rows, note)


def _sample(evidence: Evidence) -> list[Requirement]:
    subjects = quotas.scored_subjects(evidence)
    fewest = min((evidence.measures[m].subjects for m in JUDGED if m in evidence.measures), default=0)
    ages = [each.age for each in subjects]
    shares = [(each, SEX_PERCENT) for each in quotas.sexes(subjects)]
    for age, percent in AGE_PERCENTS.items():
        shares.append((quotas.tally(f"subjects aged {age} or more", ages, partial(le, age)), percent))
    return [
        quotas.count(quotas.Tally("subjects", fewest, len(subjects)), SUBJECTS),
        *(quotas.share(found, percent, planned=SUBJECTS) for found, percent in shares),
    ]


def _pressures(evidence: Evidence) -> list[Requirement]:
    requirements = []
    for measure, (lowest, low, high, highest) in PRESSURE_EDGES_MMHG.items():
        both = (values(pair, measure) for pair in evidence.pairs)
        levels = [denoised(level) for level, device in both if level is not None and device is not None]
        counts = {
            f"of {lowest} mmHg or less": sum(level <= lowest for level in levels),
            f"of {low} mmHg or less": sum(level <= low for level in levels),
            f"between {low} and {high} mmHg": sum(low < level < high for level in levels),
            f"of {high} mmHg or more": sum(level >= high for level in levels),
            f"of {highest} mmHg or more": sum(level >= highest for level in levels),
        }
        for (band, have), percent in zip(counts.items(), PRESSURE_PERCENTS, strict=True):
            found = quotas.Tally(f"references with {LABELS[measure]} {band}", have, len(levels), unit="readings")
            requirements.append(quotas.share(found, percent, planned=INDEPENDENT_PAIRS, topic="Pressures"))
    return requirements


def _procedure(evidence: Evidence) -> list[Requirement]:
    method = evidence.dataset.settings.reference_method
    status: Status = "met" if method == "arterial_line" else "unmet" if method else "unknown"
    observed = method.replace("_", " ") or "no stated reference method"
    advice = "" if method else "State the study’s reference method."
    requirements = [Requirement("Reference method", "arterial line", observed, status, note=advice, topic=PROCEDURE)]
    if (figures := evidence.measures.get("map")) and figures.derived_pairs:
        observed = f"MAP derived from SBP and DBP in {counted(figures.derived_pairs, 'pair')}"
        advice = "Give MAP as the arterial line and the device report it, in “ref_map” and “device_map”."
        requirements.append(Requirement("Measured MAP", "in all pairs", observed, "unknown", False, advice, PROCEDURE))
    return requirements


PROTOCOL = Protocol(
    key="iso81060-3",
    label="ISO 81060-3, continuous devices",
    judge=judge,
    settings=("change_interval_s", "stability_period_s", "reference_method"),
    method=(
        "SBP, DBP and MAP are each judged by their mean error and by a standard deviation corrected for repeated "
        "readings. The intraclass correlation gives the number of independent pairs that the readings are worth.",
        "A change is any two of a subject’s pairs within the maker’s interval, with no recalibration between them, "
        "where the reference or the device moves far enough. Its error is the difference between the two movements "
        "as a percentage of the larger. Each subject’s centiles are interpolated linearly, then averaged.",
        f"Stability applies the accuracy limits to each period since initialisation. {timeline.ELAPSED_METHOD}",
        "All these rules are second-hand and the stability rule is unconfirmed, so a sponsor must check every limit, "
        "formula and sample requirement against the standard’s own text.",
    ),
    limitations=(
        "The arterial line’s dynamic response and the alignment of its signal with the device’s are not checked. "
        "Stability is shown only for the periods that the readings cover.",
    ),
)
