"""A small sound file of every kind that is read, and the call that reads it."""

import io
import zipfile

import numpy as np

RAMP = np.arange(200) % 50


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edf_header(signals, per_record, records, kind="", last_label="ECG"):
    fixed = f"{0:<8}{'':160}03.02.2609.05.00{256 * (signals + 1):<8}{kind:44}{records:<8}{1:<8}{signals:<4}"
    labels = "".join(f"{label:16}" for label in ["ECG"] * (signals - 1) + [last_label])
    fields = zip(("", "mV", 0, 32, 0, 32000, "", per_record, ""), (80, 8, 8, 8, 8, 8, 80, 8, 32), strict=True)
    return (fixed + labels + "".join(f"{value:<{width}}" * signals for value, width in fields)).encode()


def edf(onsets_s, per_record=50):
    records = (bytes(2 * per_record) + f"+{at}\x14\x14".encode().ljust(2 * per_record, b"\0") for at in onsets_s)
    return edf_header(2, per_record, len(onsets_s), "EDF+D", "EDF Annotations") + b"".join(records)


def matlab(variables, **options):
    from scipy.io import savemat

    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def sound(kind, rate_hz=8000):
    import soundfile

    soundfile.write(file := io.BytesIO(), RAMP / 100, rate_hz, format=kind, subtype="PCM_16")
    return file.getvalue()


def array(values):
    np.save(file := io.BytesIO(), values)
    return file.getvalue()


def image(kind, size=(16, 12)):
    from PIL import Image

    Image.new("L", size, 90).save(file := io.BytesIO(), kind)
    return file.getvalue()


def workbook(cells):
    from openpyxl import Workbook

    book = Workbook()
    for place, value in cells.items():
        book.active[place] = value
    book.save(file := io.BytesIO())
    return file.getvalue()


def dicom(stored_frame=None, syntax=None, **changes):
    """`stored_frame` is a frame as `syntax` compresses it."""
    import pydicom

    tags = pydicom.Dataset()
    tags.SOPClassUID, tags.SOPInstanceUID = pydicom.uid.UltrasoundMultiFrameImageStorage, "1.2.3"
    tags.set_pixel_data(np.zeros((12, 16), np.uint8), "MONOCHROME2", 8, generate_instance_uid=False)
    tags.file_meta.TransferSyntaxUID = syntax or pydicom.uid.ExplicitVRLittleEndian
    if stored_frame:
        tags.PixelData = pydicom.encaps.encapsulate([stored_frame])
    tags.update(changes)
    tags.save_as(file := io.BytesIO(), enforce_file_format=True)
    return file.getvalue()


def movie(path):
    import cv2

    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"mp4v"), 25, (64, 48))
    for _ in range(5):
        writer.write(np.zeros((48, 64, 3), np.uint8))
    writer.release()
    return path.read_bytes()


def read(path):
    """By the reader that the file's name begins with."""
    from clinic.cli.files import read_file
    from clinic.reports.bundle import read_bundle, verify_bundle
    from estimation.formats import read_recording
    from estimation.formats.audio import read_audio
    from estimation.formats.table import read_table
    from estimation.formats.video import open_video
    from estimation.ultrasound.echo_files import read_echoes

    readers = {
        "signal": lambda: read_recording(path),
        "table": lambda: read_table(read_file(path), path.name),
        "audio": lambda: read_audio(path),
        "echo": lambda: read_echoes(path, sampling_hz=40e6),
        "video": lambda: sum(1 for _ in open_video(path).frames()),
        "bundle": lambda: verify_bundle(read_bundle(path)),
    }
    return readers[path.stem.partition("-")[0]]()
