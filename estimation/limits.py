"""Every limit on what is read or served, stated once. `docs/limits.md` lists the same, and a test compares the two."""

from dataclasses import dataclass

from estimation.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    what: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.most:,} {self.what}"

    def refusal(self, place: str) -> InputError:
        return InputError(f"{place}: this is over the limit of {self}. {self.remedy}")

    def require(self, amount: float, place: str) -> None:
        if not amount <= self.most:  # NaN is refused too
            raise self.refusal(place)


MB = 1_000_000
DAY_S = 86_400
_SPLIT = "Split it into smaller files."
_STRAY = "Delete any stray cell far from the table, or split it into smaller files."
_UNPACK = "Unpack it, or save it without compression."
_BATCHES = "Send it in smaller parts."
_SHORTEN = "Cut it to the part that you need."
_SLOW_DOWN = "Wait a moment, and try again."

UPLOAD_MB = Limit(8_000, "MB in one upload", _BATCHES)
UPLOAD_FILES = Limit(1_000, "files in one upload", _BATCHES)
FORM_MB = Limit(5, "MB of JSON or form fields in one request", _BATCHES)
FORM_FIELDS = Limit(2_500, "fields in one form", _BATCHES)
REQUESTS = Limit(6_000, "requests a minute for each user or token", _SLOW_DOWN)
SIGNED_OUT_REQUESTS = Limit(1_200, "requests a minute for each address when signed out", _SLOW_DOWN)

TABLE_MB = Limit(250, "MB in a table", _SPLIT)
ROWS = Limit(2_000_000, "rows in a table", _STRAY)
COLUMNS = Limit(20_000, "columns in a table", _STRAY)
CELLS = Limit(25_000_000, "cells in a table or workbook", _STRAY)
CELL_CHARACTERS = Limit(32_767, "characters in a cell", "Is a quotation mark left open?")
WORKBOOK_MEMORY_MB = Limit(4_000, "MB of memory to open a workbook", _STRAY)
WORKBOOK_CPU_S = Limit(300, "seconds of processor time to open a workbook", "Save it as CSV.")

CHANNELS = Limit(512, "channels in a recording", "Save only the channels that you need.")
SAMPLES = Limit(1_000_000_000, "samples read at once", "Split it, or choose fewer channels.")
GAP_SAMPLES = Limit(100_000_000, "samples missing in gaps", "Split it at its longest gap.")
DAYS = Limit(31, "days in a recording", "Check its times and its sampling rate, or split it.")
RATE_HZ = Limit(1_000_000, "samples a second", "Check its times and its sampling rate.")
LINE_MB = Limit(250, "MB in one line of a signal table", "Save it with a column for each channel.")
HEADER_MB = Limit(1, "MB in a WFDB header", "Check that it is the record's header.")
SEGMENTS = Limit(10_000, "segments in a WFDB record", _SPLIT)
MATLAB_ARRAYS = Limit(100_000, "arrays in a MATLAB file", "Save only the signals, as plain arrays.")
MATLAB_DEPTH = Limit(32, "levels of nesting in a MATLAB file", "Save only the signals, as plain arrays.")
AUDIO_SAMPLES = Limit(60_000_000, "samples in each channel of a sound file", _SHORTEN)
ECHO_SAMPLES = Limit(50_000_000, "samples of echo lines", _SHORTEN)

FRAMES = Limit(100_000, "frames in a video", _SHORTEN)
FRAME_SIDE_PX = Limit(4_096, "pixels along a side of a frame", "Export it at a lower resolution.")
FRAME_MB = Limit(128, "MB in one stored frame", "Export it at a lower resolution.")
VIDEO_MEGAPIXELS = Limit(100_000, "megapixels in all of a video's frames", _SHORTEN)

ZIP_MEMBERS = Limit(25_000, "files in a zip", "Zip only the files that are needed.")
UNPACKED_MB = Limit(8_000, "MB unpacked", _SPLIT)
EXPANSION = Limit(200, "times its size when unpacked", _UNPACK)  # signals shrink about tenfold at best
FLAC_EXPANSION = Limit(1_000, "samples for each byte of FLAC", _UNPACK)  # a flat line gives about 300
BUNDLE_MB = Limit(1_000, "MB in an evidence bundle", "Check that it is the bundle that Pulseproof wrote.")
FREE_EXPANSION_MB = 64  # anything may unpack to this much


def require_expansion(unpacked_bytes: int, packed_bytes: int, place: str, ratio: Limit = EXPANSION) -> None:
    UNPACKED_MB.require(unpacked_bytes / MB, place)
    if unpacked_bytes > FREE_EXPANSION_MB * MB:
        ratio.require(unpacked_bytes / max(packed_bytes, 1), place)


def require_grid(rows: int, columns: int, place: str) -> None:
    ROWS.require(rows, place)
    COLUMNS.require(columns, place)
    CELLS.require(rows * columns, place)


def require_span(samples: float, missing: float, duration_s: float, place: str) -> None:
    """Counts are over all the channels to be read. A few bytes of header can announce any length."""
    SAMPLES.require(samples, place)
    DAYS.require(duration_s / DAY_S, place)
    GAP_SAMPLES.require(missing, place)
