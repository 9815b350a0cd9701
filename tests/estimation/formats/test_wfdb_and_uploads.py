import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.errors import InputError
from estimation.formats import RateNeeded, describe_recording, read_recording, read_upload

HEADER = "r 2 125 2\nr.dat 16x2 100/mV 16 0 0 0 0 II\nr.dat 16 10/mmHg 16 0 0 0 0 ABP\n"


@pytest.fixture
def record(tmp_path):
    (tmp_path / "r.hea").write_text(HEADER)
    np.array([100, 200, 800, -32768, 400, 1200], "<i2").tofile(tmp_path / "r.dat")
    return tmp_path / "r.hea"


def test_each_channel_keeps_its_own_rate_and_invalid_samples_are_gaps(record):
    ecg, line = read_upload([record.with_suffix(".dat"), record]).channels
    assert (ecg.rate_hz, line.rate_hz, line.unit) == (250, 125, "mmHg")
    np.testing.assert_array_equal(ecg.samples, [1, 2, np.nan, 4])
    np.testing.assert_array_equal(line.samples, [80, 120])


def test_an_upload_of_segments_is_read_from_its_master_header(record):
    master = record.with_name("whole.hea")
    master.write_text("whole/2 2 125 4\nr 2\nr 2\n")
    assert list(read_upload([record, master]).channel("ABP").samples) == [80, 120, 80, 120]


@pytest.mark.parametrize(("lost", "kept"), [(".hea", ".dat"), (".dat", ".hea")])
def test_the_missing_half_of_an_upload_is_named(record, lost, kept):
    record.with_suffix(lost).unlink()
    with pytest.raises(InputError, match=rf"r\{lost},? is missing"):
        read_upload([record.with_suffix(kept)])


def test_two_recordings_in_one_upload_are_refused(tmp_path):
    with pytest.raises(InputError, match="one at a time"):
        read_upload([tmp_path / "a.edf", tmp_path / "b.csv"])


@pytest.mark.parametrize("text", [HEADER.replace("r.dat", "../r.dat"), "r/1 2 125 2\n../r 2\n"])
def test_a_header_cannot_name_a_file_outside_its_folder(record, text):
    inner = record.parent / "upload" / "r.hea"
    inner.parent.mkdir()
    inner.write_text(text)
    with pytest.raises(InputError, match="not a plain file name"):
        read_recording(inner)


def test_a_signal_file_that_was_cut_short_is_refused(record):
    record.with_suffix(".dat").write_bytes(b"\0\0")
    with pytest.raises(InputError, match="shorter"):
        read_recording(record)


def test_a_header_with_no_frequency_gets_no_default(record):
    record.write_text(HEADER.replace(" 125 2", ""))
    with pytest.raises(RateNeeded):
        read_recording(record)


def test_only_the_chosen_channels_are_read(record):
    assert [channel.name for channel in read_recording(record, channels=["abp"]).channels] == ["ABP"]
    with pytest.raises(InputError, match="It has: II, ABP"):
        read_recording(record, channels=["PLETH"])


def test_a_description_names_every_channel_without_reading_it_all(record):
    record.write_text(HEADER.replace("125 2", "125"))
    np.zeros(3 * 400_000, "<i2").tofile(record.with_suffix(".dat"))
    ecg, line = describe_recording(record).channels
    assert (ecg.name, line.name) == ("II", "ABP")
    assert len(line.samples) < 200_000


def test_a_null_segment_and_a_signal_that_a_segment_lacks_are_gaps(record):
    record.with_name("layout.hea").write_text(
        "layout 3 125 0\n~ 0 1 8 0 0 0 0 ABP\n~ 0x2 1 8 0 0 0 0 II\n~ 0 1 8 0 0 0 0 V\n"
    )
    (master := record.with_name("whole.hea")).write_text("whole/4 3 125 5\nlayout 0\nr 2\n~ 1\nr 2\n")
    line, _, absent = read_recording(master).channels
    np.testing.assert_array_equal(line.samples, [80, 120, np.nan, 80, 120])
    assert np.isnan(absent.samples).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("w/2 2 125\nr 2\nlost 2\n", r"lost\.hea is missing"),
        ("w/1 2 250\nr 2\n", "at 125 Hz, not 250 Hz"),
        ("w/1 2 125 9\nr 2\n", "do not add up"),
        ("w/2 2 125\nr 2\n~ 99999999999\n", "samples read at once"),
    ],
)
def test_segments_that_do_not_fit_are_refused(record, text, message):
    record.with_name("w.hea").write_text(text)
    with pytest.raises(InputError, match=message):
        read_recording(record.with_name("w.hea"))


@given(at=st.integers(0, len(HEADER)), text=st.text("0189x:+-/(~. e\n", max_size=6))
def test_any_damage_to_a_header_is_refused_or_gives_channels(tmp_path_factory, at, text):
    path = tmp_path_factory.getbasetemp() / "r.hea"
    path.write_text(HEADER[:at] + text + HEADER[at + 1 :])
    path.with_suffix(".dat").write_bytes(bytes(range(12)))
    with suppress(InputError):
        assert read_recording(path).duration_s > 0


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("folder", ["", "study/one/", "../"])
def test_a_zipped_record_is_read_and_leaves_nothing_behind(record, monkeypatch, folder):
    (scratch := record.with_name("scratch")).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    members = {f"{folder}r.hea": HEADER, f"{folder}r.dat": record.with_suffix(".dat").read_bytes()}
    path = zipped(record.with_name("r.zip"), members | {"__MACOSX/._r.hea": "x", "README.txt": "Notes"})
    assert list(read_upload([path]).channel("ABP").samples) == [80, 120]
    assert not list(scratch.iterdir())


def test_a_zip_that_expands_too_far_or_holds_a_zip_is_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 200 times its size"):
        read_recording(zipped(tmp_path / "r.zip", {"r.csv": bytes(70 << 20)}))
    with pytest.raises(InputError, match="another zip"):
        read_recording(zipped(tmp_path / "r.zip", {"inner.zip": "x"}))


def two_tables(folder, name="icg", start_s=0.0):
    for file, first_s in (("ecg", 0.0), (name, start_s)):
        path = folder / f"{len(list(folder.iterdir()))}.csv"
        path.write_text(f"time_s,{file}\n" + "".join(f"{t:.4f},{t:.4f}\n" for t in first_s + np.arange(200) / 100))
    return sorted(folder.iterdir())


@pytest.mark.parametrize("start_s", [0, 0.25, 0.2537])
def test_tables_uploaded_together_are_put_on_one_clock(tmp_path, start_s):
    later = read_upload(two_tables(tmp_path, start_s=start_s)).channel("icg")
    assert later.samples[100] == pytest.approx(1.0, abs=1e-4)
    assert np.isnan(later.samples[: round(start_s * 100)]).all()


@pytest.mark.parametrize(("options", "cause"), [({"name": "ecg"}, "same channel"), ({"start_s": 9}, "do not overlap")])
def test_tables_from_two_recordings_are_not_joined(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        read_upload(two_tables(tmp_path, **options))
