from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from statistics import mean
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clinic.imports.calibration import CalibrationRow, read_calibration
from clinic.imports.readings import DateOrderNeeded, read_readings
from estimation.errors import InputError

INPUTS = Path(__file__).parents[2] / "inputs"
PAIRS = "subject,sex,age,ref_sbp,ref_dbp,device_sbp,device_dbp\n"
BERLIN = ZoneInfo("Europe/Berlin")


def read(text, **options):
    return read_readings(text.encode(), "pairs.csv", **options)


def timed(*times, **options):
    return read("subject;time;ref_sbp;device_sbp\n" + "".join(f"1;{time};120;122\n" for time in times), **options)


def mean_error(dataset, quantity):
    pairs = zip(dataset.readings, dataset.references, strict=True)
    return mean(getattr(reading, quantity) - getattr(reference, quantity) for reading, reference in pairs)


def test_a_german_excel_export_reads_like_a_clean_file():
    dataset = read_readings((INPUTS / "pairs-excel-de.csv").read_bytes(), "de.csv", zone=BERLIN).dataset
    assert [(subject.code, subject.sex) for subject in dataset.subjects] == [("007", "F"), ("7", "M"), ("1E3", "M")]
    assert (mean_error(dataset, "sbp"), mean_error(dataset, "dbp")) == pytest.approx((1.2, 0.2))
    assert dataset.references[0].time == datetime(2026, 2, 3, 8, 5, tzinfo=UTC)
    assert (dataset.readings[0].id, dataset.readings[0].reference_id) == ("device-4", "ref-4")


def test_a_sequence_keeps_repeated_steps_and_both_observers():
    file = read_readings((INPUTS / "sequence.csv").read_bytes(), "sequence.csv")
    references = [reference for reference in file.dataset.references if reference.subject == "005"]
    assert (file.layout, file.problems) == ("sequence", ())
    assert [reference.step for reference in references] == ["R0", "R1", "R2", "R2", "R3", "R4"]
    assert (references[2].sbp, [observer.sbp for observer in references[2].observers]) == (147, [144, 150])


@pytest.mark.parametrize(
    ("name", "subjects", "pairs", "error"),
    [("bland-altman-1999.csv", 85, 255, 15.663), ("nhanes.csv", 4112, 12336, -1.312)],
)
def test_real_studies_read_whole(reference_data, name, subjects, pairs, error):
    dataset = read_readings((reference_data / "readings" / name).read_bytes(), name).dataset
    assert (len(dataset.subjects), len(dataset.readings)) == (subjects, pairs)
    assert mean_error(dataset, "sbp") == pytest.approx(error, abs=0.0005)


def test_kilopascals_and_two_values_in_a_cell_are_converted():
    dataset = read("Patient ID,Reference BP (kPa),BP (device)\nA,16/10,122 / 81 mmHg\n").dataset
    assert (dataset.references[0].sbp, dataset.references[0].dbp) == pytest.approx((120.01, 75.01), abs=0.01)
    assert (dataset.readings[0].sbp, dataset.readings[0].dbp) == (122, 81)


def test_a_row_of_units_below_the_header_is_honoured():
    file = read("subject,ref_sbp,device_sbp\n,kPa,mmHg\nA,16,122\n")
    assert mean_error(file.dataset, "sbp") == pytest.approx(1.99, abs=0.01)


def test_half_a_reading_is_kept_with_a_notice():
    assert read(f"{PAIRS}1,F,40,120,80,122,\n").notices[0].startswith("SBP or DBP is missing in row 2.")


def test_a_spreadsheets_serial_date_is_read():
    # Day 36526 is 1 January 2000.
    assert timed("36526,75").dataset.references[0].time == datetime(2000, 1, 1, 18, tzinfo=UTC)


def test_a_table_may_hold_only_pwv():
    assert mean_error(read("subject,ref_pwv (cm/s),device_pwv (m/s)\nA,800,8.5\n").dataset, "pwv_m_s") == 0.5


@pytest.mark.parametrize("cells", [",", "NA,-", "Err 2,"])
def test_a_device_that_gave_no_number_made_a_failed_attempt(cells):
    (reading,) = read(f"{PAIRS}1,F,40,120,80,{cells}\n").dataset.readings
    assert reading.withheld_reason
    assert reading.sbp is None


def test_a_wild_device_reading_is_data():
    assert read(f"{PAIRS}1,F,40,120,80,290,20\n").dataset.readings[0].sbp == 290


