"""Storing a clean table's rows in bulk. Runs inside the import's transaction."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from operator import attrgetter

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.imports.models import Upload
from clinic.imports.preview import SUBJECT_FIELDS, Preview
from clinic.studies.access import Record
from clinic.studies.models import CuffReference, DeviceEstimate, Session, Subject
from validation.readings import DeviceReading, Observation, Reference

Row = Reference | DeviceReading
Visit = tuple[str, str, date | None, str]


class RowWriter:
    def __init__(self, upload: Upload, preview: Preview, by: User) -> None:
        self.device, self.study, self.by = upload.device, upload.study, by
        self.dataset, self.known = preview.table.dataset, preview.known
        self.reason = f"Imported from {upload.name}"

    def write(self) -> None:
        sessions = self._sessions(self._subjects())
        references = {row.id: _reference(row, sessions[self._visit(row)]) for row in self.dataset.references}
        self._share(sessions, references)
        self._create(Session, (session for session in sessions.values() if not session.pk))
        self._create(CuffReference, (reference for reference in references.values() if not reference.pk))
        self._create(
            DeviceEstimate,
            (
                DeviceEstimate(
                    session=sessions[self._visit(row)],
                    device=self.device,
                    taken_at=row.time,
                    position=row.position,
                    reference=references.get(row.reference_id),
                    **{name: getattr(row, name) for name in _READING_FIELDS},
                )
                for row in self.dataset.readings
            ),
        )

    def _create(self, model: type[Record], records: Iterable[Record]) -> None:
        created = model._default_manager.bulk_create(list(records), batch_size=2000)
        trail.log_created(created, study=self.study, by=self.by, reason=self.reason)

    def _subjects(self) -> dict[str, Subject]:
        new = {}
        for row in self.dataset.subjects:
            given = {name: getattr(row, name) for name in SUBJECT_FIELDS if getattr(row, name) not in (None, "")}
            subject = self.known.get(row.code)
            if subject is None:
                new[row.code] = Subject(study=self.study, code=row.code, **given)
            elif filled := {name: value for name, value in given.items() if getattr(subject, name) != value}:
                Subject.objects.filter(pk=subject.pk).update(**filled)
                trail.log("completed", subject, study=self.study, by=self.by, new=filled, reason=self.reason)
        self._create(Subject, new.values())
        return self.known | new

    def _visit(self, row: Row) -> Visit:
        return row.subject, row.session, row.time and row.time.astimezone(self.study.zone).date(), row.phase

    def _sessions(self, subjects: dict[str, Subject]) -> dict[Visit, Session]:
        """One for each subject, named session, day and phase."""
        sessions: dict[Visit, Session] = {}
        rows: list[Row] = [*self.dataset.references, *self.dataset.readings]
        for row in rows:
            session = sessions.get(visit := self._visit(row))
            if session is None:
                sessions[visit] = Session(subject=subjects[row.subject], started_at=row.time, phase=row.phase)
            elif row.time and session.started_at:
                session.started_at = min(session.started_at, row.time)
        return sessions

    def _share(self, sessions: dict[Visit, Session], references: dict[str, CuffReference]) -> None:
        """A visit whose references all stand in the study already, imported with another device, is that session."""
        stored: dict[Session, list[CuffReference]] = defaultdict(list)
        theirs = CuffReference.objects.filter(session__subject__study=self.study, analysis=None)
        for reference in (
            theirs.exclude(session__estimates__device=self.device).select_related("session").order_by("id")
        ):
            stored[reference.session].append(reference)
        twins = {_signature(session, each): (session, each) for session, each in stored.items()}
        given: dict[Visit, list[str]] = defaultdict(list)
        for row in self.dataset.references:
            given[self._visit(row)].append(row.id)
        for visit, ids in given.items():
            if twin := twins.pop(_signature(sessions[visit], [references[each] for each in ids]), None):
                sessions[visit] = twin[0]
                references.update(zip(ids, twin[1], strict=True))


def _signature(session: Session, references: list[CuffReference]) -> tuple[object, ...]:
    values = attrgetter("taken_at", "step", "obs1_sbp", "obs1_dbp", "obs2_sbp", "obs2_dbp", "map", "pwv_m_s")
    return session.subject_id, session.phase, *map(values, references)


_READING_FIELDS = ("step", "sbp", "dbp", "map", "pwv_m_s", "calibration_sbp", "calibration_dbp", "withheld_reason")


def _reference(row: Reference, session: Session) -> CuffReference:
    first, second = row.observers or (Observation(row.sbp, row.dbp), Observation())
    return CuffReference(
        session=session,
        taken_at=row.time,
        position=row.position,
        step=row.step,
        obs1_sbp=first.sbp,
        obs1_dbp=first.dbp,
        obs2_sbp=second.sbp,
        obs2_dbp=second.dbp,
        map=row.map,
        pwv_m_s=row.pwv_m_s,
    )
