"""Multi-frame DICOM. Only tags that describe the pixels are read, and nothing that pydicom says is passed on."""

import io
import logging
import warnings
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from numpy.typing import NDArray
from PIL import Image
from pydicom.encaps import generate_frames
from pydicom.filereader import read_file_meta_info
from pydicom.pixels import apply_color_lut, get_decoder, iter_pixels
from pydicom.uid import UID, AllTransferSyntaxes, DeflatedExplicitVRLittleEndian, RLELossless

from estimation import limits
from estimation.errors import InputError
from estimation.formats.video_frames import UNEQUAL_SCALES, Grey, Video, require_size, steady_rate, to_grey

_TAGS = [
    *("Rows", "Columns", "NumberOfFrames", "PhotometricInterpretation", "BitsStored", "PixelRepresentation"),
    *("BitsAllocated", "SamplesPerPixel"),
    *("FrameTime", "FrameTimeVector", "CineRate", "SequenceOfUltrasoundRegions", "PixelSpacing", "PixelAspectRatio"),
    *(
        tag.format(colour)
        for colour in ("Red", "Green", "Blue")
        for tag in (
            "{}PaletteColorLookupTableDescriptor",
            "{}PaletteColorLookupTableData",
            "Segmented{}PaletteColorLookupTableData",
        )
    ),
]
_PIXEL_TAG_BYTES = 12
_CODECS = ("JPEG", "JPEG2000")
_IMAGE_REGION = 1
_CENTIMETRES = 3
_SCALE_RANGE_MM = (0.002, 2.0)
_SCALE_TOLERANCE = 0.01

# pydicom's log quotes the values that it finds fault with.
logging.getLogger("pydicom").setLevel(logging.CRITICAL + 1)


def open_dicom(path: Path) -> Video:
    with _discreetly(f"{path.name}: the DICOM file is cut short or damaged."):
        _require_decoder(path, read_file_meta_info(path).TransferSyntaxUID)  # first, or a deflated file is inflated
        header = pydicom.dcmread(path, stop_before_pixels=True, specific_tags=list(_TAGS))
        if "Rows" not in header:
            raise InputError(f"{path.name}: the DICOM file holds no image, or is cut short.")
        width, height, count = int(header.Columns), int(header.Rows), max(int(header.get("NumberOfFrames") or 1), 1)
        require_size(path.name, width, height, count)
        rate_hz, rate_warnings = _rate(header, count)
        mm_per_px, scale_warnings = _scale(header)
    frames = partial(_frames, path, header, count)
    with closing(frames()) as trial:
        next(trial)
    return Video(width, height, count, rate_hz, mm_per_px, (*rate_warnings, *scale_warnings), frames)


@contextmanager
def _discreetly(reason: str) -> Iterator[None]:
    """pydicom's errors are of many types and, like its warnings, may quote any part of a damaged file."""
    with warnings.catch_warnings(action="ignore"):
        try:
            yield
        except InputError:
            raise
        except Exception:
            raise InputError(reason) from None


def _require_decoder(path: Path, syntax: UID) -> None:
    try:
        available = syntax != DeflatedExplicitVRLittleEndian and get_decoder(syntax).is_available
    except NotImplementedError:
        available = False
    if not available:
        kind = syntax.name if syntax in AllTransferSyntaxes else "of an unknown kind"
        raise InputError(f"{path.name}: its compression ({kind}) cannot be read. Export it uncompressed or as JPEG.")


def _frames(path: Path, header: pydicom.Dataset, count: int) -> Generator[Grey]:
    with closing(_bounded_pixels(path, header, count)) as stream:
        for index in range(count):
            with _discreetly(
                f"{path.name}: the DICOM file is cut short or damaged: only {index} of its {count} frames can be read."
            ):
                frame = _grey(next(stream), header)
            yield frame


def _bounded_pixels(path: Path, header: pydicom.Dataset, count: int) -> Generator[NDArray[Any]]:
    """A compressed frame is decoded to whatever size it says, so each is first held against the header."""
    syntax = header.file_meta.TransferSyntaxUID
    with closing(pixels for pixels in iter_pixels(path)) as decoded, path.open("rb") as file:
        if not syntax.is_encapsulated:
            yield from decoded
            return
        pydicom.dcmread(file, stop_before_pixels=True, specific_tags=["Rows"])
        file.seek(_PIXEL_TAG_BYTES, io.SEEK_CUR)
        for stored in generate_frames(file, number_of_frames=count):
            limits.FRAME_MB.require(len(stored) / limits.MB, path.name)
            if syntax == RLELossless:
                _require_runs_fit(stored, header, path.name)
            else:
                with suppress(Image.UnidentifiedImageError), Image.open(io.BytesIO(stored), formats=_CODECS) as image:
                    require_size(path.name, *image.size)
            yield next(decoded)


