from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError
from estimation.formats import RateNeeded, read_recording

START = datetime(2026, 2, 3, 23, 59, 59, tzinfo=UTC)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("signals") / "r.csv"

    def read(text, encoding="utf-8", **options):
        path.write_text(text, encoding=encoding)
        return read_recording(path, **options)

    return read


def table(header, times):
    return f"{header},ecg\n" + "".join(f"{time},{index % 7}\n" for index, time in enumerate(times))


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("Time [s]", lambda s: f"{s + 900:.3f}"),
        ("time_ms", lambda s: round(s * 1000)),
        ("time", lambda s: round(s * 1000)),
        ("timestamp", lambda s: round((START.timestamp() + s) * 1000)),
        ("when", lambda s: (START + timedelta(seconds=s)).isoformat()),
        ("Zeit", lambda s: f"{START + timedelta(seconds=s):%d.%m.%Y %H:%M:%S.%f}"),
        ("Time", lambda s: f"{START + timedelta(seconds=s):%H:%M:%S.%f}"),
    ],
)
def test_every_way_of_writing_time_gives_the_same_rate(read, header, write):
    (channel,) = read(table(header, [write(index / 250) for index in range(500)])).channels
    assert (channel.rate_hz, len(channel.samples)) == (250, 500)


@given(st.sampled_from([62.5, 125, 128, 256, 360, 500, 800]), st.sampled_from([".3f", ".5g"]), st.integers(3, 900))
def test_a_jump_in_rounded_times_becomes_a_gap_of_the_right_length(read, rate_hz, style, lost):
    kept = np.r_[0:1000, 1000 + lost : 3000]
    recording = read(table("time_s", [format(index / rate_hz, style) for index in kept]))
    (channel,) = recording.channels
    assert channel.rate_hz == rate_hz
    assert np.array_equal(np.flatnonzero(np.isfinite(channel.samples)), kept)
    assert "line 1002" in recording.warnings[0]


def test_times_coarser_than_the_samples_still_give_the_rate(read):
    (channel,) = read(table("time_s", [f"{index / 125:.1f}" for index in range(7500)])).channels
    assert (channel.rate_hz, len(channel.samples)) == (125, 7500)


def test_a_drifting_clock_is_interpolated_with_a_warning(read):
    times = np.cumsum(np.linspace(0.0039, 0.0041, 2000))
    recording = read("t,ecg\n" + "".join(f"{time},{time}\n" for time in times))
    (channel,) = recording.channels
    assert channel.samples == pytest.approx(times[0] + np.arange(len(channel.samples)) / channel.rate_hz, abs=0.001)
    assert "not evenly spaced" in recording.warnings[0]


def test_a_spreadsheets_export_reads_like_a_clean_file(read):
    text = "Messung 3\nRate;250\n\nZeit;EKG;Notiz\ns;mV;\n0;0,5;Start\n0,004;-;\n\n0,008;1,25;\n0,012;1;\n"
    (channel,) = read(text, "utf-16").channels
    assert (channel.name, channel.unit, channel.rate_hz) == ("EKG", "mV", 250)
    np.testing.assert_array_equal(channel.samples, [0.5, np.nan, 1.25, 1])


def test_without_a_time_column_missing_samples_keep_their_place(read):
    (channel,) = read("ppg\nNaN\n1\n\n3\n4\n\n", rate_hz=100).channels
    np.testing.assert_array_equal(channel.samples, [np.nan, 1, np.nan, 3, 4])


def test_a_file_with_no_header_loses_no_sample(read):
    assert list(read("1.5 2\n3.5 4\n", rate_hz=100).channel("Channel 2").samples) == [2, 4]


@pytest.mark.parametrize("text", ["ecg,ppg\n1,2\n3,4\n", table("time", range(50))])
def test_there_is_no_default_rate(read, text):
    with pytest.raises(RateNeeded, match="Give the sampling rate in Hz"):
        read(text)
    assert read(text, rate_hz=125).channel("ecg").rate_hz == 125


