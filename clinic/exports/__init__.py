"""A study's data as files for other systems."""

from clinic.exports.download import export_study, file_name
from clinic.exports.formats import FORMATS, Format

__all__ = ["FORMATS", "Format", "export_study", "file_name"]
