"""Every signal file of the reference data, against another reader or its known content."""

import json

import edfio
import numpy as np
import pytest
import wfdb
from scipy.io import loadmat

from estimation.errors import InputError
from estimation.formats import Role, guess_roles, read_recording, read_upload


def assert_same(channel, expected):
    if not np.array_equal(channel.samples, expected.astype(np.float32), equal_nan=True):  # the quick way first
        np.testing.assert_allclose(channel.samples, expected, rtol=2e-7, atol=1e-9, err_msg=channel.name)


def test_every_wfdb_record_reads_as_the_wfdb_library_reads_it(reference_data):
    refused = {}
    for path in reference_data.rglob("*.hea"):
        try:
            recording = read_recording(path)
        except InputError as error:
            refused[path.stem] = str(error)
            continue
        peer = wfdb.rdrecord(path.with_suffix(""), smooth_frames=False)
        assert [channel.name for channel in recording.channels] == [name.strip() for name in peer.sig_name]
        for channel, expected, per_frame in zip(recording.channels, peer.e_p_signal, peer.samps_per_frame, strict=True):
            assert channel.rate_hz == peer.fs * (per_frame or 1)
            assert_same(channel, expected)
    assert "3269321_0003.hea" in refused.pop("p000878-2137-10-26-16-57")
    assert refused.keys() == {"3269321_layout", "3234460_layout"}


@pytest.mark.filterwarnings("ignore")
def test_every_edf_and_bdf_reads_as_edfio_reads_it(reference_data):
    paths = list(reference_data.rglob("*.[eb]df"))
    assert paths
    for path in paths:
        peer = (edfio.read_edf if path.suffix == ".edf" else edfio.read_bdf)(path)
        if not peer.signals:
            with pytest.raises(InputError, match="only annotations"):
                read_recording(path)
            continue
        for channel, signal in zip(read_recording(path).channels, peer.signals, strict=True):
            assert (channel.name, channel.rate_hz) == (signal.label, signal.sampling_frequency)
            assert_same(channel, signal.data)


def test_edf_headers_and_sines_match_their_published_descriptions(reference_data):
    folder = reference_data / "formats"
    described = json.loads((folder / "edfio" / "short_psg_header_reference.json").read_text())
    assert [(c.name, c.unit, c.rate_hz) for c in read_recording(folder / "edfio" / "short_psg.edf").channels] == [
        (each["label"], each["physical_dimension"], each["sampling_frequency"]) for each in described
    ]
    for suffix, sine_hz in (("", 5), ("_datarec_generator_0_5", 10), ("_datarec_generator_2", 2.5)):
        sine = read_recording(folder / "pyedflib" / f"test_generator{suffix}.bdf").channel(f"sine {sine_hz}Hz")
        assert (abs(np.fft.rfft(sine.samples))[1:].argmax() + 1) / sine.duration_s == pytest.approx(sine_hz)


@pytest.mark.parametrize(("pattern", "separator"), [("icu-long/*.csv", ","), ("ppg-bp/pulses/*.txt", None)])
def test_every_file_of_rows_reads_as_numpy_reads_it(reference_data, pattern, separator):
    paths = list(reference_data.glob(pattern))
    assert paths
    for path in paths:
        rows = np.loadtxt(path, delimiter=separator, ndmin=2)
        for channel, row in zip(read_recording(path, rate_hz=125).channels, rows, strict=True):
            assert_same(channel, row)


@pytest.mark.parametrize(
    ("name", "rate_hz", "columns", "options"),
    [
        ("bidmc/bidmc_07_Signals.csv", 125, slice(1, None), {"delimiter": ",", "skiprows": 1}),
        ("bidmc/bidmc_24_Signals.csv", 125, slice(1, None), {"delimiter": ",", "skiprows": 1}),
        ("ultrasound/velocity-with-pressure.csv", 1000, slice(1, None), {"delimiter": ",", "skiprows": 1}),
        ("heart-sounds/pcg_ecg.txt", 2000, slice(None), {}),
    ],
)
def test_every_file_of_columns_reads_as_numpy_reads_it(reference_data, name, rate_hz, columns, options):
    expected = np.loadtxt(reference_data / name, **options).T[columns]
    for channel, column in zip(read_recording(reference_data / name).channels, expected, strict=True):
        assert channel.rate_hz == rate_hz
        assert_same(channel, column)


def test_the_two_site_files_give_two_channels_at_their_stated_rate(reference_data):
    for number, kind in enumerate(("Doppler", "Doppler", "Pressure", "Pressure"), 1):
        peer = loadmat(path := reference_data / "two-site" / f"TestData0{number}_{kind}.mat")
        for channel, column in zip(read_recording(path).channels, peer["signal"].T, strict=True):
            assert channel.rate_hz == peer["f"].item()
            assert_same(channel, column)


def test_the_impedance_files_are_one_recording(reference_data):
    paths = sorted((reference_data / "impedance").glob("*.csv"))
    recording = read_upload(paths)
    assert guess_roles(recording) == {Role.ECG: "ecg", Role.IMPEDANCE: "icg_der"}
    assert (recording.duration_s, recording.warnings) == (30001 / 500, ())
    for channel, path in zip(recording.channels, paths, strict=True):
        assert_same(channel, np.loadtxt(path, delimiter=",", skiprows=1, usecols=1))


def test_a_wfdb_mat_file_without_its_header_is_not_read_as_raw_counts(reference_data, tmp_path):
    (tmp_path / "a.mat").write_bytes((reference_data / "formats" / "wfdb" / "a103l.mat").read_bytes())
    with pytest.raises(InputError, match=r"a\.hea, is missing"):
        read_recording(tmp_path / "a.mat")
