"""The numbered sections that follow page one, in the order in which they are printed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from clinic.reports.charts import Chart, draw, result_charts
from clinic.reports.pdf.document import Document
from clinic.reports.pdf.tables import (
    PrintedTable,
    RequirementTable,
    excluded_subjects,
    printed_table,
    requirement_table,
)
from validation.result import Result, Table
from validation.result import Section as TableSection

WIDE_PT, HALF_PT, SQUARE_PT = (493, 182), (238, 140), (238, 180)
PLOT_ORDER = ("bland-altman", "arm", "identity")
SIMULATED = "The data are simulated. They say nothing about any real device or person."
INTERIM = "The study is still recruiting, so every figure is interim and the verdict may change."


@dataclass(frozen=True, slots=True)
class Figure:
    number: str
    chart: Chart
    html: str


@dataclass(frozen=True, slots=True)
class Section:
    key: str
    title: str
    paragraphs: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    items: Sequence[str] = ()
    requirements: RequirementTable | None = None
    tables: Sequence[PrintedTable] = ()
    figure_rows: Sequence[Sequence[Figure]] = ()
    number: str = ""


def sections(document: Document) -> list[Section]:
    """A section that a reviewer looks for stays when it is empty, and says so."""
    result = document.result
    wanted = [
        Section("study", "Study, device and reference", facts=_facts(document)),
        Section("requirements", "Requirements", result.notes, requirements=requirement_table(result.requirements)),
        *_findings(result),
        _deviations(document),
        _changes(document),
        Section("funding", "Funding", _typed(document.funding) or ["The source of funding was not stated."]),
        Section("method", "Method", result.method),
        Section("limits", "Limits of this report", _limits(document)),
        Section("signature", "Signature"),
    ]
    return [replace(section, number=str(number)) for number, section in enumerate(filter(None, wanted), start=1)]


def _facts(document: Document) -> list[tuple[str, str]]:
    optional = {"Description": document.device_description, "Cuffs": document.cuffs}
    expected = {
        "Study": document.study_name,
        "Sponsor": document.sponsor,
        "Reference method": document.reference_method,
        "Reference equipment": document.reference_equipment,
    }
    return [
        ("Device", document.device_name),
        *((name, value) for name, value in optional.items() if value),
        *((name, value or "Not stated") for name, value in expected.items()),
    ]


def _findings(result: Result) -> Iterator[Section]:
    charts, numbers = result_charts(result), count(1)
    yield _tabled(result, "flow", "Subject flow", "Nothing was recorded.")
    yield _tabled(result, "characteristics", "Subjects’ characteristics", "No characteristics were recorded.")
    yield _tabled(result, "distributions", "Distributions", "There are no distributions to show.")
    if not result.pwv:
        yield _tabled(result, "observers", "Observer agreement", "No readings by two observers were recorded.")
    yield _tabled(result, "accuracy", "Accuracy", "No reading was scored.")
    if result.baseline:
        rows = _figure_rows([chart for chart in charts if chart.kind == "change"], numbers)
        compared = _tabled(result, "baseline", "Comparison with no sensor", "")
        yield replace(compared, paragraphs=[result.baseline.conclusion], figure_rows=rows)
    if plots := [chart for chart in charts if _among_plots(chart, result)]:
        plots.sort(key=lambda chart: PLOT_ORDER.index(chart.kind) if chart.kind in PLOT_ORDER else len(PLOT_ORDER))
        yield Section("plots", "Plots", figure_rows=_figure_rows(plots, numbers))
    yield _tabled(result, "subgroups", "Subgroups", "Nothing was recorded that divides the subjects into groups.")
    excluded = excluded_subjects(result.exclusions)
    if excluded:
        yield Section("excluded", excluded.title, tables=_printed([excluded], excluded.title))
    else:
        yield Section("excluded", "Excluded subjects", ["No subject was excluded."])


def _among_plots(chart: Chart, result: Result) -> bool:
    """A MAP that only follows from SBP and DBP earns one plot."""
    if chart.measure == "map" and result.map and result.map.derived_pairs == result.map.pairs:
        return chart.kind == "bland-altman"
    return chart.kind != "change"


def _tabled(result: Result, key: TableSection, title: str, when_empty: str) -> Section:
    tables = _printed(result.tables_in(key), title)
    return Section(key, title, () if tables else [when_empty], tables=tables)


def _printed(tables: Sequence[Table], heading: str) -> list[PrintedTable]:
    """A table does not repeat the heading of its section."""
    return [printed_table(replace(table, title="") if table.title == heading else table) for table in tables]


def _figure_rows(charts: Sequence[Chart], numbers: Iterator[int]) -> list[list[Figure]]:
    """A Bland–Altman plot has the page's width, and the others stand two abreast."""
    rows: list[list[Chart]] = []
    for chart in charts:
        if rows and len(rows[-1]) == 1 and "bland-altman" not in (chart.kind, rows[-1][0].kind):
            rows[-1].append(chart)
        else:
            rows.append([chart])
    sizes = {"bland-altman": WIDE_PT, "change": SQUARE_PT, "identity": SQUARE_PT}
    return [
        [Figure(str(next(numbers)), chart, draw(chart, *sizes.get(row[0].kind, HALF_PT)).html()) for chart in row]
        for row in rows
    ]


def _deviations(document: Document) -> Section:
    title = "Deviations from the protocol"
    found = document.result.tables_in("deviations")
    tables = [
        printed_table(replace(each, title="Found in the data") if each.key == "deviations" else each) for each in found
    ]
    typed = _typed(document.deviations)
    paragraphs = (
        ["The study’s coordinator reports:", *typed] if typed else ["The study’s coordinator entered no deviations."]
    )
    return Section("deviations", title, paragraphs, tables=tables)


def _changes(document: Document) -> Section | None:
    title = "Changes since the last version"
    if document.changes:
        return Section("changes", title, items=document.changes)
    return Section("changes", title, ["This is the first version."]) if document.version == 1 else None


def _limits(document: Document) -> list[str]:
    marks = [text for text, applies in ((SIMULATED, document.simulated), (INTERIM, document.interim)) if applies]
    return [*marks, *document.result.limitations]


def _typed(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]
