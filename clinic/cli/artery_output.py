"""What `pulseproof artery` prints."""

from estimation.ultrasound.bmode.mechanics import Mechanics, Pulsation
from estimation.ultrasound.bmode.track import Track


def print_frames(
    track: Track, frame_count: int, rate_hz: float, mm_per_px: float | None, mechanics: Mechanics | None
) -> None:
    """CSV, a row a frame. From a loss of tracking onwards only the time and the frame are given."""
    columns = {"area_px": track.area_px, "diameter_px": track.diameter_px}
    if mm_per_px:
        columns |= {"area_mm2": track.area_px * mm_per_px**2, "diameter_mm": track.diameter_px * mm_per_px}
    if mechanics:
        columns["pressure_mmhg"] = mechanics.waveform.pressure_mmhg
    columns["quality"] = track.quality
    print("time_s", *columns, "frame", sep=",")
    tracked = len(track.area_px)
    for frame in range(tracked if track.lost_at_frame is None else frame_count):
        cells = (f"{values[frame]:.4f}" if frame < tracked else "" for values in columns.values())
        print(f"{frame / rate_hz:.4f}", *cells, frame, sep=",")


def figures(track: Track, pulse: Pulsation, mechanics: Mechanics | None) -> dict[str, object]:
    return {
        "view": track.view,
        "lost_at_frame": track.lost_at_frame,
        "mm_per_px": pulse.mm_per_px,
        "beats": len(pulse.beats),
        "heart_rate": pulse.heart_rate_bpm,
        "unit": pulse.unit,
        "diastolic_diameter": pulse.diastolic_diameter,
        "systolic_diameter": pulse.systolic_diameter,
        "distension": pulse.distension,
        "diastolic_area": pulse.diastolic_area,
        "systolic_area": pulse.systolic_area,
        "relative_pulsation": pulse.relative_pulsation,
        "peterson_kpa": mechanics.peterson_kpa if mechanics else None,
        "distensibility_per_kpa": mechanics.distensibility_per_kpa if mechanics else None,
        "pwv_m_s": mechanics.pwv_m_s if mechanics else None,
        "map": mechanics.waveform.map if mechanics else None,
    }
