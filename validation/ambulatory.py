"""One patient's readings from one visit or one wearing of a monitor: means, dipping and variability.

Weighted SD follows Bilo et al. 2007, and average real variability (ARV) Mena et al. 2005.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from math import fsum, sqrt
from statistics import fmean

from validation.rounding import counted, rounded
from validation.sleep import USUAL_SLEEP, SleepHours, Span, diary_spans
from validation.thresholds import ESC_2024, Guideline, Setting, Threshold

FEWEST_AWAKE, FEWEST_ASLEEP = 20, 7
LONGEST_GAP_S = 24 * 3600  # after a longer one, the monitor was put on afresh
FEWEST_AMBULATORY_HOURS = 8  # nobody measures by hand in so many different hours of one day
UNJUDGED_NOTE = "These readings are not from an arm cuff, so they are not set against a guideline."


@dataclass(frozen=True, slots=True)
class Reading:
    time: datetime | None  # in the patient's own zone
    sbp: float | None
    dbp: float | None
    heart_rate: float | None = None
    asleep: bool | None = None


@dataclass(frozen=True, slots=True)
class Pressures:
    """A figure for each of SBP and DBP."""

    sbp: float | None = None
    dbp: float | None = None


@dataclass(frozen=True, slots=True)
class Period:
    label: str
    readings: int
    mean: Pressures
    sd: Pressures
    heart_rate: float | None
    threshold: Threshold | None  # none for estimates
    enough: bool
    raised: bool | None  # none for estimates, or with too few readings

    @property
    def verdict(self) -> str:
        if self.threshold is None:
            return "Not judged"
        if self.raised is None:
            return "Too few readings"
        return f"{'At or above' if self.raised else 'Below'} {self.threshold}"


@dataclass(frozen=True, slots=True)
class Day:
    """What only ambulatory readings give."""

    awake: Period
    asleep: Period
    sleep_from: str  # "diary" or "clock"
    sleep_hours: SleepHours | None
    sleep_spans: tuple[Span, ...]
    dip: Pressures  # 1 − asleep / awake
    dipping: str | None
    weighted_sd: Pressures

    @property
    def enough(self) -> bool:
        return self.awake.enough and self.asleep.enough

    @property
    def dip_percent(self) -> Pressures:
        return Pressures(*(None if dip is None else 100 * dip for dip in (self.dip.sbp, self.dip.dbp)))

    @property
    def sleep_source(self) -> str:
        if self.sleep_hours is None:
            return "Sleep is taken from the diary."
        return f"There is no diary, so sleep is taken from the clock: {self.sleep_hours}."


@dataclass(frozen=True, slots=True)
class Summary:
    setting: Setting
    guideline: Guideline
    first: datetime | None
    last: datetime | None
    overall: Period
    arv: Pressures
    day: Day | None
    notes: tuple[str, ...]

    @property
    def periods(self) -> tuple[Period, ...]:
        return (self.overall, self.day.awake, self.day.asleep) if self.day else (self.overall,)


def summarise(
    readings: Iterable[Reading],
    setting: Setting,
    *,
    guideline: Guideline = ESC_2024,
    sleep: SleepHours = USUAL_SLEEP,
    judged: bool = True,
) -> Summary:
    """`sleep` is used only where no reading has a diary's flag. Cuffless estimates must not be `judged`."""
    ordered = _in_order(readings)
    times = sorted((reading.time for reading in ordered if reading.time), key=datetime.timestamp)
    notes, day = [] if judged else [UNJUDGED_NOTE], None
    if setting is Setting.AMBULATORY:
        if len(wearings(ordered)) > 1:
            notes.append("These readings have a gap of over 24 hours, so they are not one day and give no dip.")
        elif not times and all(reading.asleep is None for reading in ordered):
            notes.append("These readings have neither times nor a diary, so they give no dip.")
        else:
            day = _day(ordered, times, guideline if judged else None, sleep)
            notes += _cautions(day, len(ordered))
    label, enough = ("24 h", bool(day and day.enough)) if setting is Setting.AMBULATORY else (setting.title(), True)
    overall = _period(label, ordered, guideline.threshold(setting) if judged else None, enough)
    arv = Pressures(*(_arv(values) for values in _columns(ordered)))
    first, last = (times[0], times[-1]) if times else (None, None)
    return Summary(setting, guideline, first, last, overall, arv, day, tuple(notes))


def dipping_class(dip: float) -> str:
    """From the SBP dip as it is printed, to 0.1 %."""
    percent = rounded(100 * dip)
    return "riser" if percent < 0 else "non-dipper" if percent < 10 else "dipper" if percent <= 20 else "extreme dipper"


