import csv
from datetime import UTC, datetime
from pathlib import Path
from statistics import mean
from zoneinfo import ZoneInfo

import pytest

from clinic.imports.dates import DateOrderNeeded
from clinic.imports.monitor import read_monitor

BERLIN = ZoneInfo("Europe/Berlin")


def read(text, zone=UTC, encoding="utf-8"):
    return read_monitor(text.encode(encoding), "m.csv", zone=zone)


def test_an_italian_home_export_is_read_oldest_first_with_notices():
    file = read((Path(__file__).parents[2] / "inputs" / "home-monitor-it.csv").read_text("utf-8"))
    assert (mean(each.sbp for each in file.readings), mean(each.dbp for each in file.readings)) == (129, 83)
    assert [f"{each.time:%d %m}" for each in file.readings] == ["30 04", "01 05", "02 05", "02 05"]
    assert "Another table begins at row 8" in file.notices[0]
    assert "no pressure: row 5" in file.notices[-1]


def test_ambulatory_records_keep_their_subject_visit_and_sleep(reference_data):
    text = (reference_data / "readings" / "ambulatory-hypnos.csv").read_text()
    rows = csv.DictReader(text.splitlines())
    expected = [(row["ID"], row["VISIT"], row["DATE.TIME"], int(row["SYST"]), row["WAKE"] == "0") for row in rows]
    found = [(each.subject, each.session, f"{each.time:%F %T}", each.sbp, each.asleep) for each in read(text).readings]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,Systolic (mmHg),Diastolic (mmHg),Pulse (bpm),Symptoms,Notes\nOct 13 2026,9:05 pm,128,82,61,-,-",
        "Measurement Date,Time Zone,SYS(mmHg),DIA(mmHg),Pulse(bpm),Device\n2026/10/13 23:05,Europe/Paris,128,82,61,M7",
        'Date,"Heart rate",Systolic,Diastolic,Comments\n"2026-10-13 21:05:00",61,128,82,\n"2026-10-12 08:00:00",70,,,',
        "ID,Timestamp,Blood pressure,HR\n1,Tue 10/13/2026 21:05,128/82,61\n2,Tue 10/13/2026 21:35,0/0,0",
        "Datum;Uhrzeit;RR sys;RR dia;Puls\n13. Oktober 2026;21:05 Uhr;128;82;61",
        "Date et heure;Pression artérielle systolique;Pression diastolique;Pouls\nmardi 13 oct. 2026 à 21h05;128;82;61",
        "Día;Hora;Presión sistólica;Presión diastólica;Pulso\n13 de octubre de 2026;9:05 p. m.;128;82;61",
        "Datum;Tijd;Bovendruk;Onderdruk;Hartslag\n13-10-2026;21:05;128;82;61",
        "Data e hora;Pressão sistólica;Pressão diastólica;Frequência cardíaca\n13/10/2026 às 21:05;128;82;61",
        "Data;Godzina;Ciśnienie skurczowe;Ciśnienie rozkurczowe;Tętno\n13 października 2026;21:05;128;82;61",
        "Date,Time,SYS （mmHg）,DIA （mmHg）,Pulse\n46308,21:05,128,82,61",
        "Datum;Tid;Övertryck;Undertryck;Puls\n2026-10-13;21.05;128;82;61",
    ],
)
def test_exports_of_other_makers_and_languages_give_the_same_reading(text):
    file = read(text)
    assert not file.problems
    assert [(each.subject, each.time, each.sbp, each.dbp, each.heart_rate) for each in file.readings] == [
        ("", datetime(2026, 10, 13, 21, 5, tzinfo=UTC), 128, 82, 61)
    ]


def test_a_polish_code_page_is_recognised():
    assert read("Data;Skurczowe;Tętno\n13 października 2026;128;61", encoding="cp1250").readings[0].heart_rate == 61


@pytest.mark.parametrize("direction", [1, -1])
def test_the_repeated_hour_follows_the_order_of_the_rows(direction):
    clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    rows = [f"2026-10-25 {clock},{120 + at},80" for at, clock in enumerate(clocks)][::direction]
    readings = read("\n".join(["time,sys,dia", *rows]), BERLIN).readings
    minutes = [(each.time - readings[0].time).total_seconds() / 60 for each in readings]
    assert (minutes, [each.sbp for each in readings]) == ([0, 30, 60, 90, 120, 150], list(range(120, 126)))


def test_unreadable_rows_are_problems_and_repeats_are_left_out():
    rows = ["2026-03-29 02:30,120,80,", ",120,80,", "2026-03-30 08:00,80,120,", "2026-03-30 09:00,120,80,maybe"]
    file = read("\n".join(["time,sys,dia,asleep", *rows, *["2026-03-30 10:00,120,80,no"] * 2]), BERLIN)
    assert [problem.column for problem in file.problems] == ["time", "time", "sys", "asleep"]
    assert [(each.row, each.asleep) for each in file.readings] == [(6, False)]
    assert "row 7" in file.notices[-1]


def test_a_day_without_a_time_is_not_passed_off_as_midnight():
    assert not read("date,sys,dia\n2026-02-03,120,80").readings[0].has_clock


def test_a_doubtful_date_is_asked_about():
    with pytest.raises(DateOrderNeeded, match="row 2, column date"):
        read("date,sys,dia\n03/02/2026 09:00,120,80")
