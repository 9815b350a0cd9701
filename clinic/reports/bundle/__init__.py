"""The evidence from which a report's figures can be computed again. Needs no database and no Django settings."""

from clinic.reports.bundle.reading import read_bundle
from clinic.reports.bundle.verifying import Difference, Verification, verify_bundle
from clinic.reports.bundle.writing import write_bundle

__all__ = ["Difference", "Verification", "read_bundle", "verify_bundle", "write_bundle"]
