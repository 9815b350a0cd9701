import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from validation.ambulatory import Reading, dipping_class, likely_setting, summarise
from validation.sleep import SleepHours
from validation.thresholds import ACC_AHA, ESC_2024, Setting, Threshold

START = datetime(2026, 3, 2, 7, tzinfo=UTC)


def day(minutes_apart=30):
    """From 07:00: 130/80 and 140/84 in turn until 23:00, then 115/66 and 119/68."""
    levels = (((130, 80), (140, 84)), ((115, 66), (119, 68)))
    return [
        Reading(START + timedelta(minutes=minutes), *levels[minutes >= 960][index % 2])
        for index, minutes in enumerate(range(0, 1440, minutes_apart))
    ]


def test_a_day_gives_the_figures_worked_out_by_hand():
    summary = summarise(day(), Setting.AMBULATORY)
    assert [(each.readings, each.mean.sbp, each.verdict) for each in summary.periods] == [
        (48, 129, "Below 130/80"),
        (32, 135, "At or above 135/85"),
        (16, 117, "Below 120/70"),
    ]
    assert (summary.day.dip.sbp, summary.day.dipping) == (pytest.approx(18 / 135), "dipper")
    assert summary.day.weighted_sd.sbp == pytest.approx((16 * 5 * (32 / 31) ** 0.5 + 8 * 2 * (16 / 15) ** 0.5) / 24)
    assert summary.arv.sbp == pytest.approx((31 * 10 + 25 + 15 * 4) / 47)
    assert "clock: 23:00–07:00" in summary.day.sleep_source


def test_the_order_of_the_rows_changes_nothing():
    shuffled = random.Random(1).sample(day(), 48)
    assert summarise(shuffled, Setting.AMBULATORY) == summarise(day(), Setting.AMBULATORY)


def test_a_diary_overrules_the_clock():
    readings = [replace(reading, asleep=9 <= reading.time.hour < 13) for reading in day()]
    found = summarise(readings, Setting.AMBULATORY).day
    assert (found.sleep_from, found.asleep.readings, found.dipping) == ("diary", 8, "riser")
    assert found.sleep_spans == ((START.replace(hour=8, minute=45), START.replace(hour=12, minute=45)),)


def test_too_few_readings_give_no_verdict_for_their_period_or_the_day():
    summary = summarise(day(minutes_apart=60), Setting.AMBULATORY)
    assert [each.raised for each in summary.periods] == [None, None, False]
    assert "16 awake and 8 asleep" in summary.notes[0]


def test_two_wearings_give_no_pooled_dip():
    later = [replace(reading, time=reading.time + timedelta(days=90)) for reading in day()]
    summary = summarise(day() + later, Setting.AMBULATORY)
    assert (summary.day, summary.overall.raised) == (None, None)


def test_estimates_get_no_verdict():
    assert {each.verdict for each in summarise(day(), Setting.AMBULATORY, judged=False).periods} == {"Not judged"}


def test_the_repeated_hour_of_autumn_keeps_its_order():
    times = [datetime(2026, 10, 25, 0, tzinfo=UTC) + timedelta(minutes=30 * step) for step in range(4)]
    readings = [Reading(at.astimezone(ZoneInfo("Europe/Rome")), 100 + 10 * step, 60) for step, at in enumerate(times)]
    assert summarise(readings, Setting.AMBULATORY).arv.sbp == 10


@pytest.mark.parametrize(
    ("asleep", "name"),
    [(101, "riser"), (100, "non-dipper"), (91, "non-dipper"), (90, "dipper"), (80, "dipper"), (79, "extreme dipper")],
)
def test_dipping_classes_meet_at_the_stated_ratios(asleep, name):
    assert dipping_class(1 - asleep / 100) == name


def test_each_setting_has_its_own_threshold():
    assert [str(each.threshold(setting)) for each in (ESC_2024, ACC_AHA) for setting in Setting] == [
        *("140/90", "135/85", "130/80"),
        *("130/80", "130/80", "125/75"),
    ]


@pytest.mark.parametrize(
    ("sbp", "dbp", "reached"), [(139.4, 89, False), (139.5, 70, True), (120, 90, True), (120, None, None)]
)
def test_either_pressure_reaches_a_threshold_as_printed(sbp, dbp, reached):
    assert Threshold(140, 90).reached_by(sbp, dbp) is reached


def test_repeated_morning_and_evening_readings_are_not_taken_for_ambulatory_ones():
    home = [Reading(START + timedelta(hours=12 * half, minutes=n), 130, 80) for half in range(14) for n in range(3)]
    assert (likely_setting(home), likely_setting(day())) == (Setting.HOME, Setting.AMBULATORY)


@pytest.mark.parametrize("text", ["", "23:00", "25:00-07:00", "23:60-07:00", "07:00-07:00"])
def test_impossible_hours_of_sleep_are_refused(text):
    with pytest.raises(ValueError, match="such as 23:00-07:00"):
        SleepHours.parse(text)
