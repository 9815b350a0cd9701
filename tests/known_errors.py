"""Small datasets with known errors, for the tests of grading, charts and reports."""

from validation.readings import Dataset, DeviceReading, Reference


def study(sbp_errors, dbp_errors=None, *, each=3):
    """A pair for each error, `each` to a subject. DBP errors are zero unless given."""
    dbp_errors = [0] * len(sbp_errors) if dbp_errors is None else dbp_errors
    references, readings = [], []
    for row, (sbp_error, dbp_error) in enumerate(zip(sbp_errors, dbp_errors, strict=True)):
        subject, sbp, dbp = f"{row // each:03}", 103.3 + row % 47, 62.1 + row % 29
        device_dbp = None if dbp_error is None else dbp + dbp_error
        references.append(Reference(f"r{row}", subject, sbp, dbp))
        readings.append(DeviceReading(f"d{row}", subject, sbp + sbp_error, device_dbp, reference_id=f"r{row}"))
    return Dataset((), tuple(references), tuple(readings))