def _require_runs_fit(stored: bytes, header: pydicom.Dataset, name: str) -> None:
    """Two bytes stand for a run of up to 128, so only a long frame needs its runs counted."""
    if len(stored) * 64 <= limits.FREE_EXPANSION_MB * limits.MB:
        return
    plain_bytes = header.Rows * header.Columns * header.SamplesPerPixel * -(-header.BitsAllocated // 8)
    limits.FRAME_MB.require(plain_bytes / limits.MB, name)
    starts = np.frombuffer(stored[4:64], "<u4")[: int.from_bytes(stored[:4], "little")].tolist()
    unpacked = 0
    for at, stop in pairwise([*starts, len(stored)]):
        while at < stop:
            code = stored[at]
            unpacked += code + 1 if code < 128 else 257 - code if code > 128 else 0
            at += code + 2 if code < 128 else 2 if code > 128 else 1
            if unpacked > limits.FRAME_MB.most * limits.MB:
                raise limits.FRAME_MB.refusal(name)


def _grey(pixels: NDArray[Any], header: pydicom.Dataset) -> Grey:
    """One fixed mapping for all frames, so that brightness stays comparable between them."""
    bits = int(header.BitsStored)
    if header.PhotometricInterpretation == "PALETTE COLOR":
        pixels = apply_color_lut(pixels, header)
        bits = min(8 * pixels.itemsize, int(header.RedPaletteColorLookupTableDescriptor[2]))
    elif header.PixelRepresentation:
        pixels = pixels.astype(np.int64) + (1 << bits - 1)
    levels = (pixels >> max(bits - 8, 0)).astype(np.uint8)
    if levels.ndim == 3:
        return to_grey(np.ascontiguousarray(levels[..., 2::-1]))
    return ~levels if header.PhotometricInterpretation == "MONOCHROME1" else levels


def _numbers(tags: pydicom.Dataset, keyword: str) -> NDArray[np.float64]:
    """Empty if the tag is absent or holds anything else."""
    try:
        values = np.array(tags.get(keyword, []), float).ravel()
    except (TypeError, ValueError):
        return np.empty(0)
    return values if np.isfinite(values).all() else np.empty(0)


def _rate(header: pydicom.Dataset, count: int) -> tuple[float | None, list[str]]:
    vector_ms, frame_ms, cine_hz = (_numbers(header, tag) for tag in ("FrameTimeVector", "FrameTime", "CineRate"))
    if vector_ms.size > 1:
        if vector_ms.size != count:
            return None, [f"The file times {vector_ms.size} frames but holds {count}, so its frame rate is not used."]
        return steady_rate(vector_ms[1:] / 1000)
    return steady_rate(frame_ms / 1000 if frame_ms.any() else 1 / cine_hz[cine_hz > 0])


def _scale(header: pydicom.Dataset) -> tuple[float | None, list[str]]:
    scales_mm = []
    for region in header.get("SequenceOfUltrasoundRegions") or []:
        units = (region.get("PhysicalUnitsXDirection"), region.get("PhysicalUnitsYDirection"))
        if region.get("RegionSpatialFormat") != _IMAGE_REGION or units != (_CENTIMETRES, _CENTIMETRES):
            continue
        right, bottom = (int(region.get(f"RegionLocationMax{corner}") or 0) for corner in ("X1", "Y1"))
        if right > header.Columns or bottom > header.Rows:
            return None, [
                f"The file's scale is stale: its region reaches {right} × {bottom} pixels, beyond the image of "
                f"{header.Columns} × {header.Rows}, which was probably resized. Measure the scale on the image."
            ]
        scales_mm.append(10 * np.abs(np.r_[_numbers(region, "PhysicalDeltaX"), _numbers(region, "PhysicalDeltaY")]))
    scales = np.array([pair for pair in scales_mm or [_numbers(header, "PixelSpacing")] if pair.size == 2])
    if any(pair.size == 2 and _differ(pair) for pair in (*scales, _numbers(header, "PixelAspectRatio"))):
        return None, [UNEQUAL_SCALES]
    if not scales.size:
        return None, ["The file gives no scale."]
    if _differ(scales):
        return None, ["The image has regions of different scales. Measure the scale in the artery's region."]
    if not _SCALE_RANGE_MM[0] <= scales.mean() <= _SCALE_RANGE_MM[1]:
        return None, [f"The file's scale, {scales.mean():.3g} mm a pixel, is not credible."]
    return float(scales.mean()), []


def _differ(values: NDArray[np.float64]) -> bool:
    return bool(np.ptp(values) > _SCALE_TOLERANCE * np.abs(values).max())
