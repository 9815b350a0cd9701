"""`pulseproof verify`: compute a report's figures again from its evidence bundle."""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from clinic import __version__
from clinic.reports.bundle import Verification, read_bundle, verify_bundle
from estimation.errors import InputError
from validation import PROTOCOLS
from validation.rounding import counted

CHECKS = {
    "checksums": "Files against their checksums",
    "data": "Data against their fingerprint",
    "workbook": "Workbook against the CSV files",
    "figures": "Figures against the readings",
}
LISTED_PER_CHECK = 25


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", metavar="BUNDLE", type=Path, help="the zip file, or the folder it was unpacked to")
    parser.add_argument("--json", action="store_true", help="print the outcome and every difference as JSON")
    parser.epilog = "Exits 0 if everything matches, 1 if anything differs, and 2 if the bundle cannot be read."


def run(arguments: argparse.Namespace) -> int:
    files = read_bundle(arguments.bundle)
    try:
        outcome = verify_bundle(files)
    except InputError as error:
        raise InputError(f"{arguments.bundle}: {error}") from error
    if arguments.json:
        print(json.dumps({"match": outcome.matches, "verified_by": __version__, **asdict(outcome)}, indent=2))
    else:
        print("\n".join(map(_printable, _summary(outcome))))
    return 0 if outcome.matches else 1


def _summary(outcome: Verification) -> Iterator[str]:
    if outcome.matches:
        yield "MATCH: every figure was computed again from the readings, and agrees with the bundle."
    else:
        yield f"MISMATCH: {counted(len(outcome.differences), 'difference')}."
    yield ""
    for check, title in CHECKS.items():
        found = [each for each in outcome.differences if each.check == check]
        yield f"{title}: {counted(len(found), 'difference') if found else 'match'}"
        yield from (f"  {each.place}: {each.message}" for each in found[:LISTED_PER_CHECK])
        if len(found) > LISTED_PER_CHECK:
            yield f"  … and {len(found) - LISTED_PER_CHECK} more, which --json lists."
    yield ""
    yield f"Verdict from these readings: {outcome.verdict or 'none'} ({PROTOCOLS[outcome.protocol].label})"
    if outcome.pdf_sha256:
        yield f"SHA-256 of the PDF, to compare with the report’s page: {outcome.pdf_sha256}"
    if outcome.written_by != __version__:
        yield f"Pulseproof {outcome.written_by} wrote the bundle, and this is {__version__}. Their results may differ."


def _printable(line: str) -> str:
    """Text from a bundle must not steer the terminal."""
    return "".join(each if each.isprintable() or each == "\u00a0" else repr(each)[1:-1] for each in line)
