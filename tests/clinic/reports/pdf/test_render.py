import builtins
from datetime import UTC, datetime
from io import BytesIO

import pytest
from pypdf import PdfReader

from clinic.pango import install_hint
from clinic.reports.pdf import Document, Signature, render, render_pdf
from estimation.errors import InputError
from tests.known_errors import study
from validation import evaluate

EMPTY = evaluate(study([]))


def pages(document):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(render_pdf(document))).pages]


def test_a_simulated_draft_says_both_on_every_page_and_gives_the_verdict_first():
    result = evaluate(study([6, 7, 8] * 85, [None] * 255))
    texts = pages(Document(result, "Study", "<b>Arm</b> {{ 1 }}", simulated=True))
    for number, text in enumerate(texts, start=1):
        assert "DRAFT" in text
        assert "Simulated data" in text
        assert f"Page {number} of {len(texts)}" in text
    for words in ("Fail", "<b>Arm</b> {{ 1 }}", "7.0 mmHg Not met"):
        assert words in texts[0]


def test_a_signed_report_names_its_signer_and_is_no_draft():
    signature = Signature("Clinician", datetime(2025, 3, 1, 9, 5, tzinfo=UTC), "I approve this report.")
    text = " ".join(pages(Document(EMPTY, "Study", "Arm", version=2, inputs_sha256="ab" * 32, signature=signature)))
    for words in ("Signed by Clinician, 1 March 2025, 09:05 UTC", "I approve this report.", "Version 2", "ab" * 32):
        assert words in text
    assert "draft" not in text.lower()
    assert "simulated" not in text.lower()


def test_a_page_that_asks_for_a_file_fails(monkeypatch, tmp_path):
    from weasyprint.urls import FatalURLFetchingError

    picture = tmp_path / "picture.svg"
    picture.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')
    monkeypatch.setattr(render, "render_html", lambda _: f'<img src="{picture.as_uri()}">')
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
