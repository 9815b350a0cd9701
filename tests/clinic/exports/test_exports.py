import csv
import json
import re
from hashlib import sha256
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from fhir.resources.R4B.bundle import Bundle
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from clinic.exports import FORMATS, export_study
from clinic.exports.writers.sdtm import pieces
from clinic.recordings.models import Analysis, Recording
from clinic.spreadsheets import read_xlsx
from clinic.studies.models import CuffReference, Device, DeviceEstimate, Session, Study, Subject

HOSTILE = "=cmd|'/c'!A1,\"<b>&amp;\r\n_x000D_\x1b血圧\u202e😀"


def csv_tables(content):
    archive = ZipFile(BytesIO(content))
    texts = {name[:-4]: archive.read(name).decode("utf-8-sig") for name in archive.namelist() if ".csv" in name}
    return {name: list(csv.DictReader(StringIO(text, newline=""))) for name, text in texts.items()}


def picked(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def resources(content, kind):
    """Checks the bundle on the way: fhir.resources accepts it, nothing is empty, and every reference resolves."""
    Bundle.model_validate_json(content)
    entries = json.loads(content)["entry"]
    addresses = [entry["fullUrl"] for entry in entries]
    assert len(set(addresses)) == len(addresses)
    assert set(re.findall(r'"reference":"([^"]*)"', content.decode())) <= set(addresses)
    assert not re.search(rb'":(""|\[\]|\{\}|null)', content)
    return [entry["resource"] for entry in entries if entry["resource"]["resourceType"] == kind]


def code(concept):
    return concept["coding"][0]["code"]


def test_the_tables_tell_every_kind_of_reading_apart(every_kind, export):
    tables = csv_tables(export("csv"))
    assert picked(tables["references"], "subject", "taken_at", "use", "sbp", "obs2_sbp") == [
        ("007", "2026-03-02T17:30:00+05:30", "calibration", "118", ""),
        ("007", "2026-03-02T17:31:00+05:30", "validation", "121.5", "123"),
    ]
    assert picked(tables["device_readings"], "device", "kind", "use", "status", "sbp") == [
        ("Watch", "estimate", "calibration", "recorded", "119"),
        ("Monitor A", "device reading", "validation", "recorded", "124"),
        ("Monitor A", "device reading", "validation", "void", "190"),
        ("Watch", "estimate", "validation", "withheld", ""),
        ("Wave", "estimate", "validation", "withheld", ""),
        ("Wave", "estimate", "validation", "recorded", ""),
    ]
    assert tables["device_readings"][1]["reference"] == tables["references"][1]["id"]
    explained = picked(tables.pop("columns"), "table", "column")
    assert explained == [(name, column) for name, rows in tables.items() for column in rows[0]]
    assert {row["simulated"] for rows in tables.values() for row in rows} == {"yes"}


def test_the_workbook_keeps_codes_as_text_and_pressures_as_numbers(every_kind, export):
    header, _, row = CalamineWorkbook.from_filelike(BytesIO(export("xlsx"))).get_sheet_by_name("references").to_python()
    assert picked([dict(zip(header, row, strict=True))], "subject", "sbp", "simulated") == [("007", 121.5, "yes")]


def test_sdtm_has_a_record_for_each_value_and_none_for_a_void_one(every_kind, export, study):
    tables = csv_tables(export("sdtm"))
    vs = tables["vs"]
    assert picked(vs, "VSTESTCD", "VSCAT", "VSSCAT", "VSSTRESN", "VSSTRESU", "VSSTAT", "VSREASND") == [
        ("SYSBP", "REFERENCE", "CALIBRATION", "118", "mmHg", "", ""),
        ("DIABP", "REFERENCE", "CALIBRATION", "76", "mmHg", "", ""),
        ("SYSBP", "ESTIMATE", "CALIBRATION", "119", "mmHg", "", ""),
        ("DIABP", "ESTIMATE", "CALIBRATION", "77", "mmHg", "", ""),
        ("SYSBP", "REFERENCE", "VALIDATION", "121.5", "mmHg", "", ""),
        ("DIABP", "REFERENCE", "VALIDATION", "81", "mmHg", "", ""),
        ("SYSBP", "DEVICE READING", "VALIDATION", "124", "mmHg", "", ""),
        ("DIABP", "DEVICE READING", "VALIDATION", "79", "mmHg", "", ""),
        ("MAP", "DEVICE READING", "VALIDATION", "95", "mmHg", "", ""),
        ("PULSE", "DEVICE READING", "VALIDATION", "61", "beats/min", "", ""),
        ("SYSBP", "DEVICE READING", "VALIDATION", "", "", "NOT DONE", "VOID"),
        ("DIABP", "DEVICE READING", "VALIDATION", "", "", "NOT DONE", "VOID"),
        ("SYSBP", "ESTIMATE", "VALIDATION", "", "", "NOT DONE", "Too much movement"),
        ("DIABP", "ESTIMATE", "VALIDATION", "", "", "NOT DONE", "Too much movement"),
        ("PWV", "ESTIMATE", "VALIDATION", "", "", "NOT DONE", "No artery found"),
        ("PWV", "ESTIMATE", "VALIDATION", "7.25", "m/sec", "", ""),
    ]
    assert [int(row["VSSEQ"]) for row in vs] == list(range(1, 17))
    assert picked(vs, "USUBJID", "VSPOS", "VSLAT", "VSDRVFL", "VSDTC")[2:5:2] == [
        (f"SIMULATED{study.pk}-007", "SITTING", "", "", "2026-03-02T17:30:00+05:30"),
        (f"SIMULATED{study.pk}-007", "SITTING", "LEFT", "Y", "2026-03-02T17:31:00+05:30"),
    ]
    supp = tables["suppvs"]
    assert {("5", "OBS2RES", "123"), ("11", "VOIDRES", "190"), (vs[2]["VSGRPID"], "ESTIMFL", "Y")} <= set(
        picked(supp, "IDVARVAL", "QNAM", "QVAL")
    )
    assert len(set(picked(supp, "USUBJID", "IDVAR", "IDVARVAL", "QNAM"))) == len(supp)
    for row in supp:
        assert (row["USUBJID"], row["IDVARVAL"]) in picked(vs, "USUBJID", row["IDVAR"])
        assert re.fullmatch(r"[A-Z][A-Z0-9]{0,7}", row["QNAM"])
        assert len(row["QLABEL"]) <= 40


def test_a_long_reason_continues_in_suppvs(session, device, export):
    reason = "Signal lost again. " * 25 + "End"
    DeviceEstimate.objects.create(session=session, device=device, withheld_reason=reason)
    tables = csv_tables(export("sdtm"))
    rest = [row for row in tables["suppvs"] if row["IDVARVAL"] == "1"]
    assert picked(rest, "QNAM") == [("VSREASN1",), ("VSREASN2",)]
    assert tables["vs"][0]["VSREASND"] + "".join(row["QVAL"] for row in rest) == reason


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.sampled_from([" ", "a", "血" * 70, "😀" * 49, "word " * 30, " " * 210]), max_size=9).map("".join))
def test_pieces_of_text_fit_sdtm_and_join_again(text):
    assert "".join(pieces(text)) == text
    assert all(0 < len(piece.encode()) < 200 for piece in pieces(text))


