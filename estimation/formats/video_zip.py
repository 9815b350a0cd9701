"""A zip of still images, read in place: nothing is unpacked to disk."""

import io
import re
import zipfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np
from PIL import Image

from estimation import limits
from estimation.errors import InputError
from estimation.formats.archive import open_archive, read_member
from estimation.formats.video_frames import Grey, Video, require_size, to_grey

_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff")
_FORMATS = ("PNG", "JPEG", "BMP", "TIFF")


def open_zip(path: Path) -> Video:
    with _archive(path) as archive:
        names = sorted(filter(_is_frame, archive.namelist()), key=_natural_order)
        if not names:
            raise InputError(f"{path.name}: the zip holds no PNG, JPEG, BMP or TIFF frames.")
        _require_one_series(path, names)
        height, width = _read(archive, names[0], path).shape
    require_size(path.name, width, height, len(names))
    warnings = ("A zip of frames gives no frame rate.", "A zip of frames gives no scale.", *_gaps(names))
    return Video(width, height, len(names), None, None, warnings, partial(_frames, path, names, (height, width)))


def _frames(path: Path, names: list[str], shape: tuple[int, int]) -> Generator[Grey]:
    with _archive(path) as archive:
        for name in names:
            frame = _read(archive, name, path)
            if frame.shape != shape:
                raise InputError(
                    f"{path.name}: {_member(name).name} is {frame.shape[1]} × {frame.shape[0]} pixels, but the first "
                    f"frame is {shape[1]} × {shape[0]}."
                )
            yield frame


@contextmanager
def _archive(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with path.open("rb") as file, open_archive(file, path.name, limits.FRAMES) as archive:
            yield archive
    except OSError as error:
        raise InputError(f"{path.name}: the zip is cut short or damaged.") from error


def _member(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def _is_frame(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES) and not _member(name).name.startswith(".")


def _natural_order(name: str) -> list[str | int]:
    parts = re.split(r"([0-9]{1,30})", _member(name).stem.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _require_one_series(path: Path, names: list[str]) -> None:
    if len({_member(name).parent for name in names}) > 1:
        raise InputError(f"{path.name}: it has images in several folders. Zip the frames of one clip alone.")
    if len({tuple(_natural_order(name)) for name in names}) < len(names):
        raise InputError(f"{path.name}: two of its images have the same number, so their order is unclear.")
    if len({tuple(_natural_order(name)[::2]) for name in names}) > 1:
        raise InputError(f"{path.name}: its images' names differ in more than a number. Zip one clip's frames alone.")


def _gaps(names: list[str]) -> list[str]:
    numbers = [int(key[-2]) for key in map(_natural_order, names) if len(key) > 1]
    steps = np.diff(np.array(numbers, float))
    uneven = np.flatnonzero(steps > 1.5 * np.median(steps)) if steps.size else steps
    return [
        f"Frames may be missing after {_member(names[index]).name}, which would shift times." for index in uneven[:1]
    ]


def _read(archive: zipfile.ZipFile, name: str, path: Path) -> Grey:
    place = f"{path.name}, {_member(name).name}"
    entry = archive.getinfo(name)
    limits.FRAME_MB.require(entry.file_size / limits.MB, place)
    data = read_member(archive, entry)
    try:
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            require_size(place, *image.size)
            if image.mode == "L":
                return np.array(image)
            if image.mode.startswith("I"):
                return (np.asarray(image) >> 8).astype(np.uint8)
            return to_grey(np.ascontiguousarray(np.asarray(image.convert("RGB"))[..., ::-1]))
    except InputError:
        raise
    except Image.DecompressionBombError as error:
        raise limits.FRAME_SIDE_PX.refusal(place) from error
    except Exception as error:  # Pillow has no one error for a damaged image
        raise InputError(f"{place}: the image is cut short or damaged.") from error
