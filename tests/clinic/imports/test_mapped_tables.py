import io
import json
from collections import Counter
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clinic.cli import main
from clinic.imports.mapping import LAYOUTS, Mapping, guess_mapping, open_table
from clinic.imports.reading import read_mapped
from estimation.errors import InputError
from validation import evaluate
from validation.serialise import summary_json

INPUTS = Path(__file__).parents[2] / "inputs"
GROUPS = {"group:J": "obs1_sbp", "group:R": "obs2_sbp", "group:S": "device_sbp"}
REDCAP = """\
record_id,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance,sex,age,consent_date,history___diabetes,\
history___2,sbp_ref_1,dbp_ref_1,sbp_dev_1,dbp_dev_1,sbp_ref_2,dbp_ref_2,sbp_dev_2,dbp_dev_2,readings_complete
001,enrolment_arm_1,,,2,54,2026-02-03,1,0,,,,,,,,,
001,visit_1_arm_1,readings,1,,,,,,120,80,122,81,124,82,Err,,2
001,visit_2_arm_1,readings,1,,,,,,130,84,133,85,128,84,,,2
002,enrolment_arm_1,,,1,61,2026-02-04,0,1,,,,,,,,,
002,visit_1_arm_1,readings,1,,,,,,140,90,139,88,,,,,0
"""


def table_of(source):
    return open_table(source.read_bytes() if isinstance(source, Path) else source.encode(), "t.csv")


def read(source, **answers):
    table = table_of(source)
    return read_mapped(table, guess_mapping(table).answered(**answers), zone=UTC)


def pairs_of(imported):
    both = zip(imported.references, imported.readings, strict=True)
    return Counter((ref.subject, ref.sbp, ref.dbp, device.sbp, device.dbp) for ref, device in both)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_blank_template_is_guessed_in_full(layout):
    mapping = guess_mapping(table_of(",".join(LAYOUTS[layout].template)))
    assert mapping.layout == layout
    assert all(column.field in LAYOUTS[layout].fields for column in mapping.columns)
    assert Mapping.from_json(json.loads(json.dumps(mapping.to_json()))) == mapping


def test_nhanes_wide_holds_the_pairs_and_subjects_of_the_long_file(reference_data):
    wide, long = (read(reference_data / "readings" / name) for name in ("nhanes-wide.csv", "nhanes.csv"))
    codes = {subject.code for subject in long.subjects}
    assert wide.clean
    assert Counter({pair: n for pair, n in pairs_of(wide).items() if pair[0] in codes}) == pairs_of(long)
    assert set(long.subjects) <= set(wide.subjects)
    assert any("incomplete pairs were left out" in notice for notice in wide.notices)


def test_unnamed_groups_are_asked_about_and_then_give_the_long_files_figures(reference_data):
    path = reference_data / "readings" / "bland-altman-1999-wide.csv"
    assert [question.key for question in read(path).questions] == list(GROUPS)
    wide = read(path, **GROUPS)
    assert wide.clean
    assert pairs_of(wide) == pairs_of(read(path.with_name("bland-altman-1999.csv")))


def test_validate_takes_a_saved_mapping_and_does_not_guess_without_one(reference_data, tmp_path, capsys):
    path, saved = reference_data / "readings" / "bland-altman-1999-wide.csv", tmp_path / "mapping.json"
    saved.write_text(json.dumps(guess_mapping(table_of(path)).answered(**GROUPS).to_json()))
    assert main(["validate", str(path)]) == 2
    assert "J1, J2, J3" in capsys.readouterr().err
    assert main(["validate", str(path), "--mapping", str(saved), "--json"]) == 0
    sbp = json.loads(capsys.readouterr().out)["sbp"]
    assert (sbp["mean"], sbp["sd"]) == pytest.approx((15.663, 20.255), abs=0.0005)
    assert main(["validate", str(path), "--mapping", str(path)]) == 2


def test_a_redcap_export_is_read_across_its_events_once_sex_is_explained():
    (question,) = read(REDCAP).questions
    assert (question.key, [value for value, _ in question.choices]) == ("sex_codes", ["1=M,2=F", "1=F,2=M"])
    imported = read(REDCAP, sex_codes="1=M,2=F")
    assert imported.clean
    assert [(each.code, each.sex, each.conditions, each.consented_on) for each in imported.subjects] == [
        ("001", "F", ("diabetes",), date(2026, 2, 3)),
        ("002", "M", (), date(2026, 2, 4)),
    ]
    assert [(each.session[:7], each.sbp) for each in imported.readings] == [
        ("visit_1", 122),
        ("visit_1", None),
        ("visit_2", 133),
        ("visit_1", 139),
    ]


def test_a_repeating_redcap_instrument_is_read_as_pairs():
    imported = read(
        "record_id,redcap_repeat_instance,sex (1=F 2=M),sbp_ref,sbp_dev\n1,,1,,\n1,1,,120,122\n1,2,,121,119"
    )
    assert imported.clean
    assert (imported.subjects[0].sex, [each.sbp for each in imported.readings]) == ("F", [122, 119])


def test_readings_numbered_from_zero_may_be_a_sequence_whose_entry_readings_are_not_scored():
    header = [f"{who}_{what}_{n}" for n in range(5) for who in ("ref", "device") for what in ("sbp", "dbp")][:-2]
    text = f"subject,{','.join(header)}\nA,150,90,100,60,120,80,125,80,122,80,127,80,124,80,129,80,126,80"
    assert [question.key for question in read(text).questions] == ["arrangement"]
    result = evaluate(read(text, arrangement="sequence").dataset, "iso81060-2")
    assert summary_json(result)["sbp"]["mean"] == 4  # 125 less the mean of 120 and 122


