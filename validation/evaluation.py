"""From a dataset to a result: pair, measure, judge, and say what it comes to."""

from collections.abc import Sequence
from dataclasses import replace

from validation.accuracy import measure_all
from validation.pairing import pair_readings
from validation.protocols import DEFAULT_PROTOCOL, PROTOCOLS
from validation.protocols.protocol import Evidence
from validation.readings import Dataset
from validation.result import Requirement, Result, Verdict
from validation.rounding import counted
from validation.tables import record_tables, shared_tables

METHOD = (
    "Error is device minus reference, and standard deviations divide by n − 1. Limits are inclusive, and a figure is "
    "compared as it is printed, with halves rounded away from zero.",
    "Limits of agreement allow for repeated readings of a pressure that varies (Bland and Altman, 2007).",
    "Calibration readings, void readings, attempts without an estimate and excluded subjects are never scored.",
)
LIMITATION = "The software reports whether criteria are met on the readings it was given. It certifies nothing."
CUFFLESS_NOTE = (
    "This device is cuffless. A calibrated device can meet these criteria just by repeating its calibration, so "
    "meeting them does not show that it follows changes in pressure."
)


def evaluate(dataset: Dataset, protocol: str = DEFAULT_PROTOCOL) -> Result:
    """Grade one device. Too little data gives an incomplete result that says what is missing."""
    if protocol not in PROTOCOLS:
        raise ValueError(f"There is no protocol “{protocol}”. Choose from: {', '.join(PROTOCOLS)}.")
    rules = PROTOCOLS[protocol]
    pairing = pair_readings(dataset, rules.quantity) if rules.pair is pair_readings else rules.pair(dataset)
    measures = measure_all(pairing.pairs, rules.quantity)
    judgement = rules.judge(Evidence(dataset, pairing.pairs, {each.measure: each for each in measures}))
    measures = tuple(replace(each, subject_sd_limit=judgement.subject_sd_limits.get(each.measure)) for each in measures)
    verdict = _verdict(judgement.requirements)
    subjects = len({pair.subject for pair in pairing.pairs})
    return Result(
        protocol=rules.key,
        protocol_label=rules.label,
        verdict=verdict,
        headline=_headline(verdict, judgement.requirements, subjects, len(pairing.pairs)),
        subjects=subjects,
        pairs=pairing.pairs,
        measures=measures,
        requirements=judgement.requirements,
        exclusions=pairing.exclusions,
        tables=(*shared_tables(measures), *judgement.tables, *record_tables(dataset, pairing)),
        notes=(*judgement.notes, *((CUFFLESS_NOTE,) if dataset.settings.cuffless else ())),
        deviations=judgement.deviations,
        method=(*pairing.method, *METHOD, *rules.method),
        limitations=(*rules.limitations, LIMITATION),
    )


def _verdict(requirements: Sequence[Requirement]) -> Verdict:
    if any(each.accuracy and each.status == "unmet" for each in requirements):
        return "fail"
    return "pass" if all(each.status == "met" for each in requirements) else "incomplete"


def _headline(verdict: Verdict, requirements: Sequence[Requirement], subjects: int, pairs: int) -> str:
    if not pairs:
        return "There is no verdict yet, because no device reading is paired with a validation reference."
    basis = f"On {counted(pairs, 'pair')} from {counted(subjects, 'subject')}"
    if verdict == "pass":
        return f"{basis}, the device meets every requirement."
    if verdict == "fail":
        missed = [each.name for each in requirements if each.accuracy and each.status == "unmet"]
        return f"{basis}, the device misses the {'limit' if len(missed) == 1 else 'limits'} for {_listed(missed)}."
    needed = [f"{each.name.lower()} ({each.required})" for each in requirements if each.status == "unmet"]
    gaps = [f"the study is short of {_listed(needed)}"] if needed else []
    gaps += dict.fromkeys(f"it has {each.observed}" for each in requirements if each.status == "unknown")
    return f"{basis} there is no verdict yet: {_listed(gaps)}."


def _listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]
