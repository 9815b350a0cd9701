"""The report as a PDF. Needs no database and no Django settings, so the command and the site share it."""

from clinic.reports.pdf.document import Document, Signature
from clinic.reports.pdf.render import render_pdf

__all__ = ["Document", "Signature", "render_pdf"]
