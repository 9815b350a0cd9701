"""Every pressure model against an arterial line, beside carrying the calibration forward.

Each record is calibrated on its first readings and scored on the rest, in 20 s windows.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from benchmarks.common import REFERENCE_DATA
from estimation.beats import detect_beats
from estimation.errors import NoResult
from estimation.formats import Channel, Role, guess_roles, read_recording
from estimation.pressure import MODELS, CalibrationPoint, ModelSettings, calibrate, line_readings, window_features

WINDOW_S = 20.0
SETTINGS = ModelSettings(height_cm=170, distance_m=0.8)  # the records state neither
LONG_RATE_HZ = 125.0


@dataclass(frozen=True)
class Record:
    points: list[CalibrationPoint]  # the windows that have both a reference and features
    reference_times_s: list[float]
    duration_s: float


@dataclass(frozen=True)
class Score:
    """SBP RMSE in mmHg, pooled over the windows that the model estimated."""

    model: float
    last_reading: float
    mean_reading: float
    estimated_share: float


Split = Callable[[Record], float]
"""The time up to which readings calibrate."""
SPLITS: dict[str, Split] = {
    "one reading": lambda record: record.points[0].time_s,
    "first minute": lambda record: record.points[0].time_s + 60 - WINDOW_S,
    "first third": lambda record: max(record.duration_s / 3, record.points[0].time_s),
}


def prepare(ecg: Channel, pulse: Channel, line: Channel) -> Record:
    readings, points = line_readings(line, window_s=WINDOW_S).readings, []
    with suppress(NoResult):
        beats = detect_beats(ecg=ecg, pulse=pulse)
        for reading in readings:
            with suppress(NoResult):
                features = window_features(beats, centre_s=reading.time_s, window_s=WINDOW_S)
                points.append(CalibrationPoint(reading.time_s, features, reading.sbp, reading.dbp))
    return Record(points, [reading.time_s for reading in readings], line.duration_s)


def records(pattern: str) -> Iterator[Record]:
    for path in sorted(REFERENCE_DATA.glob(pattern)):
        recording = read_recording(path)
        roles = guess_roles(recording)
        yield prepare(*(recording.channel(roles[role]) for role in (Role.ECG, Role.PULSE, Role.ARTERIAL)))


def long_record() -> Record:
    pieces = [np.loadtxt(path, delimiter=",") for path in sorted(REFERENCE_DATA.glob("icu-long/*.csv"))]
    pulse, line, ecg = (Channel(str(row), samples, LONG_RATE_HZ) for row, samples in enumerate(np.hstack(pieces), 1))
    return prepare(ecg, pulse, line)


def score(model_key: str, group: list[Record], split: Split) -> Score | None:
    errors, windows = [], 0
    for record in group:
        until_s = split(record) if record.points else 0
        windows += sum(time_s > until_s for time_s in record.reference_times_s)
        early = [point for point in record.points if point.time_s <= until_s]
        try:
            calibrated = calibrate(model_key, early, SETTINGS)
        except NoResult:
            continue
        carried = (early[-1].sbp, fmean(point.sbp for point in early))
        for point in record.points[len(early) :]:
            with suppress(NoResult):
                errors.append(np.array([calibrated.estimate(point.features).sbp, *carried]) - point.sbp)
    if not errors:
        return None
    model, last_reading, mean_reading = np.sqrt(np.mean(np.square(errors), axis=0))
    return Score(model, last_reading, mean_reading, len(errors) / windows)


def _cell(result: Score | None) -> str:
    if result is None:
        return "no result"
    baselines = f"{result.last_reading:.1f}, {result.mean_reading:.1f}"
    return f"**{result.model:.1f}** ({baselines}) {100 * result.estimated_share:.1f} %"


def main() -> None:
    steady = list(records("icu/steady/*.hea"))
    others = {
        "Long": [long_record()],
        "Wandering": list(records("icu/wandering/*.hea")),
        "BIDMC": list(records("bidmc/*.csv")),
    }
    columns = {f"Steady, {name}": (steady, split) for name, split in SPLITS.items()}
    columns |= {f"{name}, first third": (group, SPLITS["first third"]) for name, group in others.items()}
    print("SBP RMSE in mmHg (the last reading carried forward, the mean reading carried forward), windows estimated\n")
    print(f"| Model | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for key in MODELS:
        print(f"| `{key}` | {' | '.join(_cell(score(key, *column)) for column in columns.values())} |")


if __name__ == "__main__":
    main()
