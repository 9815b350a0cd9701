"""What the worker does with a clip."""

from contextlib import closing
from dataclasses import asdict
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clinic.bmode.models import Shape
from clinic.bmode.overlay import save_overlay
from clinic.bmode.results import summarise
from clinic.bmode.storage import stored_video
from clinic.jobs.runner import Store
from clinic.recordings.analyses.results import save_outcome
from clinic.recordings.models import Analysis
from estimation.errors import NoResult
from estimation.ultrasound.bmode.mechanics import Pulsation, pulsation
from estimation.ultrasound.bmode.ring import track_ring
from estimation.ultrasound.bmode.track import Box, Ring
from estimation.ultrasound.bmode.walls import track_walls


def run(analysis: Analysis) -> Store:
    """A track without a pulse ends with no result, but is kept so that the user can see why."""
    clip, settings = analysis.clip, analysis.settings
    assert clip is not None
    folder = f"{clip.folder}/tracking-{analysis.pk}"
    with stored_video(clip) as video:
        with closing(video.frames()) as frames:
            if settings["shape"] == Shape.RING:
                track = track_ring(frames, Ring(**settings["geometry"]))
            else:
                track = track_walls(frames, Box(**settings["geometry"]))
        summary: dict[str, Any] = {"overlay": asdict(save_overlay(video, track, folder))}
    result_file = default_storage.save(f"{folder}/track.npz", ContentFile(track.to_bytes()))

    loss = []
    if (frame := track.lost_at_frame) is not None:
        loss = [f"Tracking was lost at frame {frame} ({frame / settings['rate_hz']:.1f} s). {track.lost_reason}"]
        summary |= {"loss": loss[0], "lost_at_frame": frame}
    try:
        found = pulsation(track, rate_hz=settings["rate_hz"], mm_per_px=settings["mm_per_px"])
    except NoResult as reason:
        outcome: dict[str, Any] = {"refusal": " ".join([*loss, str(reason)]), "warnings": track.warnings}
    else:
        summary["pulsation"] = summarise(found)
        outcome = {"findings": _findings(found), "warnings": [*loss, *track.warnings]}
    return lambda: save_outcome(analysis, summary=summary, result_file=result_file, **outcome)


def _findings(found: Pulsation) -> list[tuple[str, str]]:
    return [
        ("Diameter", f"{found.diastolic_diameter:.2f} to {found.systolic_diameter:.2f} {found.unit}"),
        ("Rise in area", f"{100 * found.relative_pulsation:.1f} % over {len(found.beats)} beats"),
    ]
