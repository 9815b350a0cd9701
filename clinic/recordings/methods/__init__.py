"""The built-in methods that a study can add as devices: one file each, and one line in the catalogue."""

from clinic.recordings.methods.catalogue import METHODS
from clinic.recordings.methods.description import describe
from clinic.recordings.methods.method import Family, Method, Setting

__all__ = ["METHODS", "Family", "Method", "Setting", "describe"]
