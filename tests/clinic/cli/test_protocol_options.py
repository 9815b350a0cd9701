import json
from pathlib import Path

import pytest

from clinic.cli import main

SEQUENCE = str(Path(__file__).parents[2] / "inputs" / "sequence.csv")


def unknown(capsys, *options):
    assert main(["validate", SEQUENCE, "--protocol", "iso81060-2", "--json", *options]) == 0
    return [each["name"] for each in json.loads(capsys.readouterr().out)["requirements"] if each["status"] == "unknown"]


def test_cuff_ranges_settle_the_arm_requirements(capsys):
    assert unknown(capsys)
    assert unknown(capsys, "--cuff", "22-42") == []


def test_pressures_do_not_fit_a_protocol_for_pwv(capsys):
    assert main(["validate", SEQUENCE, "--protocol", "artery2010"]) == 2
    assert "ref_pwv" in capsys.readouterr().err


def test_a_bundle_from_the_command_verifies(tmp_path):
    bundle = str(tmp_path / "evidence.zip")
    assert main(["validate", SEQUENCE, "--protocol", "iso81060-2", "--cuff", "22-42", "--bundle", bundle]) == 0
    assert main(["verify", bundle]) == 0


@pytest.mark.parametrize("options", [["--change-interval-s", "0"], ["--time-zone", "Mars/Olympus"]])
def test_an_impossible_option_is_named(capsys, options):
    with pytest.raises(SystemExit, match="2"):
        main(["validate", SEQUENCE, *options])
    assert options[1] in capsys.readouterr().err
