import numpy as np
import pytest
import soundfile
from scipy import signal

from estimation.errors import InputError, NoResult
from estimation.simulation.ultrasound import doppler_audio, velocity_wave
from estimation.ultrasound import ChannelNeeded, UnitNeeded, audio_velocities, read_doppler, trace_velocities

PROBE = {"carrier_hz": 5e6, "angle_deg": 60}
HZ_PER_M_S = 2 * 5e6 * 0.5 / 1540
RATE = 8000
TIME = np.arange(6 * RATE) / RATE


def sound(kind="parabolic", snr_db=10, **flow):
    return doppler_audio(HZ_PER_M_S * velocity_wave(TIME, **flow), RATE, sound=kind, snr_db=snr_db)


def wav(folder, samples, subtype="PCM_16"):
    soundfile.write(folder / "flow.wav", samples, RATE, subtype)
    return folder / "flow.wav"


def table(folder, header, *columns):
    np.savetxt(folder / "trace.csv", np.column_stack([TIME, *columns])[::80], "%.4f", ",", header=header, comments="")
    return folder / "trace.csv"


def assert_usual(found):
    assert found.median_peak_systolic_m_s == pytest.approx(0.8, rel=0.05)
    assert found.median_end_diastolic_m_s == pytest.approx(0.2, abs=0.02)
    assert found.median_mean_m_s == pytest.approx(0.2 + 0.6 * (0.15 + 0.03), abs=0.02)
    assert found.heart_rate == pytest.approx(72, abs=1)


@pytest.mark.parametrize("kind", ["parabolic", "blunt", "tone"])
@pytest.mark.parametrize("form", [np.real, np.asarray, np.conj])
def test_peak_velocity_is_within_five_percent_at_ten_decibels(kind, form):
    assert_usual(audio_velocities(form(sound(kind)), RATE, **PROBE))


@pytest.mark.parametrize("rate", [11025, 48000])
def test_noise_filtered_to_the_envelope_is_followed(rate):
    random = np.random.default_rng(1)
    hz, seconds, cells = signal.stft(random.normal(size=5 * rate), rate, nperseg=rate // 60)
    flow = signal.istft(cells * (hz[:, None] <= HZ_PER_M_S * velocity_wave(seconds)), rate)[1]
    assert_usual(audio_velocities(flow + random.normal(0, flow.std() / 10**0.5, len(flow)), rate, **PROBE))


def test_wall_thump_and_mains_hum_change_nothing():
    thump = 3 * (velocity_wave(TIME) - 0.2) * np.sin(2 * np.pi * 35 * TIME)
    hum = sum(np.sin(2 * np.pi * 60 * harmonic * TIME) / harmonic for harmonic in (1, 3, 5, 15))
    assert_usual(audio_velocities(sound().real + thump + hum, RATE, **PROBE))


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_24", "FLOAT"])
def test_identical_channels_are_mono_at_any_depth(tmp_path, subtype):
    found = read_doppler(wav(tmp_path, np.column_stack([sound().real] * 2), subtype), **PROBE)
    assert_usual(found)
    picture = found.spectrogram
    assert picture.power_db.shape == (len(picture.velocity_m_s), len(picture.time_s))
    assert picture.velocity_m_s[0] == 0
    assert found.warnings == ()


def test_stereo_that_is_not_quadrature_is_read_as_mono():
    left = sound().real
    found = audio_velocities(np.column_stack([left, 0.7 * left]), RATE, **PROBE)
    assert_usual(found)
    assert "not an I/Q pair" in found.warnings[0]


def test_reverse_flow_is_negative_in_quadrature_and_warned_of_in_mono():
    limb = sound(end_diastolic=0, reverse=0.35)
    both, mono = (audio_velocities(each, RATE, **PROBE) for each in (limb, limb.real))
    assert both.envelope_m_s.min() == pytest.approx(-0.35, abs=0.03)
    assert [both.heart_rate, mono.heart_rate] == pytest.approx([72, 72], abs=1)
    assert "reverse flow as forward" in " ".join(mono.warnings)


@pytest.mark.parametrize("kind", ["parabolic", "tone"])
def test_aliasing_is_withheld_in_mono_and_unwrapped_in_quadrature(kind):
    fast = sound(kind, 20, peak=1.6)
    with pytest.raises(NoResult, match="aliased"):
        audio_velocities(fast.real, RATE, **PROBE)
    found = audio_velocities(fast, RATE, **PROBE)
    assert found.median_peak_systolic_m_s == pytest.approx(1.6, rel=0.05)
    assert "unwrapped" in " ".join(found.warnings)


def test_flow_that_wraps_right_round_is_withheld():
    with pytest.raises(NoResult, match="aliased"):
        audio_velocities(sound(snr_db=20, peak=2.8), RATE, **PROBE)


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.zeros(len(TIME)), "silent"),
        (np.zeros(0), "lasts only"),
        (np.random.default_rng(0).normal(0, 0.1, len(TIME)), "No arterial pulse"),
        (np.random.default_rng(0).normal(0, 0.1, (len(TIME), 2)), "No arterial pulse"),
        (np.random.default_rng(0).normal(0, 0.1, len(TIME)) * velocity_wave(TIME), "No arterial pulse|aliased"),
        (0.5 * np.sin(2 * np.pi * 1234 * TIME), "No arterial pulse"),
    ],
)
def test_sound_without_flow_gives_a_reason(tmp_path, samples, reason):
    with pytest.raises(NoResult, match=reason):
        read_doppler(wav(tmp_path, samples), **PROBE)


