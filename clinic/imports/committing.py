"""The job that stores an upload's rows, all or none."""

from collections.abc import Callable
from dataclasses import asdict

from django.core.exceptions import PermissionDenied, ValidationError

from clinic.audit import trail
from clinic.imports.bulk import Author, Batch
from clinic.imports.models import ImportJob, Upload
from clinic.imports.preview import Preview, Source, preview
from clinic.imports.rows import Row, Visit
from clinic.studies.access import writing
from clinic.studies.models import CuffReference, DeviceEstimate, Session, Subject
from clinic.studies.signals import inputs_changed
from estimation.errors import NoResult


def commit(job: ImportJob) -> Callable[[], None]:
    def report(percent: int, stage: str) -> None:
        ImportJob.objects.filter(pk=job.pk, claim=job.claim).update(percent=percent, stage=stage)

    study = job.upload.study
    report(5, "Reading the file")
    source = Source(job.upload)
    report(25, "Comparing it with the study")
    latest_event = study.events.values_list("id", flat=True).first()
    checked = preview(source)
    report(35, "Preparing the rows")
    prepared = _Writer(job, checked)
    report(65, "Saving the rows and their audit trail")

    def store() -> None:
        try:
            with writing(study, job.started_by):
                changed = study.events.filter(id__gt=latest_event, record_type__startswith="studies.").exists()
                (_Writer(job, preview(source)) if changed else prepared).write()
        except ValidationError as refusal:
            raise NoResult(refusal.messages[0]) from None
        except PermissionDenied:
            raise NoResult(f"{job.started_by} may no longer enter data in this study.") from None

    return store


class _Writer:
    """Builds every record at once, so that `write` has little to do while it holds the database."""

    def __init__(self, job: ImportJob, checked: Preview) -> None:
        if checked.problems:
            raise NoResult(f"The file has a problem in {checked.problems[0]}")
        self.job, self.upload, self.checked, self.counts = job, job.upload, checked, checked.counts
        study = self.upload.study
        new = {code: Subject(study=study, code=code, **details) for code, details in checked.new_subjects.items()}
        self.subjects = checked.enrolled | new
        self.sessions: list[Session] = []
        self.references: dict[Row, CuffReference] = {}
        self.readings: list[DeviceEstimate] = []
        self.shared: set[int] = set()
        sessions = [(visit, self._session(visit)) for visit in checked.visits]
        for visit, session in sessions:
            new_references = (row for row in visit.rows if row.is_reference and not row.twin)
            self.references |= {row: CuffReference(session=session, **row.values) for row in new_references}
        for visit, session in sessions:
            self._add_readings(visit, session)
        self.batches = (
            Batch(Subject, list(new.values())),
            Batch(Session, self.sessions),
            Batch(CuffReference, list(self.references.values())),
            Batch(DeviceEstimate, self.readings),
        )

    def _session(self, visit: Visit) -> Session:
        session = Session(
            id=visit.session_id,
            subject=self.subjects[visit.subject],
            started_at=min(filter(None, (row.values["taken_at"] for row in visit.rows)), default=None),
            phase=visit.rows[0].phase,
            setting=self.upload.setting,
        )
        if visit.session_id is None:
            self.sessions.append(session)
        return session

    def _add_readings(self, visit: Visit, session: Session) -> None:
        new = [row for row in visit.rows if not (row.is_reference or row.twin)]
        for row in new:
            reading = DeviceEstimate(session=session, device_id=self.upload.device_id, **row.values)
            if row.reference and row.reference.twin:
                reading.reference_id = row.reference.twin.pk
                self.shared.add(row.reference.twin.pk)
            elif row.reference:
                reading.reference = self.references[row.reference]
            self.readings.append(reading)
        if any(not row.reference for row in new):
            self.shared.update(row.twin.pk for row in visit.rows if row.is_reference and row.twin)

    def write(self) -> None:
        study, by, counts = self.upload.study, self.job.started_by, asdict(self.counts)
        author = Author(study, by, f"Imported from {self.upload.name}")
        for code, details in self.checked.completions.items():
            Subject.objects.filter(pk=self.subjects[code].pk).update(**details)
        completed = [(self.subjects[code], details) for code, details in self.checked.completions.items()]
        author.log("completed", completed, old={})
        *_, reference_ids, reading_ids = (batch.store(author) for batch in self.batches)
        ImportJob.objects.filter(pk=self.job.pk).update(
            percent=100,
            counts=counts,
            reference_ids=reference_ids,
            reading_ids=reading_ids,
            shared_reference_ids=sorted(self.shared),
        )
        trail.log("imported", self.upload, study=study, by=by, new=counts)
        inputs_changed.send(Upload, study=study, subject=None)
