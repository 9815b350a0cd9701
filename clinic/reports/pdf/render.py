"""From a document to HTML, and from that to a PDF/A."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout
from io import StringIO
from typing import Any

from clinic.pango import install_hint
from clinic.paths import STATIC, TEMPLATES
from clinic.reports.pdf.document import Document
from clinic.reports.pdf.sections import Section, sections
from clinic.reports.pdf.summary import Summary, summaries
from clinic.reports.pdf.text import moment, printable, shortened
from estimation.errors import InputError

VARIANT = "pdf/a-2b"
RUNNING_NAME_LENGTH = 48


def render_pdf(document: Document) -> bytes:
    typeset = _typesetter("pdf.css")

    def lay_out(summary: Summary, body: Sequence[Section] = ()) -> Any:
        return typeset(render_html(document, summary, body))

    *fuller, shortest = summaries(document, _front_facts(document))
    fitting = next((summary for summary in fuller if len(lay_out(summary).pages) == 1), shortest)
    return lay_out(fitting, sections(document)).write_pdf(pdf_variant=VARIANT)


def render_one_page(versions: Iterable[str], stylesheet: str) -> bytes:
    """The first of ever shorter versions of some HTML that fits a page. Failing that, the last, with nothing cut."""
    typeset = _typesetter("pdf.css", stylesheet)
    for html in versions:
        laid_out = typeset(printable(html))
        if len(laid_out.pages) == 1:
            break
    return laid_out.write_pdf(pdf_variant=VARIANT)


def _typesetter(*stylesheets: str) -> Callable[[str], Any]:
    weasyprint = _weasyprint()
    # The page carries its own charts, so a request for any file or address is a fault.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, allow_redirects=False, fail_on_errors=True)
    fonts = weasyprint.text.fonts.FontConfiguration()
    rules = "".join((STATIC / "css" / name).read_text(encoding="utf-8") for name in stylesheets)
    style = weasyprint.CSS(string=rules, url_fetcher=fetcher)

    def typeset(html: str) -> Any:
        page = weasyprint.HTML(string=html, url_fetcher=fetcher)
        return page.render(font_config=fonts, stylesheets=[style], pdf_variant=VARIANT)

    return typeset


def render_html(document: Document, summary: Summary, body: Sequence[Section]) -> str:
    from django.template import Context, Engine

    context = {
        "document": document,
        "result": document.result,
        "summary": summary,
        "sections": body,
        "running_name": shortened(document.device_name, RUNNING_NAME_LENGTH),
        # Django reads its settings to print a number, so numbers reach the template as text.
        "version": "" if document.version is None else str(document.version),
        "created": document.created_at.isoformat(timespec="seconds"),
        "signed": moment(document.signature.signed_at) if document.signature else "",
    }
    template = Engine(dirs=[str(TEMPLATES)], autoescape=True).get_template("pdf/report.html")
    return printable(template.render(Context(context, use_l10n=False, use_tz=False)))


def _front_facts(document: Document) -> list[tuple[str, str]]:
    made = "Made" if document.version is None else f"Version {document.version}, made"
    signature = document.signature
    return [
        ("Protocol", document.result.protocol_label),
        ("Study", document.study_name),
        ("Sponsor", document.sponsor),
        ("Report", f"{made} {moment(document.created_at)}"),
        ("Status", f"Signed by {signature.name}, {moment(signature.signed_at)}" if signature else "Draft, not signed"),
    ]


def _weasyprint() -> Any:
    try:
        # Without Pango, WeasyPrint prints advice of its own where results belong.
        with redirect_stdout(StringIO()):
            import weasyprint
    except OSError as error:
        raise InputError(f"A PDF needs the Pango library, which is missing. Install it: {install_hint()}") from error
    return weasyprint
