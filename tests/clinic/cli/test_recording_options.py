import argparse
import csv
import io

import numpy as np
import pytest

from clinic.cli import main
from clinic.cli.recording import add_recording_arguments, load_channels
from estimation.formats import Role
from estimation.simulation import Person, simulate

TRUTH = simulate(Person(), duration_s=30)
ECG, PPG, ABP = (channel.samples for channel in TRUTH.recording.channels)


@pytest.fixture
def table(tmp_path):
    def save(name="recording.csv", **channels):
        columns = np.column_stack(list(channels.values()))
        np.savetxt(tmp_path / name, columns, "%.5f", ",", header=",".join(channels), comments="")
        return str(tmp_path / name)

    return save


@pytest.fixture
def beats(capsys):
    def run(*words):
        status = main(["beats", *words, "--rate", "250"])
        out, err = capsys.readouterr()
        return status, [row for row in csv.DictReader(io.StringIO(out)) if row["usable"] == "1"], err

    return run


def median(rows, column):
    return np.median([float(row[column]) for row in rows])


def test_gain_and_offset_scale_the_levels(table, beats):
    path = table(PPG=PPG)
    plain, scaled = beats(path)[1], beats(path, "--gain", "ppg=20", "--offset", "PPG=-3")[1]
    assert median(scaled, "peak_level") == pytest.approx(20 * median(plain, "peak_level") - 3, abs=0.001)


def test_a_channel_delay_is_undone(table, beats):
    rows = beats(table(ECG=ECG[100:], PPG=PPG[:-100]), "--channel-delay-ms", "PPG=400")[1]
    assert median(rows, "arrival_ms") == pytest.approx(1000 * np.median(TRUTH.arrival_s), abs=2)


def test_a_further_file_adds_its_channels(table, beats):
    rows = beats(table("ecg.csv", ECG=ECG), "--with", table("ppg.csv", PPG=PPG))[1]
    assert median(rows, "arrival_ms") == pytest.approx(1000 * np.median(TRUTH.arrival_s), abs=2)


@pytest.mark.parametrize(("samples", "kind", "column"), [(ECG, "an ECG", "r_s"), (PPG, "a pulse", "foot_s")])
def test_a_lone_unnamed_channel_is_read_as_what_it_looks_like(table, beats, samples, kind, column):
    _, rows, err = beats(table(value=samples))
    assert f"looks like {kind}" in err
    assert len([row for row in rows if row[column]]) >= len(TRUTH.r_s) - 2


def test_a_choice_against_the_name_and_an_idle_adjustment_get_warnings(table, beats):
    err = beats(table(ECG=ECG, ABP=ABP, PPG=PPG), "--pulse", "ABP", "--gain", "PPG=2")[2]
    assert "seems to be an arterial pressure" in err
    assert "PPG is not used" in err


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--gain V5=2", "no channel is named 'V5'"),
        ("--gain PPG=0", "cannot be 0"),
        ("--gain PPG=2 --gain ppg=3", "twice"),
        ("--delay-ms 40 --channel-delay-ms PPG=40", "its delay once"),
        ("--ecg PPG --pulse PPG", "cannot be both"),
    ],
)
def test_options_that_cannot_be_met_are_refused(table, beats, options, reason):
    status, _, err = beats(table(ECG=ECG, PPG=PPG), *options.split())
    assert status == 2
    assert reason in err


@pytest.mark.parametrize("setting", ["PPG", "=2", "PPG=two", "PPG=nan"])
def test_a_malformed_setting_is_shown_the_form(setting, capsys):
    with pytest.raises(SystemExit):
        main(["beats", "recording.csv", "--gain", setting])
    assert "such as PLETH=2.5" in capsys.readouterr().err


def test_a_missing_rate_names_the_option(table, capsys):
    assert main(["beats", table(ECG=ECG)]) == 2
    assert "--rate HZ" in capsys.readouterr().err


def test_another_role_is_chosen_by_its_own_flag(table):
    parser = argparse.ArgumentParser()
    add_recording_arguments(parser)
    parser.add_argument("--heart-sounds")
    arguments = parser.parse_args([table(ECG=ECG, mic=PPG), "--rate", "250", "--heart-sounds", "mic"])
    channels = load_channels(arguments, [Role.ECG, Role.HEART_SOUNDS, Role.DISTAL])
    assert {role: channel.name for role, channel in channels.items()} == {Role.ECG: "ECG", Role.HEART_SOUNDS: "mic"}
