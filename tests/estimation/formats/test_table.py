import csv
import io
from contextlib import suppress
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError
from estimation.formats.cells import parse_header, parse_number
from estimation.formats.table import read_table

ROWS = [("007", "Süd", "121,5"), ("7", "Nord", "119,0")]


def read(text):
    return read_table(text.encode(), "t.csv")


def cells(table):
    return [row.cells for row in table.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encoding_separator_and_line_ending_do_not_change_the_cells(encoding, separator, newline):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows([("code", "site", "sbp"), *ROWS])
    assert cells(read_table(text.getvalue().encode(encoding), "t.csv")) == ROWS


def test_a_cyrillic_code_page_is_recognised_and_named():
    table = read_table("пациент;давление\nИванов;120\nПетрова;130\n".encode("cp1251"), "t.csv")
    assert table.rows[0].cells == ("Иванов", "120")
    assert "cp1251" in table.notices[0]


def test_rows_keep_their_line_numbers_past_titles_comments_and_line_breaks():
    table = read('sep=;\nStudy 4, south\n# exported\n\ncode;note;sbp\n1;"two\nlines";120\n;;\n2;;130\n')
    assert table.header == (5, ("code", "note", "sbp"))
    assert [row.line for row in table.rows] == [6, 9]


def test_another_table_below_is_left_out_with_a_notice():
    table = read("code,sbp,dbp\n1,120,80\n\nday,steps\n1,4000\n")
    assert cells(table) == [("1", "120", "80")]
    assert "row 4" in table.notices[0]


def test_a_heading_or_a_repeated_header_does_not_end_the_table():
    table = read("code,sbp,dbp\n1,120,80\n\nSecond site\ncode,sbp,dbp\n#2,130,85\n")
    assert [row[0] for row in cells(table)] == ["1", "#2"]


def test_an_open_quotation_mark_cannot_swallow_rows():
    with pytest.raises(InputError, match="line 2: a quotation mark"):
        read('code,sbp,note\n1,120,"late\n2,130,\n3,140,\n')


def test_a_workbook_gives_the_sheet_with_the_wanted_headers():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    for row in (["Title"], [], ["code", "sbp", "time"], ["007", 120.0, datetime(2026, 2, 3, 9, 5)]):
        sheet.append(row)
    book.save(data := io.BytesIO())
    table = read_table(data.getvalue(), "t.xlsx", known={"code", "sbp"}.__contains__)
    assert table.rows == ((4, ("007", "120", "2026-02-03 09:05:00")),)
    assert "'Data'" in table.notices[0]


@pytest.mark.parametrize(
    ("data", "cause"), [(b"\n,,\n", "empty"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text"), (b"PK\3\4x", "damaged")]
)
def test_what_is_not_a_table_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_table(data, "t.csv")


@given(st.binary(max_size=60) | st.text(',;\t\n\r" #1a.', max_size=60).map(str.encode))
def test_any_bytes_are_refused_or_give_rows_as_wide_as_the_header(data):
    with suppress(InputError):
        table = read_table(data, "t.csv")
        assert all(len(row.cells) >= len(table.header.cells) for row in table.rows)


@pytest.mark.parametrize(
    ("text", "number"),
    [("120", 120), ("1,5", 1.5), ("−2.5", -2.5), ("1.234,5", 1234.5), ("1 234", 1234), ("1e2", 100), ("N/A", None)],
)
def test_numbers_are_read_as_people_write_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(("text", "mark"), [("12O", ""), ("inf", ""), ("1_0", ""), ("1,234", "."), ("1.234", ",")])
def test_a_doubtful_number_is_refused(text, mark):
    with pytest.raises(ValueError, match=text):
        parse_number(text, mark)


@pytest.mark.parametrize("text", ["Ref SBP (kPa)", " ref_sbp [kPa] ", "REF-SBP, kPa", "ref_sbp_kPa"])
def test_a_header_is_split_from_its_unit(text):
    assert (parse_header(text).key, parse_header(text).unit) == ("refsbp", "kPa")
