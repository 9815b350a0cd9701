"""The wizard's pages, and the files that must come through them with the right results."""

import json
from collections import defaultdict
from datetime import date
from pathlib import Path
from statistics import fmean

import pytest
from django.urls import reverse

from clinic.audit import trail
from clinic.imports.mapping import LAYOUTS
from clinic.reports.inputs import gather
from clinic.studies.models import CuffReference, DeviceEstimate, Session, Study, Subject
from validation.pairing import pair_readings

HEADER = "subject,age,ref_sbp,ref_dbp,device_sbp,device_dbp\n"
INPUTS = Path(__file__).parents[2] / "inputs"


def errors(device):
    return [pair.device_sbp - pair.ref_sbp for pair in pair_readings(gather(device.pk).dataset).pairs]


def test_nothing_is_stored_until_the_preview_is_confirmed(wizard, study, device):
    assert "121,5" in wizard.choose(INPUTS / "pairs-excel-de.csv").text
    assert "121.5/79" in wizard.confirm().text
    assert not study.subjects.exists()
    wizard.commit()
    assert [subject.code for subject in study.subjects.all()] == ["007", "1E3", "7"]
    assert [reading.sbp - reading.reference.sbp for reading in device.estimates.all()] == [2.5, -1, 7, 2.5, -5]
    assert device.estimates.first().taken_at.date() == date(2026, 2, 3)


def test_every_stored_row_has_the_audit_event_that_entering_it_would_leave(wizard, coordinator):
    wizard.imports(INPUTS / "pairs-excel-de.csv")
    for model in (Subject, Session, CuffReference, DeviceEstimate):
        for record in model.objects.all():
            trail.log_created([record], study=record.study, by=coordinator)
            by_hand, imported = trail.history(record).values("verb", "actor", "study", "record_label", "old", "new")
            assert imported == by_hand


def test_one_bad_row_stops_them_all_and_problems_are_paged_and_downloadable(wizard, study):
    page = wizard.preview(HEADER + "1,40,120,80,121,81\n" + "2,50,12O,80,121,81\n" * 60)
    assert "60 problems" in page.text
    assert "1–50 of 60" in page.text
    assert "Import all rows" not in page.text
    lines = wizard.browser.get(reverse("import-problems", args=[wizard.upload.pk])).getvalue().decode().splitlines()
    assert len(lines) == 61
    assert lines[1].startswith("3,ref_sbp,")
    assert "row 3" in wizard.commit().reason
    assert not study.subjects.exists()


def test_a_file_may_complete_an_enrolled_subject_but_not_contradict_one(wizard, subject):
    assert "gives age 61" in wizard.preview(HEADER + "007,61,120,80,121,81\n").text
    wizard.imports("subject,age,height_cm\n007,45,170\n")
    subject.refresh_from_db()
    assert subject.height_cm == trail.history(subject)[0].new["height_cm"] == 170


def test_an_ambiguous_date_is_asked_about_and_the_answer_can_be_changed(wizard, device):
    page = wizard.preview("subject,time,ref_sbp,device_sbp\n1,03/02/2026 09:00,120,121\n")
    assert "Choose an answer" in page.text
    assert "3 Feb 2026" in wizard.confirm(answer_day_first="yes").text
    wizard.page = wizard.browser.get(reverse("import-columns", args=[wizard.upload.pk]))
    assert "2 Mar 2026" in wizard.confirm(answer_day_first="no").text


def test_a_question_that_follows_another_is_asked_too(wizard, device):
    wizard.choose(
        "subject,sex,ref_sbp_0,device_sbp_0,ref_sbp_1,device_sbp_1\na,1,120,121,122,125\nb,2,130,131,132,137\n"
    )
    questions = wizard.confirm(answer_arrangement="pairs").context["form"].questions
    assert [question.key for question in questions] == ["arrangement", "sex_codes"]
    wizard.confirm(answer_sex_codes=questions[1].choices[0][0])
    assert wizard.commit().counts["readings"] == 4


