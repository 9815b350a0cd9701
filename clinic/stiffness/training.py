"""The job that trains a model and makes it a device."""

from django.core.exceptions import ValidationError

from clinic import __version__
from clinic.audit import trail
from clinic.jobs.runner import Store
from clinic.stiffness.examples import Example
from clinic.stiffness.models import METHOD_KEY, PwvModel
from clinic.studies.actions.records import announce
from clinic.studies.models import Device, Study
from estimation.errors import NoResult
from estimation.stiffness.single_site import Sample, train


def run(model: PwvModel) -> Store:
    examples = (Example(**each) for each in model.samples)
    trained = train([Sample(each.code, each.features, each.pwv_m_s) for each in examples], kind=model.kind)

    def store() -> None:
        study = Study.objects.select_for_update(no_key=True).get(pk=model.study_id)
        if study.locked:
            raise NoResult("The study was locked before the training finished.")
        device = Device(study=study, name=model.name, method=METHOD_KEY, cuffless=True)
        try:
            device.full_clean()
        except ValidationError as refusal:
            raise NoResult(refusal.messages[0]) from None
        device.save()
        PwvModel.objects.filter(pk=model.pk).update(
            fitted=trained.to_json(), device=device, software_version=__version__
        )
        trail.log("trained", model, study=study, by=None, new={"score": trained.statement})
        trail.log_created([device], study=study, by=None)
        announce(device)  # only now, since planning its analyses reads the model

    return store
