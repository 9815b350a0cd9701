"""The quotas of the study's protocol, as one device's result counts them."""

from dataclasses import replace

from clinic.reports.inputs import settings_of
from clinic.reports.models import Evaluation
from clinic.reports.standing import DeviceStanding
from clinic.studies.models import Study
from validation import Dataset, Unfit, evaluate, serialise
from validation.result import Requirement


def quota_requirements(study: Study, standing: DeviceStanding | None) -> list[Requirement]:
    """Before there is a result, the quotas of an empty study, which show what is to come."""
    rows = Evaluation.objects.filter(pk=standing.evaluation.pk if standing else 0, result__protocol=study.protocol)
    # Only this key leaves the database: a whole result holds every pair.
    if stored := rows.values_list("result__requirements", flat=True).first():
        requirements = [serialise.load(Requirement, each) for each in stored]
    else:
        empty = Dataset((), (), ())
        if standing:
            empty = replace(empty, settings=settings_of(study, standing.device))
        try:
            requirements = list(evaluate(empty, study.protocol).requirements)
        except Unfit:
            requirements = []
    return [each for each in requirements if each.quota and each.quota.need]
