"""A study as FHIR R4B resources."""
