import hashlib
import io
import json
import math
import re
import zipfile
from dataclasses import replace
from datetime import timedelta
from functools import cache
from itertools import islice

import numpy as np
import pytest
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.db import connection
from django.urls import reverse
from PIL import Image
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import ExplicitVRLittleEndian, UltrasoundMultiFrameImageStorage

from clinic.bmode import actions
from clinic.bmode.models import Clip
from clinic.bmode.results import arteries_of, diameters_mm
from clinic.jobs.runner import run_queued
from clinic.studies import actions as studies
from clinic.studies.models import DeviceEstimate
from clinic.trends.visits import visits_of
from estimation.errors import NoResult
from estimation.simulation.bmode import simulate_clip
from estimation.ultrasound.bmode.track import Box, Ring
from tests.support import NOON

RING = Ring(80, 80, 160 / 6)
# The area rises by 10 % once a second, from a lumen of 7 mm.
AREA_RATIOS = 1 + 0.1 * np.sin(np.pi * (np.arange(180) % 30 / 30) ** 0.6) ** 2
MM_PER_PX = 3.5 / RING.radius
BRAMWELL_HILL_M_S = math.sqrt(40 * 133.322 / (1060 * 0.1))  # at 120/80


@cache
def frames():
    return np.array(list(replace(simulate_clip(size=(160, 160)), area_ratios=AREA_RATIOS).frames()))


def dicom(pixels=None):
    tags, content = Dataset(), io.BytesIO()
    tags.file_meta = FileMetaDataset()
    tags.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    tags.SOPClassUID, tags.PatientName, tags.PatientID = UltrasoundMultiFrameImageStorage, "Secret^Name", "Secret-4711"
    tags.set_pixel_data(frames() if pixels is None else pixels, "MONOCHROME2", 8)
    tags.FrameTime, tags.PixelSpacing = "33.333333", [f"{MM_PER_PX:.6f}"] * 2
    tags.save_as(content, enforce_file_format=True)
    return content.getvalue()


def zipped():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for number, frame in enumerate(frames()):
            with archive.open(f"{number}.bmp", "w") as member:
                Image.fromarray(frame).save(member, "BMP")
    return content.getvalue()


@pytest.fixture
def upload(session, coordinator):
    return lambda content: actions.upload_clip(
        session=session, file=ContentFile(content, name="Secret Name.dcm"), by=coordinator
    )


@pytest.fixture
def track(upload, coordinator):
    def track(content=None, **values):
        clip = actions.mark_artery(clip=upload(content or dicom()), mark=RING, by=coordinator, **values)
        run_queued()
        return clip

    return track


@pytest.fixture
def read(signed_in, clinician):
    return lambda record: signed_in(clinician).get(record.get_absolute_url()).text


