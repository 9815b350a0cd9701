"""Everything that the viewer draws for one span of a recording."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from clinic.jobs.models import State
from clinic.recordings.models import Kind, Recording, TileSet
from clinic.recordings.roles import ROLE_LABELS
from clinic.recordings.viewer.beats import VisibleBeats, read_beats
from clinic.recordings.viewer.building import beats_of, read_tile, samples_of
from clinic.recordings.viewer.samples import Trace, read_trace

POINTS_ON = {"ecg": ["r_s"], "pulse": ["foot_s", "peak_s"]}
TRY_AGAIN = "Reload the page to try again."


@dataclass(frozen=True)
class Lane:
    name: str
    role: str
    unit: str
    trace: Trace
    points: dict[str, list[float]]


@dataclass(frozen=True)
class Stretch:
    kind: str  # rejected, left_out or excluded
    start_s: float
    end_s: float
    reason: str
    channels: list[str]
    beats: int = 0


@dataclass(frozen=True)
class Scene:
    note: str
    busy: bool  # a job is under way, so it is worth asking again
    lanes: list[Lane] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)


def scene_of(recording: Recording, start_s: float, end_s: float) -> Scene:
    samples = samples_of(recording)
    if samples.is_pending:
        return Scene("Preparing the waveforms…", busy=True)
    if samples.state != State.DONE:
        return Scene(f"The waveforms cannot be shown. {samples.reason} {TRY_AGAIN}", busy=False)
    current = recording.analyses.filter(superseded=False, kind__in=(Kind.BEATS, Kind.LINE))
    groundwork = {each.kind: each for each in current}
    busy, beats, note = any(each.is_pending for each in current), VisibleBeats(), ""
    stretches = list(_excluded(recording))
    if line := groundwork.get(Kind.LINE):
        arterial = list(line.inputs["channels"].values())
        whole = [{"start_s": 0, "end_s": recording.duration_s, "reason": line.reason}] if line.reason else []
        stretches += [Stretch("left_out", channels=arterial, **each) for each in line.left_out or whole]
    if (detection := groundwork.get(Kind.BEATS)) and detection.result_file:
        tiles = beats_of(recording, detection)
        busy |= tiles.is_pending
        if tiles.state == State.DONE:
            beats = read_beats(partial(read_tile, tiles, ""), start_s, end_s)
            timed = list(detection.inputs["channels"].values())
            stretches += [Stretch("rejected", channels=timed, **each._asdict()) for each in beats.rejected]
            note = "Zoom in to see the detected points." if beats.points is None else ""
        elif tiles.reason:
            note = f"The beats cannot be shown. {tiles.reason} {TRY_AGAIN}"
    elif detection and detection.reason:
        note = f"No beats were found. {detection.reason}"
    visible = [each for each in stretches if each.start_s < end_s and start_s < each.end_s]
    lanes = list(_lanes(recording, samples, beats, (start_s, end_s)))
    return Scene("Finding the beats…" if busy else note, busy, lanes, sorted(visible, key=lambda each: each.start_s))


def _lanes(recording: Recording, tiles: TileSet, beats: VisibleBeats, span_s: tuple[float, float]) -> Iterator[Lane]:
    role_of = {name: role for role, name in recording.roles.items()}
    # Channels that are used come first.
    for number, channel in sorted(enumerate(tiles.layout["channels"]), key=lambda each: each[1]["name"] not in role_of):
        read, role = partial(read_tile, tiles, f"{number}-"), role_of.get(channel["name"], "")
        trace = read_trace(read, count=channel["count"], rate_hz=channel["rate_hz"], start_s=span_s[0], end_s=span_s[1])
        points = {name: beats.points[name] for name in POINTS_ON.get(role, ())} if beats.points else {}
        yield Lane(channel["name"], ROLE_LABELS.get(role, "Not used"), channel["unit"], trace, points)


def _excluded(recording: Recording) -> Iterator[Stretch]:
    """Each where its samples now lie, which differs between channels once a delay has been corrected."""
    delays_s = recording.delays_s
    for exclusion in recording.exclusions.all():
        by_span: dict[tuple[float, ...], list[str]] = {}
        for name in filter(exclusion.covers, recording.channel_names):
            span_s = tuple(round(time_s - delays_s.get(name, 0), 3) for time_s in exclusion.span_in_file_s(name))
            by_span.setdefault(span_s, []).append(name)
        for (start_s, end_s), names in by_span.items():
            yield Stretch("excluded", start_s, end_s, exclusion.reason, names)
