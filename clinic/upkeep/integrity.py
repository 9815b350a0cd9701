"""Is everything that the site has accepted still there, and as it was?"""

from collections.abc import Iterator
from dataclasses import dataclass

from django.apps.registry import Apps
from django.core.files.storage import default_storage
from django.db import connection

from clinic.reports.inputs import fingerprint
from clinic.upkeep import database
from clinic.upkeep.references import StoredFile, stored_files, stored_sha256

_TRIGGERS = {
    "sqlite": (
        {"audit_no_update", "audit_no_delete"},
        "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'audit_auditevent'",
    ),
    "postgresql": (
        {"audit_no_change"},
        "SELECT tgname FROM pg_trigger WHERE tgrelid = 'audit_auditevent'::regclass AND tgenabled IN ('O', 'A')",
    ),
}


@dataclass(frozen=True)
class Findings:
    files_hashed: int
    files_without_hash: int  # checked for presence alone
    reports: int
    faults: list[str]


def check_site() -> Findings:
    apps = database.models_at(database.applied_migrations())
    with database.snapshot():
        files = stored_files(apps)
    file_faults = {file: fault for file in files if (fault := _file_fault(file))}
    if file_faults:
        # A worker may have discarded a file, with good reason, since it was listed.
        with database.snapshot():
            still_needed = set(stored_files(apps))
        file_faults = {file: fault for file, fault in file_faults.items() if file in still_needed}
    hashed = sum(bool(file.sha256) for file in files)
    return Findings(
        files_hashed=hashed,
        files_without_hash=len(files) - hashed,
        reports=apps.get_model("reports.Report")._base_manager.count(),
        faults=[*file_faults.values(), *_report_faults(apps), *_trigger_faults(), *_database_faults()],
    )


def _file_fault(file: StoredFile) -> str:
    try:
        if file.sha256:
            return file.fault(stored_sha256(file.name))
        return "" if default_storage.exists(file.name) else file.fault(None)
    except OSError as error:
        return f"The file {file.name} of {file.owner} cannot be read: {error.strerror or type(error).__name__}."


def _report_faults(apps: Apps) -> Iterator[str]:
    reports = apps.get_model("reports.Report")._base_manager.order_by("pk")
    for pk, inputs, sha256 in reports.values_list("pk", "inputs", "inputs_sha256").iterator(chunk_size=1):
        if fingerprint(inputs) != sha256:
            yield f"The frozen data of report {pk} do not match their hash."


def _trigger_faults() -> list[str]:
    needed, query = _TRIGGERS[connection.vendor]
    with connection.cursor() as cursor:
        cursor.execute(query)
        absent = needed - {name for (name,) in cursor.fetchall()}
    return [f"The audit trail can be changed: its trigger {name} is missing or off." for name in sorted(absent)]


def _database_faults() -> list[str]:
    if connection.vendor != "sqlite":
        return []
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA quick_check")
        return [f"The database file is damaged: {message}" for (message,) in cursor.fetchall() if message != "ok"]