def test_a_saved_mapping_is_applied_to_the_same_headers_and_can_be_downloaded(wizard, study, device):
    wizard.choose("who,mercury,gadget\n1,120,124\n")
    wizard.page = wizard.browser.get(wizard.page.wsgi_request.path + "?layout=pairs")
    wizard.confirm({"who": "subject", "mercury": "ref_sbp", "gadget": "device_sbp"}, save_as="Ward 7")
    assert "“Ward 7”" not in wizard.choose("subject,mercury,gadget\n1,120,124\n").text
    assert "“Ward 7”" in wizard.choose("Gadget,who,mercury\n133,2,130\n").text
    wizard.confirm()
    wizard.commit()
    assert errors(device) == [3]
    saved = json.loads(wizard.browser.get(reverse("import-mapping", args=[study.mappings.get().pk])).getvalue())
    assert [column["field"] for column in saved["columns"]] == ["subject", "ref_sbp", "device_sbp"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_each_blank_template_is_recognised_as_its_own_layout(wizard, study, kind):
    for layout in LAYOUTS:
        blank = wizard.browser.get(reverse("import-template", args=[study.pk]), {"layout": layout, "format": kind})
        mapping = wizard.choose(blank.getvalue(), f"blank.{kind}").context["form"].start
        assert mapping.layout == layout
        assert all(column.field for column in mapping.columns)


def test_a_study_locked_while_the_job_waits_gets_nothing_and_the_job_can_be_tried_again(wizard, study):
    wizard.preview(HEADER + "1,40,120,80,121,81\n")
    assert "Waiting to start" in wizard.browser.post(wizard.upload.get_absolute_url(), follow=True).text
    Study.objects.update(locked=True)
    assert "locked" in wizard.commit().reason
    assert not study.subjects.exists()
    Study.objects.update(locked=False)
    assert wizard.commit().counts["readings"] == 1


def test_a_home_monitors_export_goes_to_the_chosen_subject(wizard, subject, device):
    assert (
        "Give either the subject"
        in wizard.preview(INPUTS / "home-monitor-it.csv", device=device.pk, setting="home").text
    )
    wizard.confirm(subject_code="007")
    wizard.commit()
    readings = subject.sessions.get(setting="home").estimates.all()
    assert (len(readings), fmean(r.sbp for r in readings), fmean(r.dbp for r in readings)) == (4, 129, 83)
    assert readings.last().heart_rate == 66
    assert (
        "Nothing to add"
        in wizard.preview(INPUTS / "home-monitor-it.csv", device=device.pk, setting="home", subject_code="007").text
    )


def test_a_monitors_readings_stay_out_of_a_validation(wizard, reference, reading, device):
    before = gather(device.pk)
    page = wizard.preview(INPUTS / "home-monitor-it.csv", device=device.pk, setting="home", subject_code="007")
    assert "is being validated" in page.text
    wizard.confirm(device="", new_device="Home monitor")
    assert wizard.commit().counts["readings"] == 4
    assert gather(device.pk) == before


def test_the_hypnos_recordings_give_the_published_dips(wizard, reference_data):
    wizard.imports(reference_data / "readings/ambulatory-hypnos.csv", new_device="ABPM", setting="ambulatory")
    dips = defaultdict(list)
    for session in Session.objects.filter(setting="ambulatory"):
        asleep, awake = (fmean(r.sbp for r in session.estimates.filter(asleep=state)) for state in (True, False))
        dips[session.subject.code].append(1 - asleep / awake)
    published = [0.0359, -0.0045, 0.0819, 0.174, 0.141, 0.0848, 0.179, -0.104, -0.0442, -0.0329]
    assert [dip for code in sorted(dips) for dip in dips[code]] == pytest.approx(published, abs=0.0005)


def test_bland_and_altmans_wide_table_gives_their_bias(wizard, reference_data, device):
    assert "Say which columns" in wizard.preview(reference_data / "readings/bland-altman-1999-wide.csv").text
    wizard.confirm({"J1, J2, J3": "ref_sbp", "S1, S2, S3": "device_sbp"})
    wizard.commit()
    assert (len(errors(device)), round(fmean(errors(device)), 2)) == (255, 15.62)


def test_the_wide_nhanes_table_gives_the_pairs_that_its_cells_hold(wizard, reference_data, device):
    import pandas as pd

    path = reference_data / "readings/nhanes-wide.csv"
    wizard.choose("".join(path.read_text().splitlines(keepends=True)[:41]))
    form = wizard.page.context["form"]
    holds = {"BPXSY1, BPXSY2, BPXSY3, BPXSY4": "ref_sbp", "BPXOSY1, BPXOSY2, BPXOSY3": "device_sbp"}
    wizard.confirm(holds, **{f"answer_{question.key}": question.choices[0][0] for question in form.questions})
    assert wizard.commit().reason == ""
    cells = pd.read_csv(path, nrows=40)
    expected = pd.concat(cells[f"BPXOSY{n}"] - cells[f"BPXSY{n}"] for n in (1, 2, 3)).dropna()
    assert sorted(errors(device)) == sorted(expected)


def test_the_ppg_bp_workbook_enrols_its_subjects(wizard, reference_data, study):
    wizard.imports(reference_data / "ppg-bp/PPG-BP dataset.xlsx")
    first = study.subjects.get(code="2")
    assert (study.subjects.count(), first.sex, first.age, first.height_cm, first.weight_kg) == (219, "F", 45, 152, 63)


def test_a_monitors_export_with_an_empty_subject_column_is_not_filed_under_nobody(wizard, device):
    page = wizard.preview("subject,time,sbp,dbp\n,2026-05-01 08:00,130,80\n", device=device.pk, setting="home")
    assert "The subject is missing" in page.text
