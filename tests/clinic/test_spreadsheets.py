from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from clinic.spreadsheets import Sheet, fitted, read_csv, read_xlsx, write_csv, write_xlsx
from estimation.errors import InputError

TEXT = st.lists(
    st.sampled_from(["'", "=", "-", " ", "\r", "\n", '"', ",", "_x000D_", "_x005F", "x005F_", "#N/A", "\0"])
    | st.characters(codec="utf-8"),
    min_size=1,
    max_size=5,
).map("".join)
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


def column(cells):
    return Sheet("data", ["value"], [[cell] for cell in cells])


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "＝1"])
def test_text_like_a_formula_is_guarded_in_csv(text):
    assert write_csv(column([text])).decode("utf-8-sig") == f"value\r\n'{text}\r\n"


def test_numbers_and_codes_are_written_plainly_in_csv():
    assert write_csv(column([-1.5, 120.0, "007", "1E3"])).split()[1:] == [b"-1.5", b"120", b"007", b"1E3"]


def test_another_reader_finds_text_as_text_and_numbers_as_numbers():
    cells = ["=1+1", "007", "1E3", "#N/A", "'a", "血圧", 0.1 + 0.2]
    rows = CalamineWorkbook.from_filelike(BytesIO(write_xlsx([column(cells)]))).get_sheet_by_name("data").to_python()
    assert [row[0] for row in rows[1:]] == cells


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(TEXT, max_size=20), st.lists(NUMBERS, max_size=5))
def test_what_is_written_is_read_back(texts, numbers):
    assert [row[0] for row in read_csv(write_csv(column(texts)), "x")[1:]] == texts
    assert [float(row[0]) for row in read_csv(write_csv(column(numbers)), "x")[1:]] == numbers
    assert [row[0] for row in read_xlsx(write_xlsx([column(texts + numbers)]), "x")["data"][1:]] == texts + numbers


def test_text_too_long_for_a_cell_is_cut_only_in_the_workbook():
    text = "a\r" * 100_000
    assert read_csv(write_csv(column([text])), "x")[1] == [text]
    assert read_xlsx(write_xlsx([column([text])]), "x")["data"][1] == [fitted(text)]
    assert fitted(text).startswith("a\r" * 4000)


@pytest.mark.parametrize(("read", "data"), [(read_csv, b"\xff"), (read_csv, b'"a"b'), (read_xlsx, b"PK")])
def test_a_damaged_file_is_named(read, data):
    with pytest.raises(InputError, match=r"^broken"):
        read(data, "broken")
