"""References from an arterial line or a continuous finger cuff in the recording."""

from dataclasses import asdict, replace

from clinic.jobs.runner import Store
from clinic.recordings.analyses.decisions import carry_over_decisions
from clinic.recordings.analyses.excluded import excluded_spans_s, explained
from clinic.recordings.analyses.results import save_outcome, save_readings
from clinic.recordings.methods.method import Settings
from clinic.recordings.methods.timed import WINDOW_S, moment_at
from clinic.recordings.models import Analysis
from clinic.recordings.storage import load_channels
from clinic.studies.models import CuffReference, Use
from estimation.pressure import line_readings


def run(analysis: Analysis) -> Store:
    line = line_readings(load_channels(analysis.inputs)["arterial"], window_s=WINDOW_S)
    references = [
        CuffReference(
            taken_at=moment_at(analysis.inputs, reading.time_s),
            use=_use_at(reading.time_s, analysis.settings),
            obs1_sbp=reading.sbp,
            obs1_dbp=reading.dbp,
            map=reading.map,
        )
        for reading in line.readings
    ]
    spans_s = excluded_spans_s(analysis.inputs)
    left_out = [
        replace(each, reason=explained(each.reason, spans_s, each.start_s, each.end_s)) for each in line.left_out
    ]

    def store() -> None:
        save_readings(analysis, references)
        warnings = carry_over_decisions(analysis, references)
        save_outcome(analysis, warnings=warnings, left_out=[asdict(stretch) for stretch in left_out])

    return store


def _use_at(time_s: float, settings: Settings) -> Use:
    if every_min := settings.get("recalibrate_min"):
        time_s %= 60 * every_min
    return Use.CALIBRATION if time_s < settings["calibration_s"] else Use.VALIDATION
