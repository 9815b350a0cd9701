from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from clinic.accounts.models import User
from clinic.audit import trail
from clinic.bmode.models import Clip, Shape
from clinic.bmode.storage import jpeg, scratch_copy
from clinic.studies.access import writing
from clinic.studies.actions.records import change
from clinic.studies.models import Session
from estimation.errors import InputError
from estimation.formats.video import open_video
from estimation.ultrasound.bmode.track import Box, Ring


def upload_clip(*, session: Session, file: File, by: User) -> Clip:
    """Keep a video if every frame of it can be read. Nothing is computed until `mark_artery`."""
    with scratch_copy(file) as copy:
        try:
            video = open_video(copy.path)
            frames = video.frames()
            first_frame = next(frames)
            frame_count = 1 + sum(1 for _ in frames)
        except InputError as error:
            raise ValidationError({"file": str(error)}) from None
        if frame_count == 1:
            raise ValidationError({"file": "This is one still image. Export a clip that covers several heartbeats."})
        clip = Clip(
            study=session.study,
            session=session,
            name=_shown_name(file.name or "", copy.path, number=session.clips.count() + 1),
            size=copy.size,
            sha256=copy.sha256,
            width_px=video.width,
            height_px=video.height,
            frame_count=frame_count,
            warnings=list(video.warnings),
            file_rate_hz=video.rate_hz,
            file_mm_per_px=video.mm_per_px,
            rate_hz=video.rate_hz,
            mm_per_px=video.mm_per_px,
        )
        _keep(clip, copy.path, jpeg(first_frame, quality=95), by)
    return clip


def _shown_name(uploaded_name: str, path: Path, number: int) -> str:
    with path.open("rb") as content:
        start = content.read(132)
    if start[128:] == b"DICM":
        return f"Clip {number} (DICOM)"
    if start.startswith(b"PK"):
        return f"Clip {number} (zip of frames)"
    return "".join(filter(str.isprintable, Path(uploaded_name).name))[:255] or f"Clip {number}"


def _keep(clip: Clip, original: Path, first_frame: bytes, by: User) -> None:
    """The bytes go first, outside the transaction, so that a large upload does not hold up other writers."""
    try:
        with original.open("rb") as content:
            clip.content = default_storage.save(f"{clip.folder}/original", File(content))
        clip.first_frame = default_storage.save(f"{clip.folder}/first-frame.jpg", ContentFile(first_frame))
        with writing(clip.study, by):
            if twin := clip.study.clips.filter(sha256=clip.sha256, void_reason="").first():
                place = f"for subject {twin.session.subject}. To move it, void it there"
                raise ValidationError({"file": f"This clip is already in the study, {place}."})
            clip.save()
            trail.log_created([clip], study=clip.study, by=by)
    except BaseException:
        clip.content.delete(save=False)
        clip.first_frame.delete(save=False)
        raise


def mark_artery(*, clip: Clip, mark: Ring | Box, by: User, reason: str = "", **values: Any) -> Clip:
    """Start tracking. `values` may hold `rate_hz`, `mm_per_px` and `started_at`; a later change needs a reason."""
    values |= {"shape": Shape.RING if isinstance(mark, Ring) else Shape.BOX}
    values |= {"geometry": {name: float(value) for name, value in asdict(mark).items()}}
    with writing(clip.study, by):
        _refuse_if_void(clip)
        if clip.confirmed:
            return change(clip, values, reason=reason, by=by)
        values = {"started_at": clip.session.started_at, "confirmed": True} | values
        return change(clip, values, reason=reason or "First marking.", by=by, verb="marked")


def void_clip(*, clip: Clip, reason: str, by: User) -> Clip:
    with writing(clip.study, by):
        _refuse_if_void(clip)
        return change(clip, {"void_reason": reason}, reason=reason, by=by, verb="voided")


def _refuse_if_void(clip: Clip) -> None:
    clip.refresh_from_db()
    if clip.void_reason:
        raise ValidationError("This clip is void. Upload it again to use it.")
