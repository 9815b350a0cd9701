"""Checking a bundle against itself: its checksums, its two copies of the data, and every figure."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Literal

from clinic.reports.bundle import differences, layout
from clinic.reports.bundle.tables import TABLES, to_records
from clinic.spreadsheets import read_csv, read_xlsx
from estimation.errors import InputError
from validation import PROTOCOLS, Dataset, Unfit, evaluate, serialise
from validation.readings import Settings

Check = Literal["checksums", "data", "workbook", "figures"]
Files = Mapping[str, bytes]


@dataclass(frozen=True, slots=True)
class Difference:
    check: Check
    place: str
    message: str


@dataclass(frozen=True, slots=True)
class Verification:
    protocol: str
    verdict: str | None  # as computed again; None where the readings give no result
    written_by: str  # the software's version
    pdf_sha256: str | None
    differences: tuple[Difference, ...]

    @property
    def matches(self) -> bool:
        return not self.differences


def verify_bundle(files: Files) -> Verification:
    """Raises `InputError` where a file that the figures need is missing or cannot be read."""
    manifest = _json(files, layout.MANIFEST)
    if manifest.get("format") != layout.FORMAT:
        raise InputError(
            f"{layout.MANIFEST}: the format is {manifest.get('format')}, and this Pulseproof reads {layout.FORMAT}. "
            "Use the version that wrote the bundle."
        )
    tables = {name: read_csv(_needed(files, f"{name}.csv"), f"{name}.csv") for name in TABLES}
    protocol, settings = _settings(files)
    dataset = Dataset(**{name: to_records(name, rows) for name, rows in tables.items()}, settings=settings)
    verdict, figures = _figures(dataset, protocol, _json(files, layout.RESULT))
    return Verification(
        protocol=protocol,
        verdict=verdict,
        written_by=str(manifest.get("software_version", "")),
        pdf_sha256=sha256(files[layout.PDF]).hexdigest() if layout.PDF in files else None,
        differences=(*_checksums(files), *_data(dataset, protocol, manifest), *_workbook(files, tables), *figures),
    )


def _needed(files: Files, name: str) -> bytes:
    if name not in files:
        raise InputError(f"{name}: is missing from the bundle.")
    return files[name]


def _json(files: Files, name: str) -> dict[str, Any]:
    data = _needed(files, name)
    try:
        value = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: is not valid JSON: {error}.") from None
    if not isinstance(value, dict):
        raise InputError(f"{name}: is not a JSON object.")
    return value


def _settings(files: Files) -> tuple[str, Settings]:
    stated = _json(files, layout.SETTINGS)
    protocol = str(stated.get("protocol"))
    if protocol not in PROTOCOLS:
        raise InputError(f"{layout.SETTINGS}: this Pulseproof has no protocol “{protocol}”.")
    try:
        return protocol, serialise.load(Settings, stated["settings"])
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{layout.SETTINGS}: “settings” is missing or is not as Pulseproof writes it.") from None


def _checksums(files: Files) -> Iterator[Difference]:
    lines = _needed(files, layout.CHECKSUMS).decode("utf-8-sig", "replace")
    stated = {name: digest.lower() for digest, name in re.findall(r"(\w{64}) [ *](?:\./)?([^\r\n]+)", lines)}
    for name in layout.CHECKED:
        if name not in files:
            yield Difference("checksums", name, "The file is missing.")
        elif name not in stated:
            yield Difference("checksums", name, f"{layout.CHECKSUMS} does not list the file.")
        elif sha256(files[name]).hexdigest() != stated[name]:
            yield Difference("checksums", name, "The file does not match its checksum.")
    for name in sorted(files.keys() - {*layout.CHECKED, layout.CHECKSUMS}):
        yield Difference("checksums", name, "The file is no part of the bundle.")


def _data(dataset: Dataset, protocol: str, manifest: dict[str, Any]) -> Iterator[Difference]:
    names = manifest.get("names")
    if not isinstance(names, dict) or layout.data_sha256(dataset, protocol, names) != manifest.get("data_sha256"):
        message = "The tables, settings or names are not those that the bundle was written with."
        yield Difference("data", f"{layout.MANIFEST}, data_sha256", message)


def _workbook(files: Files, tables: dict[str, list[list[str]]]) -> Iterator[Difference]:
    sheets = read_xlsx(_needed(files, layout.WORKBOOK), layout.WORKBOOK)
    for name in dict.fromkeys([*tables, *sheets]):
        for place, message in differences.in_tables(tables.get(name, []), sheets.get(name, [])):
            yield Difference("workbook", f"{layout.WORKBOOK}, {name}, {place}", message)


def _figures(dataset: Dataset, protocol: str, stated: dict[str, Any]) -> tuple[str | None, list[Difference]]:
    try:
        result = evaluate(dataset, protocol)
    except Unfit as error:
        return None, [Difference("figures", layout.RESULT, f"The readings give no result. {error}")]
    except (TypeError, ValueError, LookupError, ArithmeticError):
        # The bundle was written from data that gave a result, so only an edit leads here.
        return None, [Difference("figures", layout.RESULT, "No result can be computed from these tables and settings.")]
    found = differences.in_results(stated, serialise.dump(result))
    return result.verdict, [Difference("figures", f"{layout.RESULT}, {place}", message) for place, message in found]
