from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Format:
    label: str
    extension: str  # without the dot
    content_type: str
    purpose: str
    contents: str


FORMATS = {
    "xlsx": Format(
        "Excel workbook",
        "xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "For reading, sorting and checking by eye.",
        "A sheet each for the study, subjects, sessions, devices, references and device readings, and one that "
        "explains the columns. Codes keep their leading zeros.",
    ),
    "csv": Format(
        "CSV tables",
        "zip",
        "application/zip",
        "For a statistician working in R, Python, SAS or Stata.",
        "The workbook's tables as separate files. Read the subject column as text, or 007 becomes 7.",
    ),
    "sdtm": Format(
        "SDTM VS",
        "zip",
        "application/zip",
        "For a data manager who is assembling a trial's CDISC datasets.",
        "The vital signs domain and its supplemental qualifiers as CSV, with one record for each measured value.",
    ),
    "fhir": Format(
        "FHIR bundle",
        "json",
        "application/fhir+json",
        "For a hospital's or a registry's research system.",
        "An R4B collection of patients, devices, encounters and observations, coded with LOINC and UCUM.",
    ),
}
