"""Signals in, numbers out. Imports neither Django nor `validation`."""
