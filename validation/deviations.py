"""Departures that any protocol's reader should know of."""

from collections.abc import Iterator

from validation import matching
from validation.calibration import calibrations
from validation.protocols.protocol import Evidence, Judgement
from validation.protocols.timeline import duration, moments
from validation.result import Table
from validation.rounding import counted

ROUNDING = "Rounding decided"  # how a requirement's note opens when it did


def find_deviations(evidence: Evidence, judgement: Judgement) -> tuple[str, ...]:
    by_rounding = (f"{each.name}: {each.note}" for each in judgement.requirements if ROUNDING in each.note)
    found = (*judgement.deviations, *_expired(evidence), *_disagreements(evidence), *by_rounding)
    return tuple(dict.fromkeys(found))


def deviations_table(deviations: tuple[str, ...]) -> Table:
    rows = tuple((each,) for each in deviations or ("None was found in the recorded data.",))
    return Table("deviations", "Deviations", ("Deviation",), rows, section="deviations")


def _expired(evidence: Evidence) -> Iterator[str]:
    valid_s = evidence.dataset.settings.calibration_valid_s
    if valid_s is None:
        return
    behind = zip(moments(evidence), calibrations(evidence.dataset, evidence.pairs), strict=True)
    calibrated = (each for each, calibration in behind if calibration or each.phase == "recalibration")
    late = [(each.elapsed_s, each.pair.subject) for each in calibrated if each.elapsed_s and each.elapsed_s > valid_s]
    if late:
        yield (
            f"{counted(len(late), 'scored reading')} from {counted(len({code for _, code in late}), 'subject')} used a "
            f"calibration older than the {duration(valid_s)} allowed; the oldest was {duration(max(late)[0])} old."
        )


def _disagreements(evidence: Evidence) -> Iterator[str]:
    apart = {each.id for each in evidence.dataset.references if each.observers and matching.observers_disagree(each)}
    if scored := apart.intersection(each for pair in evidence.pairs for each in pair.reference_ids):
        yield (
            f"The observers differ by more than {matching.OBSERVER_LIMIT_MMHG} mmHg in "
            f"{counted(len(scored), 'scored reference')}."
        )
