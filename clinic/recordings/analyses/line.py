"""References from an arterial line or a continuous finger cuff in the recording."""

from collections import defaultdict
from collections.abc import Sequence

from clinic.jobs.models import State
from clinic.jobs.runner import Store
from clinic.recordings.analyses.results import save_outcome, save_readings
from clinic.recordings.methods.timed import WINDOW_S, moment_at
from clinic.recordings.models import Analysis, Kind
from clinic.recordings.storage import load_signals
from clinic.studies.models import CuffReference, Use
from estimation.pressure import LeftOut, line_readings

STRETCHES_NAMED = 5


def run(analysis: Analysis) -> Store:
    assert analysis.recording is not None
    channel = load_signals(analysis.recording).channel(analysis.inputs["channels"]["arterial"])
    line = line_readings(channel, window_s=WINDOW_S)
    references = {
        reading.time_s: CuffReference(
            taken_at=moment_at(analysis.inputs, reading.time_s),
            use=Use.CALIBRATION if reading.time_s < analysis.settings["calibration_s"] else Use.VALIDATION,
            obs1_sbp=reading.sbp,
            obs1_dbp=reading.dbp,
            map=reading.map,
        )
        for reading in line.readings
    }

    def store() -> None:
        _keep_decisions(analysis, references)
        save_readings(analysis, list(references.values()))
        save_outcome(analysis, warnings=_left_out_warnings(line.left_out))

    return store


def _keep_decisions(analysis: Analysis, references: dict[float, CuffReference]) -> None:
    """A window that someone voided stays void when the line is read again, as after a corrected start time."""
    earlier = Analysis.objects.filter(recording=analysis.recording, kind=Kind.LINE, state=State.DONE, superseded=True)
    previous = earlier.filter(inputs__channels__arterial=analysis.inputs["channels"]["arterial"]).last()
    if previous is None:
        return
    decided = {reference.taken_at: reference for reference in CuffReference.objects.filter(analysis=previous)}
    for time_s, reference in references.items():
        if old := decided.get(moment_at(previous.inputs, time_s)):
            reference.void_reason = old.void_reason
            if previous.settings == analysis.settings:
                reference.use = old.use


def _left_out_warnings(left_out: Sequence[LeftOut]) -> list[str]:
    by_reason = defaultdict(list)
    for stretch in left_out:
        by_reason[stretch.reason].append(f"{stretch.start_s:.0f}–{stretch.end_s:.0f} s")
    return [
        f"No reference for {', '.join(spans[:STRETCHES_NAMED])}"
        f"{f' and {len(spans) - STRETCHES_NAMED} more' if len(spans) > STRETCHES_NAMED else ''}. {reason}"
        for reason, spans in by_reason.items()
    ]