def test_the_bundle_is_valid_fhir_and_tells_every_kind_of_reading_apart(every_kind, export):
    found = resources(export("fhir"), "Observation")
    assert [(code(each["code"]), *map(code, each["category"][1:]), each["status"]) for each in found] == [
        ("85354-9", "reference", "calibration", "final"),
        ("85354-9", "reference", "validation", "final"),
        ("85354-9", "estimate", "calibration", "final"),
        ("85354-9", "device-reading", "validation", "final"),
        ("8867-4", "device-reading", "validation", "final"),
        ("85354-9", "device-reading", "validation", "entered-in-error"),
        ("85354-9", "estimate", "validation", "final"),
        ("77196-4", "estimate", "validation", "final"),
        ("77196-4", "estimate", "validation", "final"),
    ]
    values = [(code(each["code"]), *picked([each["valueQuantity"]], "value", "code")) for each in found[3]["component"]]
    assert values == [("8480-6", (124, "mm[Hg]")), ("8462-4", (79, "mm[Hg]")), ("8478-0", (95, "mm[Hg]"))]
    assert found[3]["extension"][0]["valueReference"] == {"reference": f"urn:uuid:{found[1]['id']}"}
    assert [each["dataAbsentReason"]["text"] for each in found[6:8]] == ["Too much movement", "No artery found"]
    assert picked([found[8]["valueQuantity"]], "value", "code") == [(7.25, "m/s")]
    assert all("HTEST" in [label["code"] for label in each["meta"]["security"]] for each in found)


def test_a_real_study_is_not_called_simulated_and_keeps_its_fhir_ids(reading, export):
    first, second = export("fhir"), export("fhir")
    assert b"HTEST" not in first
    (patient,) = resources(first, "Patient")
    assert (patient["identifier"][0]["value"], patient["gender"]) == ("007", "female")
    assert json.loads(first)["entry"] == json.loads(second)["entry"]
    assert csv_tables(export("csv"))["study"][0]["simulated"] == "no"
    assert b"SIMUL" not in ZipFile(BytesIO(export("sdtm"))).read("suppvs.csv")


