"""`pulseproof validate`: grade a device from a table of readings."""

import argparse
import json
import sys
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from textwrap import fill

from clinic.imports.readings import read_readings
from estimation.errors import InputError
from validation import DEFAULT_PROTOCOL, PROTOCOLS, Result, evaluate
from validation.serialise import summary_json

STATUS_WORDS = {"met": "met", "unmet": "NOT MET", "unknown": "unknown"}
LINE_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="a table of pairs, or of a sequence of readings")
    parser.add_argument("--protocol", choices=PROTOCOLS, default=DEFAULT_PROTOCOL, help="default: %(default)s")
    parser.add_argument("--pdf", metavar="OUT", type=Path, help="also write an unsigned report")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--device", metavar="NAME", default="Device under test", help="the device's name in the report")
    parser.add_argument("--study", metavar="NAME", help="the study's name in the report (default: the file's name)")
    order = parser.add_mutually_exclusive_group()
    order.add_argument("--day-first", action="store_const", const=True, help="03/02 is 3 February")
    order.add_argument("--month-first", dest="day_first", action="store_const", const=False, help="03/02 is 2 March")


def run(arguments: argparse.Namespace) -> None:
    try:
        data = arguments.file.read_bytes()
    except OSError as error:
        raise InputError(f"{arguments.file}: cannot be read: {error.strerror}.") from error
    readings = read_readings(data, arguments.file.name, day_first=arguments.day_first)
    readings.require_clean()
    for notice in readings.notices:
        print(f"pulseproof: {notice}", file=sys.stderr)
    result = evaluate(readings.dataset, arguments.protocol)
    if arguments.pdf:
        _write_pdf(result, arguments, sha256(data).hexdigest())
    print(json.dumps(summary_json(result), indent=2) if arguments.json else _summary(result))


def _write_pdf(result: Result, arguments: argparse.Namespace, inputs_sha256: str) -> None:
    from clinic.reports.pdf import Document, render_pdf

    target: Path = arguments.pdf
    if target.exists() and target.samefile(arguments.file):
        raise InputError(f"{target}: this is the table of readings. Give the PDF another name.")
    study = arguments.study or arguments.file.name
    pdf = render_pdf(Document(result, study, arguments.device, inputs_sha256=inputs_sha256))
    try:
        target.write_bytes(pdf)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}.") from error
    print(f"Wrote {target}", file=sys.stderr)


def _summary(result: Result) -> str:
    rows = [(each.name, each.required, each.observed, STATUS_WORDS[each.status]) for each in result.requirements]
    notes = [*result.notes, *(f"{each.name}: {each.note}" for each in result.requirements if each.note)]
    blocks = [
        f"{result.verdict.upper()}: {result.protocol_label}\n{fill(result.headline, LINE_WIDTH)}",
        _columns([("Requirement", "Required", "Observed", "Status"), *rows], "<"),
        *(fill(note, LINE_WIDTH) for note in notes),
    ]
    for table in result.tables:
        lines = table.title, _columns([table.columns, *table.rows], ">"), fill(table.note, LINE_WIDTH)
        blocks.append("\n".join(filter(None, lines)))
    return "\n\n".join([*blocks, fill(" ".join(result.limitations), LINE_WIDTH)])


def _columns(rows: Sequence[Sequence[str]], align: str) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f"<{widths[0]}", *(f"{align}{width}" for width in widths[1:])]
    return "\n".join(f"  {'   '.join(map(format, row, formats))}".rstrip() for row in rows)
