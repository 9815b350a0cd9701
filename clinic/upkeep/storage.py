"""The file store, made to write a file wholly or not at all, and to say so in one way whatever lies behind it."""

import errno
import logging
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage, Storage

logger = logging.getLogger(__name__)

NOT_STORED = (
    "The file could not be stored, so nothing was saved. The site’s storage may be full or out of reach. "
    "Try again later; if it happens again, tell your administrator."
)


class WriteFailed(OSError):
    pass


def is_failed_write(error: BaseException) -> bool:
    """To the store, or to the scratch folder through which uploads pass."""
    return isinstance(error, WriteFailed) or (
        isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
    )


def flush_to_disk(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # some network file systems cannot flush a folder
            raise
    finally:
        os.close(descriptor)


class WholeWrites(Storage):
    """Goes before a backend among a store's base classes."""

    def _save(self, name: str, content: Any) -> str:
        try:
            return self._write(name, content)
        except Exception as error:  # each backend has errors of its own
            cause = (error.strerror or error) if isinstance(error, OSError) else type(error).__name__
            logger.error("A write to the file store failed: %s", cause)
            self._discard_part(name)
            raise WriteFailed(f"the file store refused a write ({cause})") from error

    def _write(self, name: str, content: Any) -> str:
        return super()._save(name, content)  # type: ignore[misc]

    def _discard_part(self, name: str) -> None:
        """Nothing to do where a file appears only once it is whole, as in S3."""


class Disk(WholeWrites, FileSystemStorage):
    def _write(self, name: str, content: Any) -> str:
        name = super()._write(name, content)
        # The row that names this file will survive a power cut, so the file must too.
        path = Path(self.path(name))
        flush_to_disk(path)
        flush_to_disk(path.parent)
        return name

    def _discard_part(self, name: str) -> None:
        with suppress(OSError):
            self.delete(name)