def test_hardware_that_gives_only_pwv_withholds_pwv(session, device, export):
    DeviceEstimate.objects.create(session=session, device=device, pwv_m_s=8)
    DeviceEstimate.objects.create(session=session, device=device, withheld_reason="No pulse")
    assert picked(csv_tables(export("sdtm"))["vs"], "VSTESTCD", "VSDTC") == [("PWV", ""), ("PWV", "")]


def test_replaced_results_and_other_studies_stay_out(reference, reading, session, outsider, export):
    recording = Recording.objects.create(study=session.study, session=session, duration_s=60, channels=[])
    old = Analysis.objects.create(session=session, recording=recording, kind="line", superseded=True)
    CuffReference.objects.update(analysis=old)
    DeviceEstimate.objects.update(reference=reference)
    stranger = Subject.objects.create(study=Study.objects.get(created_by=outsider), code="other")
    CuffReference.objects.create(session=Session.objects.create(subject=stranger), obs1_sbp=130, obs1_dbp=85)
    tables = csv_tables(export("csv"))
    assert (len(tables["subjects"]), len(tables["sessions"]), tables["references"]) == (1, 1, [])
    assert tables["device_readings"][0]["reference"] == ""


def test_hostile_text_in_every_field_arrives_unharmed(reference, reading, study, export, signed_in, coordinator):
    fields = {
        Study: ("name", "sponsor", "reference_equipment", "funding", "deviations"),
        Subject: ("code", "cuff", "status_reason"),
        Session: ("phase",),
        Device: ("name", "description"),
        CuffReference: ("void_reason",),
        DeviceEstimate: ("withheld_reason",),
    }
    DeviceEstimate.objects.update(sbp=None, dbp=None, withheld_reason="None given")
    for model, names in fields.items():
        model.objects.update(**dict.fromkeys(names, HOSTILE))
    study.refresh_from_db()
    count = 13 + 4  # the fields, and the code and the device's name where other tables repeat them

    def cells(format):
        return [cell for rows in csv_tables(export(format)).values() for row in rows for cell in row.values()]

    assert cells("csv").count(f"'{HOSTILE}") == count
    assert sum(row.count(HOSTILE) for rows in read_xlsx(export("xlsx"), "x").values() for row in rows) == count
    assert b"<f>" not in ZipFile(BytesIO(export("xlsx"))).read("xl/worksheets/sheet1.xml")
    assert {cell for cell in cells("sdtm") if "cmd" in cell} == {f"'{HOSTILE}", f"STUDY{study.pk}-{HOSTILE}"}
    bundle = export("fhir")
    assert resources(bundle, "Patient")[0]["identifier"][0]["value"] == HOSTILE
    assert bundle.count(json.dumps(HOSTILE, ensure_ascii=False).encode()) == bundle.count(b"cmd") == 11
    response = signed_in(coordinator).post(reverse("exports", args=[study.pk]), {"format": "csv"})
    assert re.fullmatch(r'attachment; filename="[\w-]+\.zip"', response["Content-Disposition"], re.ASCII)


def test_queries_do_not_grow_with_the_study(study, export, request):
    def queries():
        with CaptureQueriesContext(connection) as made:
            assert all(export(format) for format in FORMATS)
        return len(made)

    empty = queries()
    request.getfixturevalue("every_kind")
    assert queries() == empty


def test_only_those_who_may_see_patients_can_export(study, sponsor, outsider):
    for user in (sponsor, outsider):
        with pytest.raises(PermissionDenied):
            export_study(study=study, format="csv", by=user)
    assert not study.events.filter(verb="downloaded").exists()


def test_a_locked_study_downloads_and_the_trail_has_the_hash(every_kind, study, clinician, signed_in):
    Study.objects.update(locked=True)
    response = signed_in(clinician).post(reverse("exports", args=[study.pk]), {"format": "fhir"})
    assert response["Content-Type"] == "application/fhir+json"
    assert "upper-arm-study-simulated-fhir.json" in response["Content-Disposition"]
    event = study.events.get(verb="downloaded")
    assert (event.actor, event.new["sha256"]) == (clinician, sha256(response.getvalue()).hexdigest())


@pytest.mark.parametrize(("format", "told"), [("pdf", "no such format"), ("xlsx", "Export the CSV tables instead")])
def test_the_page_says_why_there_is_no_file(format, told, study, coordinator, signed_in, monkeypatch):
    monkeypatch.setattr("clinic.spreadsheets.SHEET_ROWS", 5)
    response = signed_in(coordinator).post(reverse("exports", args=[study.pk]), {"format": format})
    assert (response.status_code, told in response.text) == (400, True)
    assert not study.events.filter(verb="downloaded").exists()
