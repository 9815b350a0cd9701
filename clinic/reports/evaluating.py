"""The job that grades one device."""

from clinic import __version__
from clinic.jobs.runner import Store
from clinic.reports.inputs import fingerprint, gather
from clinic.reports.models import Evaluation
from validation import Dataset, evaluate, serialise


def evaluate_device(evaluation: Evaluation) -> Store:
    inputs = gather(evaluation.device_id)
    result = evaluate(inputs.dataset, inputs.protocol)
    values = {
        "result": serialise.dump(result),
        "verdict": result.verdict,
        "subjects": result.subjects,
        "pairs": result.pair_count,
        "readings": len(inputs.dataset.readings),
        "pwv_only": _gives_only_pwv(inputs.dataset),
        "inputs_sha256": fingerprint(serialise.dump(inputs)),
        "software_version": __version__,
    }

    def store() -> None:
        Evaluation.objects.filter(pk=evaluation.pk).update(**values)

    return store


def _gives_only_pwv(dataset: Dataset) -> bool:
    valid = [each for each in dataset.readings if not each.void_reason]
    pressure = any((each.sbp, each.dbp, each.map) != (None, None, None) for each in valid)
    return not pressure and any(each.pwv_m_s is not None for each in valid)
