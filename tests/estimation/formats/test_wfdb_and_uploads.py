import numpy as np
import pytest

from estimation.errors import InputError
from estimation.formats import Channel, RateNeeded, Recording, Role, guess_roles, read_recording, read_upload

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
        read_upload([tmp_path / "a.csv", tmp_path / "b.csv"])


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


@pytest.mark.parametrize(
    ("names", "roles"),
    [
        (["V", "II", "PLETH", "ABP"], {Role.ECG: "II", Role.PULSE: "PLETH", Role.ARTERIAL: "ABP"}),
        (["V5", "MLII"], {Role.ECG: "MLII"}),
        (["ECG HR", "ecg_raw", "Pulse rate", "PPG1"], {Role.ECG: "ecg_raw", Role.PULSE: "PPG1"}),
        (["Arterial pulse wave", "CVP", "PAP"], {Role.ARTERIAL: "Arterial pulse wave"}),
        (["RESP", "ABP Mean", "NBPSys"], {}),
    ],
)
def test_roles_are_guessed_from_the_usual_names(names, roles):
    assert guess_roles(Recording("r", tuple(Channel(name, np.arange(3.0), 125) for name in names))) == roles


def test_a_lead_that_is_off_loses_to_one_that_is_on():
    channels = (Channel("II", np.full(3, np.nan), 125), Channel("V", np.arange(3.0), 125))
    assert guess_roles(Recording("r", channels)) == {Role.ECG: "V"}
