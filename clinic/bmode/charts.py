"""A clip's curves."""

from collections.abc import Sequence

import numpy as np

from clinic.bmode.results import Artery, track_of
from clinic.recordings.models import Analysis
from clinic.reports.charts import Axis, Chart, Line, Series
from clinic.reports.charts.chart import INK, MUTED, Marker

_TIME = Axis("Time (s)")


def size_chart(tracking: Analysis, artery: Artery | None) -> Chart:
    """Area for a cross-section and diameter for a longitudinal view, with the beats if there are any."""
    track, scale = track_of(tracking), tracking.settings["mm_per_px"]
    unit = "mm" if scale else "px"
    if track.view == "transverse":
        title, unit, size = "Area", f"{unit}²", track.area_px * (scale or 1) ** 2
    else:
        title, size = "Diameter", track.diameter_px * (scale or 1)
    time_s = np.arange(len(size)) / tracking.settings["rate_hz"]

    def marks(name: str, frames: Sequence[int], marker: Marker) -> Series:
        return Series(name, time_s[list(frames)].tolist(), size[list(frames)].tolist(), marker=marker, colour=INK)

    series = [Series("", time_s.round(3).tolist(), size.round(4).tolist(), style="line")]
    if artery:
        beats = artery.pulsation.beats
        series.append(marks("Systole", [beat.systolic_frame for beat in beats], "triangle-up"))
        series.append(marks("Diastole", [beat.diastolic_frame for beat in beats], "triangle-down"))
    lost = () if track.lost_at_frame is None else (Line(time_s[-1], "Lost", "dash", MUTED, vertical=True),)
    return Chart(title, f"The artery's {title.lower()} in each frame.", _TIME, Axis(unit), tuple(series), lines=lost)


def pressure_chart(artery: Artery) -> Chart | None:
    if artery.mechanics is None:
        return None
    waveform = artery.mechanics.waveform
    curve = Series("", waveform.time_s.round(3).tolist(), waveform.pressure_mmhg.round(1).tolist(), style="line")
    cuff = (Line(waveform.sbp, "Cuff SBP", "dot", MUTED), Line(waveform.dbp, "Cuff DBP", "dot", MUTED))
    description = "Pressure in each frame, estimated from the artery's area and calibrated by the cuff reference."
    return Chart("Calibrated pressure waveform", description, _TIME, Axis("mmHg"), (curve,), lines=cuff)