def likely_setting(readings: Sequence[Reading]) -> Setting:
    """Ambulatory where there is a diary, or readings come round the clock; otherwise home."""
    hours = sorted({int(reading.time.timestamp() // 3600) for reading in readings if reading.time})
    close = any(last - first < 24 for first, last in zip(hours, hours[FEWEST_AMBULATORY_HOURS - 1 :], strict=False))
    return Setting.AMBULATORY if close or any(reading.asleep for reading in readings) else Setting.HOME


def wearings(readings: Iterable[Reading]) -> list[list[Reading]]:
    """The readings, parted wherever more than a day passed without one."""
    parts: list[list[Reading]] = [[]]
    latest_s = None
    for reading in _in_order(readings):
        if reading.time:
            if latest_s is not None and abs(reading.time.timestamp() - latest_s) > LONGEST_GAP_S:
                parts.append([])
            latest_s = reading.time.timestamp()
        parts[-1].append(reading)
    return parts


def _in_order(readings: Iterable[Reading]) -> list[Reading]:
    """Those with a pressure, by time; an untimed one stays after the reading given before it."""
    placed, at_s = [], float("-inf")
    for reading in readings:
        if reading.sbp is not None or reading.dbp is not None:
            at_s = reading.time.timestamp() if reading.time else at_s
            placed.append((at_s, reading))
    return [reading for _, reading in sorted(placed, key=lambda each: each[0])]


def _day(readings: list[Reading], times: list[datetime], guideline: Guideline | None, sleep: SleepHours) -> Day:
    diary = any(reading.asleep is not None for reading in readings)
    if diary:
        marks = [(each.time, each.asleep) for each in readings if each.time and each.asleep is not None]
        spans = diary_spans(marks) if marks else ()
        worn_s = marks[-1][0].timestamp() - marks[0][0].timestamp() if marks else 0
        share = sum(end.timestamp() - start.timestamp() for start, end in spans) / worn_s if worn_s else None
    else:
        readings = [replace(reading, asleep=sleep.holds(reading.time)) for reading in readings if reading.time]
        spans, share = sleep.spans(times[0], times[-1]), sleep.hours / 24
    by_day, by_night = ([reading for reading in readings if reading.asleep is flag] for flag in (False, True))
    awake = _period("Awake", by_day, guideline.awake if guideline else None, len(by_day) >= FEWEST_AWAKE)
    asleep = _period("Asleep", by_night, guideline.asleep if guideline else None, len(by_night) >= FEWEST_ASLEEP)
    dip = Pressures(_dip(awake.mean.sbp, asleep.mean.sbp), _dip(awake.mean.dbp, asleep.mean.dbp))
    return Day(
        awake,
        asleep,
        sleep_from="diary" if diary else "clock",
        sleep_hours=None if diary else sleep,
        sleep_spans=spans,
        dip=dip,
        dipping=None if dip.sbp is None else dipping_class(dip.sbp),
        weighted_sd=Pressures(_blend(awake.sd.sbp, asleep.sd.sbp, share), _blend(awake.sd.dbp, asleep.sd.dbp, share)),
    )


def _cautions(day: Day, readings: int) -> Iterable[str]:
    if not day.enough:
        yield (
            f"Too few readings to rely on: {day.awake.readings} awake and {day.asleep.readings} asleep, "
            f"where a day needs {FEWEST_AWAKE} and {FEWEST_ASLEEP}."
        )
    if unplaced := readings - day.awake.readings - day.asleep.readings:
        yield f"Counted as neither awake nor asleep, for want of a diary entry or time: {counted(unplaced, 'reading')}."


def _period(label: str, readings: Sequence[Reading], threshold: Threshold | None, enough: bool) -> Period:
    columns = _columns(readings)
    mean, sd = Pressures(*map(_mean, columns)), Pressures(*map(_sd, columns))
    heart_rate = _mean([reading.heart_rate for reading in readings if reading.heart_rate is not None])
    raised = threshold.reached_by(mean.sbp, mean.dbp) if threshold and enough else None
    return Period(label, len(readings), mean, sd, heart_rate, threshold, enough, raised)


def _columns(readings: Sequence[Reading]) -> tuple[list[float], list[float]]:
    return [one.sbp for one in readings if one.sbp is not None], [one.dbp for one in readings if one.dbp is not None]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None


def _sd(values: Sequence[float]) -> float | None:
    if len(values) < 2:
        return None
    mean = fmean(values)
    return sqrt(fsum((value - mean) ** 2 for value in values) / (len(values) - 1))


def _arv(values: Sequence[float]) -> float | None:
    return _mean([abs(after - before) for before, after in pairwise(values)])


def _dip(awake: float | None, asleep: float | None) -> float | None:
    return 1 - asleep / awake if awake and asleep else None


def _blend(awake: float | None, asleep: float | None, share_asleep: float | None) -> float | None:
    if awake is None or asleep is None or share_asleep is None:
        return None
    return (1 - share_asleep) * awake + share_asleep * asleep
