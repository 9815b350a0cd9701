"""From a document to HTML, and from that to a PDF."""

from base64 import b64encode
from contextlib import redirect_stdout
from dataclasses import dataclass
from datetime import UTC, datetime
from io import StringIO
from typing import Any

from clinic.pango import install_hint
from clinic.paths import STATIC, TEMPLATES
from clinic.reports.charts import Chart, result_charts, svg
from clinic.reports.pdf.document import Document
from estimation.errors import InputError

WIDE_IN, HALF_IN = (6.85, 4.2), (3.3, 2.9)
WIDE_KINDS = {"bland-altman"}
RUNNING_NAME_LENGTH = 48


@dataclass(frozen=True, slots=True)
class Figure:
    number: str
    chart: Chart
    wide: bool
    source: str


def render_pdf(document: Document) -> bytes:
    weasyprint = _weasyprint()
    # The page carries its own style and charts, so a request for any file or address is a fault.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, allow_redirects=False, fail_on_errors=True)
    return weasyprint.HTML(string=render_html(document), url_fetcher=fetcher).write_pdf()


def render_html(document: Document) -> str:
    from django.template import Context, Engine

    charts = result_charts(document.result)
    figures = [_figure(number, chart) for number, chart in enumerate(charts, start=1)]
    context = {
        "document": document,
        "result": document.result,
        "stylesheet": (STATIC / "css" / "pdf.css").read_text(encoding="utf-8"),
        "running_name": _shortened(document.device_name),
        # Django reads its settings to print a number, so numbers reach the template as text.
        "version": "" if document.version is None else str(document.version),
        "created": _moment(document.created_at),
        "signed": _moment(document.signature.signed_at) if document.signature else "",
        "chart_pages": [
            (accuracy, [figure for figure in figures if figure.chart.measure == accuracy.measure])
            for accuracy in document.result.measures
        ],
    }
    template = Engine(dirs=[str(TEMPLATES)], autoescape=True).get_template("pdf/report.html")
    return template.render(Context(context, use_l10n=False, use_tz=False))


def _weasyprint() -> Any:
    try:
        # Without Pango, WeasyPrint prints advice of its own where results belong.
        with redirect_stdout(StringIO()):
            import weasyprint
    except OSError as error:
        raise InputError(f"A PDF needs the Pango library, which is missing. Install it: {install_hint()}") from error
    return weasyprint


def _figure(number: int, chart: Chart) -> Figure:
    wide = chart.kind in WIDE_KINDS
    drawing = svg(chart, WIDE_IN if wide else HALF_IN)
    return Figure(str(number), chart, wide, f"data:image/svg+xml;base64,{b64encode(drawing.encode()).decode()}")


def _moment(time: datetime) -> str:
    time = time.astimezone(UTC)
    return f"{time.day} {time:%B %Y, %H:%M} UTC"


def _shortened(name: str) -> str:
    return name if len(name) <= RUNNING_NAME_LENGTH else f"{name[: RUNNING_NAME_LENGTH - 1]}…"
