import pytest

from clinic.jobs.runner import run_queued
from clinic.reports.actions import draft_report, sign_report
from tests.support import PASSWORD


@pytest.fixture
def quick_pdf(monkeypatch):
    """Stands in for the slow renderer, and keeps the documents that it was given."""
    documents = []

    def render(document):
        documents.append(document)
        return b"%PDF signed" if document.signature else b"%PDF draft"

    monkeypatch.setattr("clinic.reports.rendering.render_pdf", render)
    return documents


@pytest.fixture
def scored(device, reference, reading):
    """A device with one pair: 124/79 against 120/80."""
    run_queued()
    return device


@pytest.fixture
def draft(scored, coordinator, quick_pdf):
    report = draft_report(device=scored, by=coordinator)
    run_queued()
    report.refresh_from_db()
    return report


@pytest.fixture
def signed(draft, clinician):
    sign_report(report=draft, password=PASSWORD, by=clinician)
    run_queued()
    draft.refresh_from_db()
    return draft
