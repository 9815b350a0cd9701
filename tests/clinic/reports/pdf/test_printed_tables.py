from clinic.reports.pdf.tables import excluded_subjects, printed_table
from validation.result import Exclusion, Table


def test_each_excluded_subject_stands_beside_its_reason():
    reasons = [("subject", "B", "Arrhythmia"), ("subject", "C", "Withdrew"), ("subject", "A", "Arrhythmia")]
    table = excluded_subjects([Exclusion(*each) for each in [*reasons, ("reading", "D", "Void")]])
    assert (table.rows, table.note) == ((("Arrhythmia", "A, B", "2"), ("Withdrew", "C", "1")), "")


def test_thousands_of_exclusions_are_cut_short_and_still_counted():
    table = excluded_subjects([Exclusion("subject", f"S{n}", "Varied" if n else "Withdrew") for n in range(3001)])
    assert table.rows[0][1].endswith("and 2,800 more")
    assert [row[2] for row in table.rows] == ["3,000", "1"]
    assert "evidence bundle" in table.note


def test_a_table_of_thousands_of_rows_says_how_many_it_has():
    table = printed_table(Table("long", "Long", ("Row",), tuple((str(n),) for n in range(2000))))
    assert len(table.rows) == 100
    assert "first 100 of 2,000 rows" in table.note
