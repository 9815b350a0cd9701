"""Readings in, verdicts out. Opens no file, and imports neither Django nor `estimation`."""