def test_every_problem_is_collected_with_its_row_and_column():
    rows = {
        "1,F,40,12O,80,120,80": "ref_sbp",
        ",F,40,120,80,120,80": "subject",
        "2,F,40,,,120,80": "ref_sbp",
        "3,F,40,80,120,120,80": "ref_sbp",
        "4,F,40,120,80,1200,80": "device_sbp",
        "1,M,40,120,80,120,80": "sex",
        "1,F,41,120,80,120,80": "age",
        "5,2,40,120,80,120,80": "sex",
        "6,F,40,120,80,120,80,5": "",
        "Mean,,40,120,80,120,80": "subject",
    }
    file = read(PAIRS + "\n".join(rows))
    assert [(problem.row, problem.column) for problem in file.problems] == list(enumerate(rows.values(), 2))
    with pytest.raises(InputError, match=r"pairs.csv has 10 problems:\s+row 2, column ref_sbp: '12O' is not a number"):
        file.require_clean()


def test_one_observer_alone_is_not_a_reference():
    (problem,) = read("subject,obs1_sbp,obs2_sbp,device_sbp\n1,120,,122\n").problems
    assert problem.column == "obs2_sbp"


def test_values_on_the_wrong_step_of_a_sequence_are_a_problem():
    file = read("subject,step,ref_sbp,device_sbp\n1,R0,120,\n1,T0,121,\n1,X,,119\n")
    assert [(problem.row, problem.column) for problem in file.problems] == [(3, "step"), (4, "step")]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("subject,ref_sbp,sbp", "needs the column device_sbp"),
        ("subject,ref_sbp,ref_dbp,device_sbp,devise_dbp", "needs the column device_dbp"),
        ("subject,ref_sbp,Ref SBP,device_sbp", "both mean ref_sbp"),
        ("subject,ref_sbp (psi),device_sbp", "unit cannot be converted"),
    ],
)
def test_a_header_that_cannot_be_used_refuses_the_file(header, message):
    with pytest.raises(InputError, match=message):
        read(f"{header}\n1,120,120\n")


@pytest.mark.parametrize(
    "text",
    ["2026-02-13T21:05", "13/02/26 21:05", "2/13/2026 9:05 PM", "13 févr. 2026, 21h05", "2026-02-13 22:05:00+01:00"],
)
def test_usual_spellings_of_a_time_are_read(text):
    assert timed(text).dataset.references[0].time == datetime(2026, 2, 13, 21, 5, tzinfo=UTC)


def test_the_order_of_day_and_month_is_asked_unless_another_row_shows_it():
    with pytest.raises(DateOrderNeeded, match="row 2, column time"):
        timed("03/02/2026")
    assert timed("03/02/2026", day_first=True).dataset.references[0].time.month == 2
    assert timed("03/02/2026", "03/13/2026").dataset.references[0].time.month == 3


def test_clock_changes_are_honoured():
    first, second = timed("2026-10-25 02:50", "2026-10-25 02:10", zone=BERLIN).dataset.references
    assert (second.time - first.time).total_seconds() == 20 * 60
    assert "clocks went forward" in timed("2026-03-29 02:30", zone=BERLIN).problems[0].message


@given(st.lists(st.sampled_from(["", "120", "80", "120/80", "-", "x", "1e999", "1/2/3", "9:5", '"', "²"]), max_size=9))
def test_no_row_is_lost_without_a_word(cells):
    with suppress(InputError):
        file = read("subject,time,ref_sbp,ref_dbp,device_bp\n1,,120,80,120/80\n2," + ",".join(cells))
        assert len(file.dataset.readings) + len({problem.row for problem in file.problems}) == 2


def test_calibration_readings_come_in_time_order_and_in_seconds():
    rows = read_calibration(b"Time (min);SYS;DIA\n1,5;130;85\n0;120;80\n", "cuff.csv")
    assert rows == [CalibrationRow(0, 120, 80), CalibrationRow(90, 130, 85)]


@pytest.mark.parametrize(("row", "message"), [("5,120,", "dbp: DBP is missing"), ("09:05,120,80", "time_s: Give")])
def test_an_incomplete_calibration_reading_is_refused(row, message):
    with pytest.raises(InputError, match=f"cuff.csv, row 2, column {message}"):
        read_calibration(f"time_s,sbp,dbp\n{row}\n".encode(), "cuff.csv")