def test_a_clip_is_kept_unchanged_and_gives_its_own_rate_and_scale(upload):
    clip = upload(content := dicom())
    with clip.content.open("rb") as stored:
        assert (stored.read(), clip.sha256) == (content, hashlib.sha256(content).hexdigest())
    assert (clip.rate_hz, clip.mm_per_px, clip.frame_count) == pytest.approx((30, MM_PER_PX, 180), rel=1e-4)
    assert not clip.analyses.exists()


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (lambda: b"time,ECG\n0,1\n", "not an MP4"),
        (lambda: dicom()[:2_000_000], "cut short"),
        (lambda: dicom(frames()[0]), "one still image"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason_and_without_its_name(upload, content, reason):
    with pytest.raises(ValidationError, match=reason) as refusal:
        upload(content())
    assert "Secret" not in str(refusal.value)
    assert not Clip.objects.exists()


def test_a_second_copy_is_refused_and_leaves_no_file_behind(upload):
    upload(content := dicom())
    before = {path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()}
    with pytest.raises(ValidationError, match="already in the study"):
        upload(content)
    assert {path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()} == before


def test_neither_the_tags_nor_the_name_of_a_dicom_file_reach_the_database_or_a_page(track, read):
    clip = track()
    with connection.cursor() as cursor:
        tables = connection.introspection.table_names()
        rows = [cursor.execute(f'SELECT * FROM "{table}"').fetchall() for table in tables]
    assert clip.sha256 in str(rows)
    assert "Secret" not in str(rows) + read(clip) + read(clip.session)


def test_the_known_stiffness_reaches_the_patient_page_without_a_device(track, reference, subject, read):
    clip = track()
    (artery,) = arteries_of(subject)
    assert diameters_mm(clip.analyses.get()) == pytest.approx((7 * 1.1**0.5, 7), rel=0.05)
    assert artery.mechanics.pwv_m_s == pytest.approx(BRAMWELL_HILL_M_S, rel=0.06)
    assert artery.distensibility_per_mpa == pytest.approx(1e6 * 0.1 / (40 * 133.322), rel=0.12)
    for page in (read(subject), read(clip)):
        assert f">{artery.mechanics.pwv_m_s:.1f}" in page
        assert "Calibrated pressure waveform" in page
    assert not DeviceEstimate.objects.exists()


def test_the_device_follows_the_nearest_reference_and_never_gives_a_pressure(track, session, coordinator, read):
    def add_reference(minutes, sbp):
        taken_at = NOON + timedelta(minutes=minutes)
        studies.add_reference(session=session, taken_at=taken_at, obs1_sbp=sbp, obs1_dbp=80, by=coordinator)
        run_queued()
        return DeviceEstimate.objects.valid().get()

    studies.add_device(study=session.study, name="Local PWV", method="pwv-bmode", by=coordinator)
    clip = track()
    assert "need a cuff reference" in add_reference(45, 140).withheld_reason
    assert "need a cuff reference" in read(clip)
    assert add_reference(20, 170).pwv_m_s == pytest.approx(1.5 * BRAMWELL_HILL_M_S, rel=0.06)
    assert "min from the clip" in read(clip)
    estimate = add_reference(1, 120)
    assert estimate.pwv_m_s == pytest.approx(BRAMWELL_HILL_M_S, rel=0.06)
    assert (estimate.sbp, estimate.dbp, estimate.map) == (None, None, None)
    assert [mean.source.name for mean in visits_of(session.subject)[0].means] == ["Reference"]


def test_a_zip_is_asked_for_its_rate_and_gives_no_millimetres_without_a_scale(upload, signed_in, coordinator, read):
    clip = upload(zipped())
    address, browser = reverse("clip-mark", args=[clip.pk]), signed_in(coordinator)
    typed = {"shape": "ring", "x": 80, "y": 80, "radius": 27, "started_at": "2026-03-02T09:00"}
    assert list(browser.post(address, typed).context["form"].errors) == ["rate_hz"]
    assert "drag a box" in browser.post(address, typed | {"shape": "box", "rate_hz": 30}).text
    assert browser.post(address, typed | {"rate_hz": 30}).status_code == 302
    run_queued()
    assert "sizes are in pixels" in read(clip)
    with pytest.raises(NoResult, match="no scale"):
        diameters_mm(clip.analyses.get())


@pytest.mark.parametrize("mark", [Ring(10, 80, 27), Ring(80, 80, -5), Box(90, 20, 30, 140), Box(0, 0, 161, 100)])
def test_a_mark_that_is_off_the_image_or_has_no_size_is_refused(upload, coordinator, mark):
    clip = upload(dicom(frames()[:3]))
    with pytest.raises(ValidationError, match="must"):
        actions.mark_artery(clip=clip, mark=mark, by=coordinator)
    assert not Clip.objects.get().confirmed


def test_a_change_needs_a_reason_and_tracks_again_and_voiding_withdraws_the_results(track, subject, coordinator):
    clip = track()
    change = {"clip": clip, "mark": RING, "mm_per_px": MM_PER_PX / 2, "by": coordinator}
    with pytest.raises(ValidationError, match="reason"):
        actions.mark_artery(**change)
    actions.mark_artery(**change, reason="The scale was wrong.")
    run_queued()
    assert [artery.pulsation.diastolic_diameter for artery in arteries_of(subject)] == pytest.approx([3.5], rel=0.05)
    actions.void_clip(clip=clip, reason="Another subject's.", by=coordinator)
    assert arteries_of(subject) == []


def test_lost_tracking_is_reported_with_its_frame(track, read):
    lifted = frames().copy()
    lifted[140:] = 0
    assert "Tracking was lost at frame 140 (4.7 s)" in read(track(dicom(lifted)))


def test_a_video_without_an_artery_gives_a_reason_and_no_number(track, reference, subject, read):
    clip = track(dicom(np.random.default_rng(0).integers(60, 120, (60, 160, 160), np.uint8)))
    assert "No result." in read(clip)
    assert not re.search("Distension|m/s", read(clip))
    assert arteries_of(subject) == []
    with pytest.raises(NoResult, match="no pulsation"):
        diameters_mm(clip.analyses.get())


def test_the_overlay_draws_each_outline_around_the_dark_lumen_of_its_tile(track, signed_in, clinician):
    browser = signed_in(clinician)
    player = browser.get(track().get_absolute_url()).context["player"]
    sheet = np.array(Image.open(io.BytesIO(browser.get(player["images"], {"sheet": 2}).getvalue())))
    outlines = json.loads(browser.get(player["outlines"], {"sheet": 2}).getvalue())
    for index, (curve,) in islice(enumerate(outlines), 0, None, 5):
        row, column = divmod(index, player["columns"])
        points = np.array(curve) + np.array([column * player["width"], row * player["height"]])
        inside, outside = ((points - points.mean(0)) * factor + points.mean(0) for factor in (0.88, 1.12))
        assert sheet[*inside.astype(int).T[::-1]].mean() < 20 < 60 < sheet[*outside.astype(int).T[::-1]].mean()
    assert {browser.get(player["images"], {"sheet": sheet}).status_code for sheet in (5, "x")} == {404}
