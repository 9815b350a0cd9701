"""`pulseproof artery`: an artery's size in each frame of a B-mode video, and its pulsation and stiffness."""

import argparse
import json
import math
import sys
from collections.abc import Callable
from pathlib import Path

from clinic.cli.artery_output import figures, print_frames
from clinic.cli.recording import print_warnings
from estimation.errors import InputError, NoResult
from estimation.formats.video import open_video
from estimation.formats.video_frames import Video
from estimation.ultrasound.bmode.mechanics import pulsation, wall_mechanics
from estimation.ultrasound.bmode.overlay import check_video_name, draw_track, write_video
from estimation.ultrasound.bmode.ring import track_ring
from estimation.ultrasound.bmode.track import Box, Ring, Track
from estimation.ultrasound.bmode.walls import track_walls


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("video", metavar="VIDEO", type=Path, help="MP4, AVI, MOV, multi-frame DICOM or a zip of frames")
    mark = parser.add_argument_group("the artery, in pixels from the top left of the first frame")
    mark.add_argument("--center", "--centre", metavar="X,Y", type=_numbers(2), help="of a ring on its cross-section")
    mark.add_argument("--radius", metavar="R", type=_positive, help="of the ring, out to the wall")
    mark.add_argument("--box", metavar="L,T,R,B", type=_numbers(4), help="across both walls, in a longitudinal view")
    parser.add_argument("--fps", metavar="N", type=_positive, help="frames a second (default: the file's)")
    parser.add_argument("--mm-per-px", metavar="S", type=_positive, help="the scale (default: the file's, if any)")
    parser.add_argument("--overlay", metavar="OUT.mp4", type=Path, help="write the video with the wall drawn on it")
    parser.add_argument("--json", action="store_true", help="print the average beat's figures in place of the frames")
    cuff = parser.add_argument_group("a cuff reading taken with the video, for stiffness and pressure")
    cuff.add_argument("--sbp", metavar="MMHG", type=_positive)
    cuff.add_argument("--dbp", metavar="MMHG", type=_positive)


def run(arguments: argparse.Namespace) -> None:
    mark = _mark(arguments)
    _check_options(arguments)
    video = open_video(arguments.video)
    answered = ("no scale.",) * bool(arguments.mm_per_px) + ("no frame rate.",) * bool(arguments.fps)
    warnings = [warning for warning in video.warnings if not warning.endswith(answered)]
    print_warnings(warnings)
    rate_hz, mm_per_px = arguments.fps or video.rate_hz, arguments.mm_per_px or video.mm_per_px
    if rate_hz is None:
        raise InputError(f"{arguments.video}: the file has no sound frame rate. Give it with --fps.")
    try:
        track = _follow(video, mark)
        _warn(warnings, *track.warnings)
        if track.lost_at_frame is not None:
            place = f"frame {track.lost_at_frame} ({track.lost_at_frame / rate_hz:.2f} s)"
            _warn(warnings, f"Tracking was lost at {place}, and there are no values from there on. {track.lost_reason}")
        if arguments.overlay:
            write_video(arguments.overlay, draw_track(video.frames(), track), rate_hz)
            print(f"Wrote {arguments.overlay}", file=sys.stderr)
        pulse = pulsation(track, rate_hz=rate_hz, mm_per_px=mm_per_px) if arguments.json or arguments.sbp else None
    except NoResult as reason:
        raise NoResult(f"{arguments.video}: {reason}") from reason
    mechanics = wall_mechanics(pulse, sbp=arguments.sbp, dbp=arguments.dbp) if pulse and arguments.sbp else None
    if mechanics and mechanics.pwv_withheld:
        _warn(warnings, mechanics.pwv_withheld)
    if pulse and arguments.json:
        whole = {
            "frames": video.frame_count,
            "rate_hz": rate_hz,
            **figures(track, pulse, mechanics),
            "warnings": warnings,
        }
        print(json.dumps(whole, indent=2))
    else:
        print_frames(track, video.frame_count, rate_hz, mm_per_px, mechanics)


def _follow(video: Video, mark: Ring | Box) -> Track:
    """Frames after a loss are still read, so that a damaged file is never mistaken for a slip of the probe."""
    frames = video.frames()
    track = track_ring(frames, mark) if isinstance(mark, Ring) else track_walls(frames, mark)
    for _ in frames:
        pass
    return track


def _mark(arguments: argparse.Namespace) -> Ring | Box:
    if arguments.box and not (arguments.center or arguments.radius):
        return Box(*arguments.box)
    if arguments.center and arguments.radius and not arguments.box:
        x, y = arguments.center
        return Ring(x, y, arguments.radius)
    raise InputError("Mark the artery either with both --center X,Y and --radius R, or with --box L,T,R,B.")


def _check_options(arguments: argparse.Namespace) -> None:
    if (arguments.sbp is None) != (arguments.dbp is None):
        raise InputError("A cuff reading needs both --sbp and --dbp.")
    if overlay := arguments.overlay:
        check_video_name(overlay)
        if overlay.exists() and arguments.video.exists() and overlay.samefile(arguments.video):
            raise InputError(f"{overlay}: this is the video itself. Give the overlay another name.")


def _warn(warnings: list[str], *new: str) -> None:
    print_warnings(new)
    warnings += new


def _numbers(count: int) -> Callable[[str], list[float]]:
    def parse(text: str) -> list[float]:
        numbers = [_number(part) for part in text.split(",")]
        if len(numbers) != count or not all(map(math.isfinite, numbers)):
            raise argparse.ArgumentTypeError(f"{text!r} is not {count} numbers separated by commas")
        return numbers

    return parse


def _positive(text: str) -> float:
    if not 0 < (number := _number(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero")
    return number


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
