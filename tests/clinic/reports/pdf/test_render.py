import builtins
import re
import unicodedata
from dataclasses import replace
from datetime import UTC, datetime
from io import BytesIO

import pytest
from pypdf import PdfReader

from clinic.pango import install_hint
from clinic.reports.pdf import Document, Signature, render, render_pdf
from estimation.errors import InputError
from tests.known_errors import study
from validation import evaluate
from validation.result import Baseline, Requirement

EMPTY = evaluate(study([]))
FAILING = evaluate(study([6, 7, 8] * 85, [None] * 255))
CONCLUSION = "The device adds nothing to the baseline."


def read(document):
    pdf = PdfReader(BytesIO(render_pdf(document)))
    return pdf, [" ".join(page.extract_text().split()) for page in pdf.pages]


@pytest.fixture(scope="module")
def draft():
    return read(Document(FAILING, "Μελέτη Исследование", "<b>Arm</b> {{ 1 }}\x0b", simulated=True, interim=True))


@pytest.fixture(scope="module")
def crowded():
    """Signed, with more for page one than a page can hold."""
    criteria = [Requirement(f"Period {n}", "at most 6", "7", "unmet" if n == 40 else "met", True) for n in range(41)]
    result = replace(
        EMPTY,
        requirements=tuple(criteria),
        obstacles=tuple(f"Obstacle {n} {'is long ' * 30}" for n in range(30)),
        baseline=Baseline("calibration", "Calibration", CONCLUSION, 0, 0),
    )
    signature = Signature("Clinician", datetime(2025, 3, 1, 9, 5, tzinfo=UTC), "I approve this report.")
    typed = {"funding": "A charity", "deviations": "One room was cold.", "changes": ("A reading was corrected.",)}
    names = {"study_name": "W" * 200, "device_name": "M" * 200, "sponsor": "W" * 200}
    return read(Document(result, **names, version=2, inputs_sha256="ab" * 32, signature=signature, **typed))


def test_every_page_is_numbered_and_marked_as_a_simulated_interim_draft(draft):
    _, texts = draft
    for number, text in enumerate(texts, start=1):
        for words in ("DRAFT", "Simulated data", "Interim", f"Page {number} of {len(texts)}"):
            assert words in text


def test_page_one_gives_the_verdict_the_criteria_and_names_as_typed(draft):
    first = unicodedata.normalize("NFKC", draft[1][0])
    for words in ("Fail", "<b>Arm</b> {{ 1 }}", "Μελέτη Исследование", "±5.0 mmHg 7.0 mmHg Not met", "keeps it from"):
        assert words in first


def test_the_contents_and_the_bookmarks_give_each_sections_page(draft):
    pdf, texts = draft
    sections = [entry for entry in pdf.outline if not isinstance(entry, list)][2:]
    assert len(sections) > 12
    for entry in sections:
        page, title = pdf.get_destination_page_number(entry), " ".join(entry.title.split())
        assert title in texts[page]
        assert re.search(rf"{title} {page + 1}\b", texts[1])


def test_the_file_is_pdf_a_with_embedded_fonts_and_no_bitmaps(draft):
    pdf, _ = draft
    assert (pdf.xmp_metadata.pdfaid_part, pdf.xmp_metadata.pdfaid_conformance) == ("2", "B")
    assert "/DestOutputProfile" in pdf.root_object["/OutputIntents"][0].get_object()
    for font in pdf.pages[0]["/Resources"]["/Font"].values():
        descriptor = font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
        assert {"/FontFile2", "/FontFile3"} & set(descriptor)
    assert not any(page.images for page in pdf.pages)


def test_a_crowded_page_one_keeps_to_its_page_and_to_what_is_gravest(crowded):
    _, texts = crowded
    assert "Contents" in texts[1]
    assert texts[0].count("M") >= 200
    for words in ("Period 40 at most 6 7 Not met", "Obstacle 0", "more: see Requirements", CONCLUSION, "certifies"):
        assert words in texts[0]
    assert all(f"Period {n} at most" in " ".join(texts[1:]) for n in range(41))


def test_a_signed_report_names_its_signer_and_is_no_draft(crowded):
    text = " ".join(crowded[1])
    for words in ("Signed by Clinician, 1 March 2025, 09:05 UTC", "I approve this report.", "Version 2", "ab" * 32):
        assert words in text
    assert not re.search("draft|simulated|interim", text, re.IGNORECASE)


def test_what_the_coordinator_typed_is_printed(crowded):
    for words in ("A charity", "One room was cold.", "A reading was corrected."):
        assert words in " ".join(crowded[1])


def test_a_page_that_asks_for_a_file_fails(monkeypatch, tmp_path):
    from weasyprint.urls import FatalURLFetchingError

    picture = tmp_path / "picture.svg"
    picture.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')
    monkeypatch.setattr(render, "render_html", lambda *_: f'<img src="{picture.as_uri()}">')
    with pytest.raises(FatalURLFetchingError):
        render_pdf(Document(EMPTY, "Study", "Arm"))


def test_missing_pango_gives_the_command_that_installs_it(monkeypatch):
    real_import = builtins.__import__

    def without_pango(name, *args, **kwargs):
        if name == "weasyprint":
            raise OSError("cannot load library")
        return real_import(name, *args, **kwargs)

    monkeypatch.setattr(builtins, "__import__", without_pango)
    with pytest.raises(InputError) as caught:
        render_pdf(Document(EMPTY, "Study", "Arm"))
    assert install_hint() in str(caught.value)


def test_page_one_counts_the_deviations_and_gives_the_first_two():
    result = replace(EMPTY, deviations=("First slip.", "Second slip.", "Third slip."))
    _, (front, *_) = read(Document(result, "Study", "Device"))
    assert all(text in front for text in ("3 found in the data", "First slip.", "Second slip."))
    assert "Third slip." not in front
