from datetime import timedelta

import pytest

from clinic.exports import export_study
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session
from tests.support import NOON


@pytest.fixture
def export(study, coordinator):
    return lambda format: export_study(study=study, format=format, by=coordinator)


@pytest.fixture
def every_kind(study, session, device):
    """A simulated study in Kolkata with a reading of each kind, a minute apart from 17:30 there."""
    study.simulated, study.time_zone = True, "Asia/Kolkata"
    study.save()
    Session.objects.update(posture="sitting", arm="left")
    watch = Device.objects.create(study=study, name="Watch", cuffless=True)
    wave = Device.objects.create(study=study, name="Wave", cuffless=True, method="pwv-bmode")

    def add(model, minute, **values):
        return model.objects.create(session=session, taken_at=NOON + timedelta(minutes=minute), **values)

    add(CuffReference, 0, use="calibration", obs1_sbp=118, obs1_dbp=76)
    add(DeviceEstimate, 0, device=watch, sbp=119, dbp=77)
    named = add(CuffReference, 1, step="R1", obs1_sbp=120, obs1_dbp=80, obs2_sbp=123, obs2_dbp=82)
    add(DeviceEstimate, 2, device=device, step="T1", sbp=124, dbp=79, map=95, heart_rate=61, reference=named)
    add(DeviceEstimate, 3, device=device, sbp=190, dbp=70, void_reason="Cuff slipped")
    add(DeviceEstimate, 4, device=watch, withheld_reason="Too much movement")
    add(DeviceEstimate, 5, device=wave, withheld_reason="No artery found")
    add(DeviceEstimate, 6, device=wave, pwv_m_s=7.25, reference=named)
