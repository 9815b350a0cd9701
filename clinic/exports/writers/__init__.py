"""A module for each key of FORMATS, whose `write(records)` gives the file."""