def test_a_rate_that_contradicts_the_file_is_refused(read):
    with pytest.raises(InputError, match="250 Hz, not at the 500 Hz"):
        read(table("time_ms", range(0, 40, 4)), rate_hz=500)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("8,x", "line 4, column ecg: 'x' is not a number"),
        ("2,1", "line 4, column time: time runs backwards"),
        (",1", "line 4, column time: the time is missing"),
        ("8,1,5", "line 4: the row has more cells"),
        ("8,1,5,5", "line 4: the row has more cells"),
        ("8,1\n1e12,1", "line 5, column time: time jumps too far"),
    ],
)
def test_a_bad_row_is_named(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"time_ms,ecg\n0,1\n4,2\n{rows}\n")


def test_a_bad_first_row_is_not_taken_for_the_header(read):
    with pytest.raises(InputError, match="line 2, column ecg"):
        read("ecg,ppg\n#DIV/0!,1\n2,3\n4,5\n6,7\n", rate_hz=100)


@given(st.sampled_from(["", "time,ecg\n", "ecg\n"]), st.text(',;\n" #012.:-e', max_size=40))
def test_any_text_is_refused_or_gives_channels(read, header, text):
    with suppress(InputError):
        assert read(header + text, rate_hz=100).duration_s > 0


def test_bidmc_reads_at_its_published_rate_although_its_times_repeat(reference_data):
    recording = read_recording(reference_data / "bidmc" / "bidmc_07_Signals.csv")
    assert (recording.channel("II").rate_hz, len(recording.channel("II").samples)) == (125, 60001)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    "comments",
    [
        "# Sampling Rate (Hz):= 2000.0\n# Labels:= PCG\tECG\n",
        "# Labels: PCG, ECG\n# Heart rate: 72\n# fs = 2 kHz\n",
        "Sample rate\t2000\nPCG\tECG\n",
    ],
)
def test_lines_above_the_samples_give_the_rate_and_the_names(read, comments):
    channels = read(comments + "1.5\t2\n3\t4\n5\t6\n").channels
    assert [(each.name, each.rate_hz, len(each.samples)) for each in channels] == [("PCG", 2000, 3), ("ECG", 2000, 3)]


def test_a_stated_rate_that_the_times_contradict_is_refused(read):
    with pytest.raises(InputError, match="states a rate of 500 Hz, but its times give 250 Hz"):
        read("# fs: 500\n" + table("time_ms", range(0, 40, 4)))


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), ("\t", "."), (" ", "."), (";", ",")])
@pytest.mark.parametrize("rows", [1, 3])
def test_channels_in_rows_are_numbered(read, separator, mark, rows):
    values = np.arange(rows * 300).reshape(rows, -1) / 4
    text = "".join(separator.join(map(str, row)).replace(".", mark) + separator + "\n" for row in values)
    recording = read(text, rate_hz=125)
    assert [channel.name for channel in recording.channels] == list("123"[:rows])
    np.testing.assert_array_equal([channel.samples for channel in recording.channels], values)


def test_rows_may_be_labelled_and_one_may_be_time(read):
    numbers = ",".join(map(str, range(0, 400, 4)))
    (channel,) = read(f"time_ms,{numbers}\nPPG,{numbers}\n").channels
    assert (channel.name, channel.rate_hz, channel.samples[-1]) == ("PPG", 250, 396)


@pytest.mark.parametrize(
    ("second", "message"), [("1," * 80, "line 2: the row has 81"), ("1,x," * 50, "line 2, sample 2")]
)
def test_a_bad_row_of_samples_is_named(read, second, message):
    with pytest.raises(InputError, match=message):
        read("1," * 100 + f"1\n{second}1\n", rate_hz=100)


@pytest.mark.parametrize("write", [lambda s: f"{s:.3f}", lambda s: f"{START + timedelta(seconds=s):%H:%M:%S.%f}"])
def test_blocks_of_a_long_table_join_without_a_seam(read, monkeypatch, write):
    monkeypatch.setattr("estimation.formats.delimited_frame.EXCERPT_SAMPLES", 700)
    monkeypatch.setattr("estimation.formats.time_grid._WINDOW", 700)
    kept = np.r_[0:1400, 1500:2300, 2310:4000]
    recording = read(table("time", [write(index / 250) for index in kept]))
    np.testing.assert_array_equal(recording.channel("ecg").samples[kept], np.arange(len(kept)) % 7)
    assert "2 times, first at line 1402" in recording.warnings[0]
