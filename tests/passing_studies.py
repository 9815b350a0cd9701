"""Simulated studies that meet every requirement of their protocol."""

from datetime import UTC, datetime, timedelta
from math import pi, sin
from random import Random

from validation.readings import Dataset, DeviceReading, Reference, Settings, Subject

START = datetime(2025, 3, 3, 9, tzinfo=UTC)


def ieee1708():
    """88 subjects, 22 in each category; the induced changes fall 38, 94, 94 and 38 into the four bands."""
    random, subjects, references, readings = Random(1708), [], [], []
    for number in range(88):
        code = f"{number + 1:03}"
        subjects.append(Subject(code, "FM"[number // 4 % 2], 22 + number % 55, 24 + number % 13))
        sbp, dbp = ((110, 70), (130, 84), (150, 94), (170, 104))[number % 4]
        sbp, dbp = sbp + random.randint(-5, 5), dbp + random.randint(-2, 2)
        furthest = 12 if number < 12 else 22
        induced = (-furthest, -7, 6) if number % 2 else (-6, 7, furthest)
        for phase, minutes, changes in (
            ("static", 5, (-2, 0, 2)),
            ("change", 30, induced),
            ("recalibration", 23 * 60, (-4, 1, 3)),
        ):
            for repeat, change in enumerate(changes):
                key, age = f"{code}-{phase}-{repeat}", timedelta(minutes=minutes + 2 * repeat)
                true = sbp + change, dbp + round(change * 2 / 3)
                shared = {"time": START + timedelta(days=number) + age, "phase": phase}
                references.append(Reference(f"r{key}", code, *true, **shared))
                readings.append(
                    DeviceReading(
                        f"d{key}",
                        code,
                        round(true[0] + random.gauss(0.5, 4.5)),
                        round(true[1] + random.gauss(-0.3, 3.5)),
                        reference_id=f"r{key}",
                        calibration_sbp=sbp,
                        calibration_dbp=dbp,
                        calibration_age_s=age.total_seconds(),
                        **shared,
                    )
                )
    settings = Settings(cuffless=True, reference_method="two_observers", calibration_valid_s=86_400)
    return Dataset(tuple(subjects), tuple(references), tuple(readings), settings)


def iso81060_3():
    """32 subjects, each with 40 readings three minutes apart while their pressure swings."""
    random, subjects, references, readings = Random(81060), [], [], []
    for number in range(32):
        code = f"{number + 1:03}"
        subjects.append(Subject(code, "FM"[number % 2], 30 + number * 7 % 55, 24 + number % 13))
        offset = random.gauss(0.5, 0.7)
        for step in range(40):
            key, time = f"{code}-{step}", START + timedelta(days=number, minutes=3 * step)
            sbp = 92 + 2.2 * number + 24 * sin(2 * pi * (step + number) / 13)
            dbp = 70 + 0.6 * (sbp - 125)
            true = [round(value, 1) for value in (sbp, dbp, dbp + 0.35 * (sbp - dbp))]
            shown = [round(value + offset + random.gauss(0, sd), 1) for value, sd in zip(true, (3, 2, 2), strict=True)]
            references.append(Reference(f"r{key}", code, *true, time=time))
            readings.append(DeviceReading(f"d{key}", code, *shown, time=time, reference_id=f"r{key}"))
    settings = Settings(reference_method="arterial_line", change_interval_s=900, stability_period_s=1800)
    return Dataset(tuple(subjects), tuple(references), tuple(readings), settings)


def artery2010():
    """90 subjects, 30 in each age group, with three readings each."""
    random, subjects, references, readings = Random(2010), [], [], []
    for number in range(90):
        code, age = f"{number + 1:03}", (19, 40, 63)[number % 3] + number % 11
        subjects.append(Subject(code, "FM"[number % 2], age))
        level, offset = 4 + 0.09 * age + random.gauss(0, 0.6), random.gauss(0.2, 0.4)
        for repeat in range(3):
            key, true = f"{code}-{repeat}", round(level + random.gauss(0, 0.2), 2)
            shown = round(true + offset + random.gauss(0, 0.3), 2)
            references.append(Reference(f"r{key}", code, pwv_m_s=true))
            readings.append(DeviceReading(f"d{key}", code, pwv_m_s=shown, reference_id=f"r{key}"))
    return Dataset(tuple(subjects), tuple(references), tuple(readings))
