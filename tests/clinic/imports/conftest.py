import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from clinic.imports.models import ImportJob, Upload
from clinic.jobs.runner import run


class Wizard:
    """A coordinator going through the pages, who changes only the fields that are named."""

    def __init__(self, browser, study):
        self.browser, self.study = browser, study

    def choose(self, source, name="table.csv"):
        if hasattr(source, "read_bytes"):
            source, name = source.read_bytes(), source.name
        file = SimpleUploadedFile(name, source.encode() if isinstance(source, str) else source)
        self.page = self.browser.post(reverse("import", args=[self.study.pk]), {"file": file}, follow=True)
        self.upload = Upload.objects.first()
        return self.page

    def confirm(self, holds=None, **values):
        form = self.page.context["form"]
        shown = {field.name: field.value() for field in form if field.value() is not None}
        shown |= {f"column_{group.index}": holds[group.label] for group in form.groups if group.label in (holds or {})}
        self.page = self.browser.post(self.page.wsgi_request.get_full_path(), shown | values, follow=True)
        return self.page

    def preview(self, source, name="table.csv", **values):
        self.choose(source, name)
        return self.confirm(**values)

    def commit(self):
        self.browser.post(self.upload.get_absolute_url())
        run(ImportJob, self.upload.job.pk)
        return ImportJob.objects.get(upload=self.upload)

    def imports(self, source, name="table.csv", **values):
        self.preview(source, name, **values)
        job = self.commit()
        assert job.state == "done", job.reason
        return job

    def undo(self, job, reason="Wrong device"):
        return self.browser.post(reverse("import-undo", args=[job.upload_id]), {"reason": reason}, follow=True)


@pytest.fixture
def wizard(signed_in, coordinator, study, device):
    return Wizard(signed_in(coordinator), study)