@pytest.mark.parametrize("kept", [0, 20, 44, 70_000])
def test_a_truncated_file_is_refused(tmp_path, kept):
    path = wav(tmp_path, sound("tone").real)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"flow\.wav.*(truncated|cut short)"):
        read_doppler(path, **PROBE)


def test_a_right_angle_gives_a_reason():
    with pytest.raises(NoResult, match="90°"):
        audio_velocities(sound("tone"), RATE, carrier_hz=5e6, angle_deg=90)


@pytest.mark.parametrize(
    ("header", "scale"), [("Velocity (m/s)", 1), ("v_cm_s", -100), ("MCAv", 100), ("x [mm/s]", 1e3)]
)
def test_a_trace_takes_its_unit_from_its_header_or_its_size(tmp_path, header, scale):
    found = read_doppler(table(tmp_path, f"time,abp,{header}", 90 + 0 * TIME, scale * velocity_wave(TIME)))
    assert_usual(found)
    assert "already corrected" in " ".join(found.warnings)


def test_a_doubtful_unit_or_channel_is_asked_for(tmp_path):
    path = table(tmp_path, "time,a,b", velocity_wave(TIME), 0 * TIME)
    with pytest.raises(ChannelNeeded, match="a, b"):
        read_doppler(path)
    with pytest.raises(UnitNeeded):
        read_doppler(path, channel="a")
    assert_usual(read_doppler(path, channel="a", unit="m/s"))


def test_a_trace_cut_off_at_the_top_is_withheld():
    with pytest.raises(NoResult, match="cut off"):
        trace_velocities(np.minimum(velocity_wave(TIME[::80]), 0.6), 100)


def test_a_window_has_its_own_beats_and_a_gap_has_none():
    seconds = np.arange(3000) / 100
    trace = velocity_wave(seconds) * np.where(seconds < 15, 1, 1.5)
    trace[1000:1500] = np.nan
    found = trace_velocities(trace, 100)
    assert_usual(found.between(0, 10))
    assert found.between(20, 30).median_peak_systolic_m_s == pytest.approx(1.2, rel=0.02)
    assert found.between(20, 30).envelope_time_s[0] == 20
    with pytest.raises(NoResult, match="from 10 to 15 s"):
        found.between(10, 15)


@pytest.mark.parametrize("seed", range(10))
def test_any_pulse_gives_its_rate_and_noise_gives_none(seed):
    random = np.random.default_rng(seed)
    heart_rate, noise = random.uniform(40, 180), random.normal(0, 0.02, 1000)
    found = trace_velocities(velocity_wave(np.arange(1000) / 100, heart_rate=heart_rate) + noise, 100)
    assert found.heart_rate == pytest.approx(heart_rate, rel=0.02)
    with pytest.raises(NoResult):
        trace_velocities(0.5 + 5 * noise, 100)


def test_a_real_trace_agrees_with_the_monitors_heart_rate(reference_data):
    path = reference_data / "ultrasound" / "velocity-with-pressure.csv"
    monitor = np.median(np.loadtxt(path, delimiter=",", skiprows=1, usecols=3))
    assert read_doppler(path).heart_rate == pytest.approx(monitor, abs=3)
