"""One subject whose pressure rises with a handgrip: Doppler audio, with the diameter from echoes and from a clip."""

from datetime import timedelta
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from django.core.files.base import ContentFile

from clinic.bmode import actions as clips
from clinic.bmode.models import Clip
from clinic.demo.team import Team, morning
from clinic.recordings.actions import add_doppler_measurement
from clinic.recordings.methods import METHODS
from clinic.studies import actions
from clinic.studies.models import ReferenceMethod, Session, Use
from estimation.simulation import Person, ultrasound

NAME = "Demo: ultrasound of the carotid artery"
CARRIER_MHZ, ANGLE_DEG = 4, 60
AUDIO_S, AUDIO_RATE_HZ = 6, 8000
ECHO_SAMPLING_MHZ, LINE_RATE_HZ = 20, 50
# Minutes into the visit, the cuff's reading, and the peak and end-diastolic velocities in m/s.
READINGS = ((1, 120, 80, 0.80, 0.22), (5, 123, 79, 0.81, 0.22), (9, 136, 89, 0.88, 0.24))


def build(team: Team) -> None:
    by, start = team.coordinator, morning(days_ago=2)
    study = team.start_study(name=NAME, reference_method=ReferenceMethod.ONE_CUFF, pairing_window_s=30)
    for key in ("doppler-calibrated", "doppler-published", "pwv-bmode"):
        actions.add_device(study=study, name=METHODS[key].label, method=key, by=by)
    subject = actions.enrol_subject(study=study, code="U01", sex="F", age=52, consented_on=start.date(), by=by)
    session = actions.open_session(subject=subject, started_at=start, posture="sitting", by=by)
    clip = _scan(session, team)
    for number, (minutes, sbp, dbp, peak, end_diastolic) in enumerate(READINGS):
        taken_at, use = start + timedelta(minutes=minutes), Use.VALIDATION if number else Use.CALIBRATION
        actions.add_reference(session=session, taken_at=taken_at, use=use, obs1_sbp=sbp, obs1_dbp=dbp, by=by)
        from_echoes = minutes == READINGS[-1][0]
        add_doppler_measurement(
            session=session,
            taken_at=taken_at,
            velocity_file=_audio(peak, end_diastolic, seed=number),
            carrier_mhz=CARRIER_MHZ,
            angle_deg=ANGLE_DEG,
            clip=None if from_echoes else clip,
            echo_file=_echoes() if from_echoes else None,
            echo_sampling_mhz=ECHO_SAMPLING_MHZ if from_echoes else None,
            echo_line_rate_hz=LINE_RATE_HZ if from_echoes else None,
            by=by,
        )


def _scan(session: Session, team: Team) -> Clip:
    from estimation.simulation.bmode import simulate_clip

    truth = simulate_clip(Person(sbp=120, dbp=80), duration_s=5, size=(240, 180))
    with TemporaryDirectory() as folder:
        truth.save(path := Path(folder) / "simulated-carotid.mp4")
        clip = clips.upload_clip(session=session, file=ContentFile(path.read_bytes(), path.name), by=team.coordinator)
    start = morning(days_ago=2) + timedelta(minutes=READINGS[0][0])
    return clips.mark_artery(
        clip=clip, mark=truth.ring, mm_per_px=truth.mm_per_px, started_at=start, by=team.coordinator
    )


def _audio(peak: float, end_diastolic: float, *, seed: int) -> ContentFile:
    import soundfile

    time_s = np.arange(AUDIO_S * AUDIO_RATE_HZ) / AUDIO_RATE_HZ
    velocity = ultrasound.velocity_wave(time_s, peak=peak, end_diastolic=end_diastolic)
    shift_hz = ultrasound.doppler_shift_hz(velocity, carrier_hz=1e6 * CARRIER_MHZ, angle_deg=ANGLE_DEG)
    sound = ultrasound.doppler_audio(shift_hz, AUDIO_RATE_HZ, seed=seed)
    soundfile.write(file := BytesIO(), np.column_stack([sound.real, sound.imag]), AUDIO_RATE_HZ, format="WAV")
    return ContentFile(file.getvalue(), f"simulated-doppler-{seed + 1}.wav")


def _echoes() -> ContentFile:
    pulse = ultrasound.velocity_wave(np.arange(AUDIO_S * LINE_RATE_HZ) / LINE_RATE_HZ, peak=1, end_diastolic=0)
    lines = ultrasound.echo_lines(0.00705 + 0.0004 * pulse, sampling_hz=1e6 * ECHO_SAMPLING_MHZ)
    np.save(file := BytesIO(), lines.astype(np.float32))
    return ContentFile(file.getvalue(), "simulated-echoes.npy")
