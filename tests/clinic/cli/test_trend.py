import json
from pathlib import Path

import pytest

from clinic.cli import main

HOME = str(Path(__file__).parents[2] / "inputs" / "home-monitor-it.csv")
# The SBP dips at visits 1 and 2, as R's bp package publishes them.
PUBLISHED_DIPS = {
    "70417": (0.0359, -0.0045),
    "70422": (0.0819, 0.174),
    "70424": (0.141, 0.0848),
    "70435": (0.179, -0.104),
    "70439": (-0.0442, -0.0329),
}


@pytest.fixture
def trend(capsys):
    def run(*words):
        assert main(["trend", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_the_ten_published_dips_are_reproduced_and_never_pooled(trend, reference_data):
    found = trend(reference_data / "readings" / "ambulatory-hypnos.csv")
    assert (found["readings"], "dip" in found) == (250, False)
    assert {(each["subject"], each["visit"]): float(f"{each['dip']['sbp']:.3g}") for each in found["summaries"]} == {
        (subject, str(visit)): pytest.approx(dip, abs=5e-5)
        for subject, dips in PUBLISHED_DIPS.items()
        for visit, dip in enumerate(dips, 1)
    }


def test_one_visit_can_be_chosen(trend, reference_data):
    found = trend(reference_data / "readings" / "ambulatory-hypnos.csv", "--subject", "70435", "--visit", "2")
    assert (found["readings"], found["dipping"], found["sleep_from"]) == (29, "riser", "diary")


def test_a_home_export_is_judged_by_the_home_threshold_and_has_no_dip(trend):
    found = trend(HOME)
    assert (found["readings"], found["mean"], found["dip"]) == (4, {"sbp": 129, "dbp": 83}, None)
    assert (found["threshold"], found["raised"]) == ({"sbp": 135, "dbp": 85}, False)
    assert trend(HOME, "--guideline", "acc-aha")["raised"] is True


def test_stated_hours_of_sleep_are_used_and_unnamed_wearings_are_kept_apart(trend, tmp_path):
    rows = [
        f"2026-{month}-13 {hour:02}:00,{100 if hour < 6 else 125},70" for month in ("01", "06") for hour in range(24)
    ]
    (path := tmp_path / "days.csv").write_text("\n".join(["time,sbp,dbp", *rows]))
    assert [each["dip"]["sbp"] for each in trend(path, "--sleep", "00:00-06:00")["summaries"]] == pytest.approx(
        [0.2] * 2
    )


def test_the_summary_for_people_gives_the_mean_and_what_was_left_out(capsys):
    main(["trend", HOME])
    printed = capsys.readouterr()
    assert "129/83" in printed.out
    assert "row 5" in printed.err


def test_an_unknown_subject_is_refused(capsys):
    assert main(["trend", HOME, "--subject", "9"]) == 2
    assert "there is no subject '9'" in capsys.readouterr().err
