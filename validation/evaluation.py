"""From a dataset to a result: pair, measure, judge, and say what it comes to."""

from dataclasses import replace

from validation import baseline, verdict
from validation.accuracy import measure_all, replicate_agreement
from validation.calibration import is_cuffless
from validation.cautions import cautions
from validation.copies import with_copies_judged
from validation.deviations import deviations_table, find_deviations
from validation.pairing import pair_readings
from validation.proportional import proportional_bias
from validation.protocols import DEFAULT_PROTOCOL, PROTOCOLS
from validation.protocols.protocol import Evidence, Judgement, Unfit
from validation.readings import Dataset
from validation.result import Accuracy, Result
from validation.tables.accuracy import accuracy_tables, agreement_tables
from validation.tables.baseline import baseline_tables
from validation.tables.flow import flow_tables
from validation.tables.sample import sample_tables
from validation.tables.subgroups import subgroup_tables

METHOD = (
    "Error is device minus reference, and standard deviations divide by n − 1. Limits are inclusive, and a figure is "
    "compared as it is printed, with halves rounded away from zero.",
    "Limits of agreement allow for repeated readings of a value that varies (Bland and Altman, 2007), and their "
    "confidence intervals follow Zou (2013). Proportional bias is the least-squares slope of error on the mean of "
    "device and reference, with a jackknife interval over subjects.",
    "Calibration readings, void readings, attempts without an estimate and excluded subjects are never scored.",
)
LIMITATION = "The software reports whether criteria are met on the readings it was given. It certifies nothing."
CUFFLESS_NOTE = (
    "This device is cuffless. A calibrated device can meet these criteria just by repeating its calibration, so "
    "meeting them does not show that it follows changes in pressure."
)


def evaluate(dataset: Dataset, protocol: str = DEFAULT_PROTOCOL) -> Result:
    """Grade one device. Too little data gives an incomplete result; data of the wrong kind raise `Unfit`."""
    if protocol not in PROTOCOLS:
        raise ValueError(f"There is no protocol “{protocol}”. Choose from: {', '.join(PROTOCOLS)}.")
    rules = PROTOCOLS[protocol]
    if rules.quantity == "pressure":
        _require_pressures(dataset)
    pairing = pair_readings(dataset, rules.quantity) if rules.pair is pair_readings else rules.pair(dataset)
    pairs = pairing.pairs
    evidence = Evidence(dataset, pairs, {each.measure: each for each in measure_all(pairs, rules.quantity)})
    judgement = with_copies_judged(rules.judge(evidence), evidence)
    measures = tuple(_completed(each, evidence, judgement) for each in evidence.measures.values())
    cuffless = rules.quantity == "pressure" and is_cuffless(dataset)
    no_sensor = baseline.against_baseline(dataset, pairs) if cuffless else None
    baseline_method = (
        (baseline.METHODS[no_sensor.kind], baseline.INTERVAL_METHOD) if no_sensor and no_sensor.measures else ()
    )
    deviations = find_deviations(evidence, judgement)
    subjects = len({pair.subject for pair in pairs})
    return Result(
        protocol=rules.key,
        protocol_label=rules.label,
        verdict=verdict.verdict_of(judgement.requirements),
        headline=verdict.headline(judgement.requirements, subjects, len(pairs)),
        subjects=subjects,
        pairs=pairs,
        measures=measures,
        requirements=judgement.requirements,
        exclusions=pairing.exclusions,
        tables=(
            *accuracy_tables(measures),
            *judgement.tables,
            *agreement_tables(measures),
            *baseline_tables(no_sensor, len(pairs)),
            *flow_tables(dataset, pairing),
            *sample_tables(evidence),
            *subgroup_tables(evidence),
            deviations_table(deviations),
        ),
        notes=(*((CUFFLESS_NOTE,) if cuffless else ()), *cautions(evidence), *judgement.notes),
        method=(*pairing.method, *METHOD, *baseline_method, *rules.method),
        limitations=(*rules.limitations, LIMITATION),
        obstacles=verdict.obstacles(judgement.requirements, len(pairs)),
        deviations=deviations,
        baseline=no_sensor,
    )


def _require_pressures(dataset: Dataset) -> None:
    has_pressure = any(
        each.sbp is not None or each.dbp is not None or each.map is not None for each in dataset.readings
    )
    if not has_pressure and any(each.pwv_m_s is not None for each in dataset.readings):
        raise Unfit("This protocol needs the device’s SBP and DBP, and its readings hold PWV. For PWV, use artery2010.")


def _completed(accuracy: Accuracy, evidence: Evidence, judgement: Judgement) -> Accuracy:
    """With the figures that are reported and that no protocol judges."""
    arms_cm = {each.code: each.arm_cm for each in evidence.dataset.subjects}
    at_points = tuple(arms_cm.get(evidence.pairs[index].subject) for index in accuracy.points.pair_indices)
    return replace(
        accuracy,
        points=replace(accuracy.points, arms_cm=at_points if any(at_points) else ()),
        subject_sd_limit=judgement.subject_sd_limits.get(accuracy.measure),
        proportional_bias=proportional_bias(accuracy.points, evidence.pairs),
        constant_agreement=replicate_agreement(evidence.pairs, accuracy) if _at_rest(evidence.dataset) else None,
    )


def _at_rest(dataset: Dataset) -> bool:
    """Whether a subject's readings can be taken for replicates: not where the study sets out to follow changes."""
    continuous = dataset.settings.reference_method in ("arterial_line", "finger_cuff")
    return not (continuous or is_cuffless(dataset) or len({each.phase for each in dataset.readings}) > 1)
