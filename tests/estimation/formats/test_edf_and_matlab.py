from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from estimation.errors import InputError
from estimation.formats import RateNeeded, read_recording

RAMP = np.arange(100.0)


def edf(onsets_s, kind="EDF+D", stamp="+{}\x14\x14"):
    """One-second records of two channels whose value is the time in seconds."""
    fixed = f"{0:<8}{'':160}03.02.2609.05.00{1024:<8}{kind:44}{len(onsets_s):<8}{1:<8}{3:<4}"
    columns = [("ECG II", "PPG", "EDF Annotations"), "   ", "VV ", [0] * 3, [32] * 3, [0] * 3, [32000] * 3, "   "]
    fields = zip([*columns, (100, 50, 10), "   "], (16, 80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True)
    data = (fixed + "".join(f"{cell:<{width}}" for cells, width in fields for cell in cells)).encode()
    for onset_s in onsets_s:
        for rate_hz in (100, 50):
            data += np.round(1000 * (onset_s + np.arange(rate_hz) / rate_hz)).astype("<i2").tobytes()
        data += stamp.format(onset_s).encode().ljust(20, b"\0")
    return data


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("edf") / "r.edf"

    def read(data):
        path.write_bytes(data)
        return read_recording(path)

    return read


@given(st.integers(5, 9000), st.sampled_from(["EDF+D", "EDF+C"]))
def test_samples_after_a_break_keep_their_true_times(read, break_ms, kind):
    recording = read(edf([0.25, 1.25, (2250 + break_ms) / 1000], kind))
    assert recording.started_at.isoformat() == "2026-02-03T09:05:00.250000"
    for channel in recording.channels:
        known = np.flatnonzero(np.isfinite(channel.samples))
        assert channel.samples[known] == pytest.approx(0.25 + known / channel.rate_hz, abs=1e-4)
        assert 0 <= 3 * channel.rate_hz - len(known) <= 6
    assert "interrupted once" in recording.warnings[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (edf([0, 0.5]), "record 2 begins at 0.5 s, before"),
        (edf([0, 1], stamp=""), "record 1 has no time stamp"),
        (edf([0])[:600], "ends inside it"),
        (b"time,ecg\n" * 99, "not an EDF"),
    ],
    ids=["overlap", "no stamps", "cut header", "text"],
)
def test_an_edf_that_cannot_be_placed_in_time_is_refused(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_the_lowest_number_outside_the_stated_range_is_a_gap(read):
    data = edf([0])
    samples = read(data[:1024] + b"\x00\x80" + data[1026:]).channel("ECG II").samples
    assert list(np.flatnonzero(np.isnan(samples))) == [0]


def test_an_edf_that_was_cut_short_says_so(read):
    recording = read(edf([0, 1, 2])[:-9])
    assert recording.duration_s == 2
    assert "announces 3 s, but the file holds 2 s" in recording.warnings[0]


@given(st.integers(160, 1020), st.text("019-.e x", min_size=1, max_size=4))
def test_any_damage_to_an_edf_header_is_refused_or_gives_channels(read, at, text):
    data = edf([0, 1])
    with suppress(InputError):
        assert read(data[:at] + text.encode() + data[at + len(text) :]).duration_s > 0


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"signal": np.c_[RAMP, RAMP], "f": 100}, {"1": 100, "2": 100}),
        ({"data": [RAMP, RAMP], "Fs": 62.5, "labels": ["ECG", "PLETH"]}, {"ECG": 62.5, "PLETH": 62.5}),
        ({"ecg": RAMP, "peaks": RAMP[:20], "fs": 500, "ppg": RAMP, "ppg_fs": 125}, {"ecg": 500, "ppg": 125}),
        ({"ecg": {"v": RAMP, "fs": 500}, "ppg": {"v": RAMP, "fs": 125}}, {"ecg.v": 500, "ppg.v": 125}),
        ({"t": RAMP / 250, "ecg": RAMP}, {"ecg": 250}),
    ],
)
def test_a_matlab_file_gives_its_arrays_at_their_rates(tmp_path, variables, expected):
    savemat(tmp_path / "r.mat", variables)
    channels = read_recording(tmp_path / "r.mat").channels
    assert {channel.name: channel.rate_hz for channel in channels} == expected
    assert all(np.array_equal(channel.samples, RAMP) for channel in channels)


@pytest.mark.parametrize(
    ("variables", "error", "message"),
    [
        ({"ecg": RAMP}, RateNeeded, "Give the sampling rate"),
        ({"val": RAMP.astype(np.int16)}, InputError, r"WFDB header, r\.hea, is missing"),
        ({"ecg": RAMP, "fs": 250, "srate": 500}, InputError, "one sampling rate"),
        ({"fs": 250, "note": "none"}, InputError, "no vector or matrix"),
    ],
)
def test_a_matlab_file_that_leaves_a_doubt_is_refused(tmp_path, variables, error, message):
    savemat(tmp_path / "r.mat", variables)
    with pytest.raises(error, match=message):
        read_recording(tmp_path / "r.mat")


@pytest.mark.parametrize(("data", "message"), [(b"MATLAB 7.3 MAT-file", "'-v7'"), (b"notes", "not a MATLAB file")])
def test_a_matlab_file_that_cannot_be_opened_says_why(tmp_path, data, message):
    (tmp_path / "r.mat").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_recording(tmp_path / "r.mat")
