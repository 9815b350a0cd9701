"""Where a device or a report stands now, in the words and the tone of its badge. Loads no result."""

from dataclasses import dataclass
from enum import Enum

from django.http import Http404

from clinic.jobs.models import State
from clinic.reports.freshness import catch_up, pending_analyses
from clinic.reports.models import Evaluation, Report
from clinic.studies.models import Device, Study


class Status(Enum):
    UPDATING = "Updating", "running"
    STOPPED = "Not computed", "failed"
    NO_READINGS = "No readings", ""
    PWV_ONLY = "PWV only", "info"
    PRESSURE_ONLY = "Pressure only", "info"
    UNFIT = "Data do not fit", "warning"
    NOTHING_SCORED = "Nothing scored", "warning"
    PASS = "Pass", "pass"
    FAIL = "Fail", "fail"
    INCOMPLETE = "Incomplete", "incomplete"

    def __init__(self, label: str, tone: str) -> None:
        self.label, self.tone = label, tone


@dataclass(frozen=True)
class DeviceStanding:
    evaluation: Evaluation
    status: Status

    @property
    def device(self) -> Device:
        return self.evaluation.device

    @property
    def is_updating(self) -> bool:
        return self.status is Status.UPDATING

    @property
    def is_current(self) -> bool:
        return self.status not in (Status.UPDATING, Status.STOPPED)

    @property
    def has_verdict(self) -> bool:
        return self.status in (Status.PASS, Status.FAIL, Status.INCOMPLETE)


@dataclass(frozen=True)
class ReportStanding:
    report: Report
    live: DeviceStanding
    replaced: bool  # a later version exists
    replaced_by_signed: bool

    @property
    def is_superseded(self) -> bool:
        changed = self.live.is_current and self.live.evaluation.inputs_sha256 != self.report.inputs_sha256
        return changed or (self.replaced and not self.report.is_signed) or self.replaced_by_signed

    @property
    def is_unchecked(self) -> bool:
        """Whether it matches the study's data cannot be said until the device has a current result."""
        return not self.live.is_current and not self.is_superseded

    @property
    def is_changing(self) -> bool:
        return self.report.is_pending or self.live.is_updating

    @property
    def awaits_signature(self) -> bool:
        return bool(self.report.pdf) and not (self.report.is_signed or self.is_superseded or self.is_unchecked)


def device_standings(study: Study) -> dict[int, DeviceStanding]:
    """By device id, in the order in which the devices were added."""
    catch_up(study)
    # Analyses first: one that ends between the two queries has requeued the evaluations by the second.
    analysing = bool(pending_analyses(study))
    evaluations = Evaluation.objects.filter(device__study=study).select_related("device").order_by("device_id")
    return {each.device_id: DeviceStanding(each, _status(each, analysing)) for each in evaluations}


def choose_device(devices: dict[int, DeviceStanding], wanted: str | None) -> DeviceStanding | None:
    """The device that was asked for; else the first that has anything scored; else the first."""
    if wanted is None:
        return min(devices.values(), key=lambda each: not each.evaluation.pairs, default=None)
    for pk, standing in devices.items():
        if str(pk) == wanted:
            return standing
    raise Http404


def report_standings(study: Study, devices: dict[int, DeviceStanding], *, drafts: bool) -> list[ReportStanding]:
    """Newest first."""
    reports = list(Report.objects.filter(device__study=study, device__in=devices).select_related("drafted_by"))
    latest = {report.device_id: report.version for report in reversed(reports)}
    signed = {report.device_id: report.version for report in reversed(reports) if report.is_signed}
    return [
        ReportStanding(
            report,
            devices[report.device_id],
            replaced=report.version < latest[report.device_id],
            replaced_by_signed=report.version < signed.get(report.device_id, 0),
        )
        for report in reports
        if drafts or report.is_signed
    ]


def _status(evaluation: Evaluation, analysing: bool) -> Status:
    if analysing or evaluation.is_pending:
        return Status.UPDATING
    if evaluation.state == State.FAILED or (evaluation.has_stopped and not evaluation.misfit):
        return Status.STOPPED
    if not evaluation.readings:
        return Status.NO_READINGS
    if evaluation.misfit:
        return Status[evaluation.misfit.upper()]
    return Status[evaluation.verdict.upper()] if evaluation.pairs else Status.NOTHING_SCORED
