"""`pulseproof validate`: grade a device from a table of readings."""

import argparse
import json
import sys
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from textwrap import fill

from clinic.cli.files import add_time_options, read_file, write_file
from clinic.cli.protocol_options import add_protocol_options, with_protocol_options
from clinic.imports.cuffs import describe_cuffs
from clinic.imports.mapping import Mapping
from clinic.imports.readings import read_readings
from estimation.errors import InputError
from validation import DEFAULT_PROTOCOL, PROTOCOLS, Dataset, Result, Unfit, evaluate
from validation.serialise import summary_json

STATUS_WORDS = {"met": "met", "unmet": "NOT MET", "unknown": "unknown"}
LINE_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="pairs, a sequence of readings, or a wide table")
    parser.add_argument("--mapping", metavar="FILE", type=Path, help="what the columns hold, as saved by the site")
    parser.add_argument("--protocol", choices=PROTOCOLS, default=DEFAULT_PROTOCOL, help="default: %(default)s")
    parser.add_argument("--pdf", metavar="OUT", type=Path, help="also write an unsigned report")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--bundle", metavar="OUT", type=Path, help="also write the evidence bundle, a zip file")
    add_time_options(parser)
    add_protocol_options(parser)
    add = parser.add_argument_group("words for the report").add_argument
    add("--device", metavar="NAME", default="Device under test")
    add("--study", metavar="NAME", help="default: the file's name")
    add("--sponsor", metavar="NAME", default="")
    add("--funding", metavar="TEXT", default="")
    add("--reference-equipment", metavar="TEXT", default="")
    add("--simulated", action="store_true", help="mark every page as simulated data")


def run(arguments: argparse.Namespace) -> None:
    data = read_file(arguments.file)
    mapping = _mapping(arguments.mapping) if arguments.mapping else None
    readings = read_readings(
        data, arguments.file.name, zone=arguments.time_zone, day_first=arguments.day_first, mapping=mapping
    )
    readings.require_clean()
    for notice in readings.notices:
        print(f"pulseproof: {notice}", file=sys.stderr)
    dataset = with_protocol_options(readings.dataset, arguments)
    try:
        result = evaluate(dataset, arguments.protocol)
    except Unfit as error:
        raise InputError(f"{arguments.file.name}: {error}") from None
    if arguments.pdf or arguments.bundle:
        _write_report(dataset, result, arguments, sha256(data).hexdigest())
    print(json.dumps(summary_json(result), indent=2) if arguments.json else _summary(result))


def _mapping(path: Path) -> Mapping:
    try:
        saved = json.loads(read_file(path))
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError):
        raise InputError(f"{path}: this is not a mapping of columns as the site saves it.") from None
    return Mapping.from_json(saved, str(path))


def _write_report(dataset: Dataset, result: Result, arguments: argparse.Namespace, inputs_sha256: str) -> None:
    from clinic.reports.pdf import Document, render_pdf

    names = {"study": arguments.study or arguments.file.name, "device": arguments.device, "sponsor": arguments.sponsor}
    document = Document(
        result,
        names["study"],
        arguments.device,
        sponsor=arguments.sponsor,
        funding=arguments.funding,
        reference_equipment=arguments.reference_equipment,
        reference_method=dataset.settings.reference_method.replace("_", " ").capitalize(),
        cuffs=describe_cuffs(dataset.settings.cuffs),
        simulated=arguments.simulated,
        inputs_sha256=inputs_sha256,
    )
    pdf = render_pdf(document)
    if arguments.pdf:
        write_file(arguments.pdf, pdf, source=arguments.file)
    if arguments.bundle:
        from clinic.reports.bundle import write_bundle

        bundle = write_bundle(dataset=dataset, protocol=result.protocol, result=result, pdf=pdf, names=names)
        write_file(arguments.bundle, bundle, source=arguments.file)


def _summary(result: Result) -> str:
    rows = [(each.name, each.required, each.observed, STATUS_WORDS[each.status]) for each in result.requirements]
    conclusions = [result.baseline.conclusion] if result.baseline else []
    notes = [*conclusions, *result.notes, *(f"{each.name}: {each.note}" for each in result.requirements if each.note)]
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
