"""The job that grades one device."""

from typing import Any

from clinic import __version__
from clinic.jobs.models import State
from clinic.jobs.runner import Store
from clinic.reports.inputs import Inputs, fingerprint, gather
from clinic.reports.models import Evaluation, Misfit
from validation import PROTOCOLS, Dataset, Unfit, evaluate, serialise

OTHER_QUANTITY = {
    Misfit.PWV_ONLY: "This device has given pulse wave velocity and no blood pressure, "
    "and the study’s protocol judges blood pressure.",
    Misfit.PRESSURE_ONLY: "This device has given blood pressure and no pulse wave velocity, "
    "and the study’s protocol judges pulse wave velocity.",
}


def evaluate_device(evaluation: Evaluation) -> Store:
    inputs = gather(evaluation.device_id)
    # The fingerprint is stored even without a result, since it tells whether a report is superseded.
    values = _outcome(inputs) | {
        "readings": len(inputs.dataset.readings),
        "inputs_sha256": fingerprint(serialise.dump(inputs)),
        "software_version": __version__,
    }

    def store() -> None:
        Evaluation.objects.filter(pk=evaluation.pk).update(**values)

    return store


def _outcome(inputs: Inputs) -> dict[str, Any]:
    if misfit := _other_quantity(inputs.dataset, PROTOCOLS[inputs.protocol].quantity):
        return _no_result(misfit, OTHER_QUANTITY[misfit])
    try:
        result = evaluate(inputs.dataset, inputs.protocol)
    except Unfit as unfit:
        return _no_result(Misfit.UNFIT, str(unfit))
    return {
        "result": serialise.dump(result),
        "verdict": result.verdict,
        "subjects": result.subjects,
        "pairs": result.pair_count,
        "misfit": "",
    }


def _no_result(misfit: Misfit, reason: str) -> dict[str, Any]:
    nothing = {"result": None, "verdict": "", "subjects": 0, "pairs": 0}
    return {**nothing, "state": State.NO_RESULT, "reason": reason, "misfit": misfit}


def _other_quantity(dataset: Dataset, judged: str) -> Misfit | None:
    valid = [each for each in dataset.readings if not each.void_reason]
    pressure = any((each.sbp, each.dbp, each.map) != (None, None, None) for each in valid)
    pwv = any(each.pwv_m_s is not None for each in valid)
    if judged == "pwv":
        return Misfit.PRESSURE_ONLY if pressure and not pwv else None
    return Misfit.PWV_ONLY if pwv and not pressure else None