def test_a_problem_in_a_wide_table_names_its_own_column_once():
    imported = read("id,age,ref_sbp_kPa_1,device_sbp_1,ref_sbp_2,device_sbp_2\nA,x,16,122,120,12O")
    assert [(problem.row, problem.column) for problem in imported.problems] == [(2, "age"), (2, "device_sbp_2")]
    assert imported.references[0].sbp == pytest.approx(120.01, abs=0.01)


def test_the_ppg_bp_workbook_gives_its_subjects(reference_data):
    imported = read(reference_data / "ppg-bp" / "PPG-BP dataset.xlsx")
    first = imported.subjects[0]
    assert (imported.layout, imported.clean, len(imported.subjects)) == ("subjects", True, 219)
    assert (first.code, first.sex, first.age, first.height_cm, first.conditions) == (
        "2",
        "F",
        45,
        152,
        ("hypertension",),
    )


def test_a_subjects_conditions_path_length_and_consent_are_read():
    text = (
        "Patient;Path length (m);Conditions;Consent date\nA;0,62;Type 2 diabetes, kidney failure;03/02/2026\nB;;gout;"
    )
    assert [question.key for question in read(text).questions] == ["day_first"]
    imported = read(text, day_first="no")
    first = imported.subjects[0]
    assert (first.path_length_cm, first.consented_on) == (62, date(2026, 3, 2))
    assert first.conditions == ("diabetes", "kidney_failure")
    assert [(problem.row, problem.column) for problem in imported.problems] == [(3, "Conditions")]


@pytest.mark.parametrize(
    "header",
    [
        "Proband;Geschlecht;Referenz systolisch;Systolischer Blutdruck (Gerät)",
        "Sujet;Sexe;PAS de référence;PAS appareil",
        "Paciente;Sexo;Presión sistólica de referencia;Sistólica del dispositivo",
        "Soggetto;Sesso;Sistolica di riferimento;Sistolica dispositivo",
        "Deelnemer;Geslacht;Bovendruk referentie;Bovendruk apparaat",
        "Participante;Género;PAS referência;PAS do aparelho",
    ],
)
def test_pairs_may_be_headed_in_other_languages(header):
    imported = read(f"{header}\nA;F;120;122")
    assert (imported.subjects[0].sex, list(pairs_of(imported))) == ("F", [("A", 120, None, 122, None)])


def test_a_row_of_dashes_is_an_empty_row():
    imported = read("subject,ref_sbp,device_sbp\n,-,-\nA,120,122")
    assert (imported.clean, len(imported.readings)) == (True, 1)


def test_an_old_excel_workbook_reads_like_a_clean_file():
    imported = read(INPUTS / "pairs-de.xls")
    assert list(pairs_of(imported)) == [("007", 121.5, 79, 124, 81), ("7", 142, 91.5, 149, 90)]
    assert imported.references[0].time == datetime(2026, 2, 3, 9, 5, tzinfo=UTC)


def test_a_code_keeps_the_zeros_that_its_format_shows():
    book = openpyxl.Workbook()
    for at, row in enumerate((["subject", "age"], [7, 40], [7, 50]), 2):
        for column, value in enumerate(row, 2):
            book.active.cell(at, column, value)
    book.active["B3"].number_format = "000"
    book.save(data := io.BytesIO())
    assert [row.cells[1] for row in open_table(data.getvalue(), "t.xlsx").rows] == ["007", "7"]


def test_a_saved_mapping_fits_reordered_columns_and_names_those_that_are_gone():
    mapping = guess_mapping(table_of("subject,ref_sbp,x\n1,120,122"))
    mapping = replace(mapping, columns=(*mapping.columns[:2], replace(mapping.columns[2], field="device_sbp")))
    assert read_mapped(table_of("X,Subject,Ref SBP\n122,1,120"), mapping, zone=UTC).readings[0].sbp == 122
    (problem,) = read_mapped(table_of("subject,ref_sbp,y\n1,120,122"), mapping, zone=UTC).problems
    assert "the mapping's column x" in problem.message


@pytest.mark.parametrize(
    "saved",
    [[], {"layout": "x", "columns": []}, {"layout": "pairs", "columns": [{"header": "a", "field": "b"}]}],
)
def test_a_damaged_mapping_is_refused(saved):
    with pytest.raises(InputError, match="The mapping: "):
        Mapping.from_json(saved)


HEADERS = ["id", "sex", "time", "date", "sys", "step", "ref_sbp", "device_sbp", "ref_sbp_1", "dev_sbp_1", "J1", "J2"]
CELLS = ["", "1", "120", "120/80", "x", "R1", "03/02/2026", "9:05", "0"]


@given(
    st.lists(st.sampled_from(HEADERS), min_size=2, max_size=6),
    st.lists(st.sampled_from(CELLS), max_size=7),
    st.sampled_from(list(LAYOUTS)),
)
def test_any_table_in_any_layout_gives_records_a_problem_or_a_question(headers, cells, layout):
    table = table_of(f"{';'.join(headers)}\n{';'.join(cells)}")
    imported = read_mapped(table, guess_mapping(table, layout), zone=UTC)
    assert not imported.clean or imported.subjects or imported.monitor_readings
