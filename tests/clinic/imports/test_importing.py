from pathlib import Path

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from clinic.imports.actions import import_table, upload_table
from clinic.studies.actions import add_device
from clinic.studies.models import CuffReference, DeviceEstimate

HEADER = "subject,age,ref_sbp,ref_dbp,device_sbp,device_dbp\n"
INPUTS = Path(__file__).parents[2] / "inputs"


@pytest.fixture
def upload(device, coordinator):
    return lambda text: upload_table(device=device, name="pairs.csv", data=text.encode(), by=coordinator)


def test_nothing_is_stored_until_the_preview_is_confirmed(signed_in, coordinator, study, device):
    browser = signed_in(coordinator)
    file = SimpleUploadedFile("pairs.csv", (INPUTS / "pairs-excel-de.csv").read_bytes())
    address = browser.post(reverse("import", args=[study.pk]), {"file": file, "device": device.pk}).url
    assert "121.5/79" in browser.get(address).text
    assert not study.subjects.exists()
    browser.post(address)
    assert [subject.code for subject in study.subjects.all()] == ["007", "1E3", "7"]
    assert [reading.sbp - reading.reference.sbp for reading in device.estimates.all()] == [2.5, -1, 7, 2.5, -5]
    assert study.events.filter(record_type="studies.deviceestimate").count() == 5


def test_one_bad_row_stops_them_all(upload, coordinator, study):
    with pytest.raises(ValidationError, match="Row 3"):
        import_table(upload=upload(HEADER + "1,40,120,80,121,81\n2,50,12O,80,121,81\n"), by=coordinator)
    assert not study.subjects.exists()
    assert not CuffReference.objects.exists()


def test_the_same_file_twice_adds_nothing(upload, coordinator):
    text = HEADER + "1,40,120,80,121,81\n"
    import_table(upload=upload(text), by=coordinator)
    with pytest.raises(ValidationError, match="already been imported"):
        import_table(upload=upload(text), by=coordinator)
    assert DeviceEstimate.objects.count() == 1


def test_a_file_may_not_contradict_an_enrolled_subject(upload, coordinator, subject):
    with pytest.raises(ValidationError, match="gives age 61"):
        import_table(upload=upload(HEADER + "007,61,120,80,121,81\n"), by=coordinator)


def test_a_second_devices_table_shares_the_references_that_it_repeats(upload, coordinator, study):
    import_table(upload=upload(HEADER + "1,40,120,80,121,81\n1,40,124,82,125,83\n"), by=coordinator)
    other = add_device(study=study, name="Monitor B", by=coordinator)
    data = (HEADER + "1,40,120,80,111,71\n1,40,124,82,115,73\n2,50,130,85,131,86\n").encode()
    import_table(upload=upload_table(device=other, name="b.csv", data=data, by=coordinator), by=coordinator)
    scored = [[each.sbp for each in reference.estimates.all()] for reference in CuffReference.objects.all()]
    assert scored == [[121, 111], [125, 115], [131]]
