import json

import numpy as np
import pytest
import soundfile

from clinic.cli import main
from estimation.simulation.ultrasound import doppler_audio, echo_lines, velocity_wave

PROBE = ["--carrier-mhz", "5", "--angle-deg", "60"]


@pytest.fixture
def audio(tmp_path):
    shift_hz = velocity_wave(np.arange(40000) / 8000) * 5e6 / 1540
    soundfile.write(tmp_path / "flow.wav", doppler_audio(shift_hz, 8000).real, 8000)
    return str(tmp_path / "flow.wav")


def test_audio_and_echoes_give_velocities_and_why_there_is_no_pressure(audio, tmp_path, capsys):
    np.save(tmp_path / "rf.npy", echo_lines(np.array([0.003])))
    assert main(["doppler", audio, *PROBE, "--echoes", str(tmp_path / "rf.npy"), "--sampling-mhz", "40", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    figures = [result[key] for key in ("peak_systolic_cm_s", "end_diastolic_cm_s", "heart_rate")]
    assert figures == pytest.approx([80, 20, 72], rel=0.05)
    assert result["systolic_diameter_mm"] == pytest.approx(3, abs=0.05)
    assert result["pressure"] is None
    assert "speed of the pulse wave" in result["pressure_withheld"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [([], "--carrier-mhz"), ([*PROBE[:3], "90"], "90°"), ([*PROBE, "--diameter-mm", "0"], "--diameter-mm")],
)
def test_a_bad_option_gives_a_reason_and_no_number(audio, capsys, options, reason):
    assert main(["doppler", audio, *options]) == 2
    printed = capsys.readouterr()
    assert reason in printed.err
    assert printed.out == ""
