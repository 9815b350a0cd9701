"""The file store on S3. It fails as a disk does, with `OSError`, so that callers need know only one kind of fault."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from boto3.exceptions import Boto3Error
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.core.files import File
from storages.backends.s3 import S3Storage

from clinic.upkeep.storage import WholeWrites


@contextmanager
def _as_a_disk() -> Iterator[None]:
    try:
        yield
    except (Boto3Error, BotoCoreError, ClientError) as error:
        cause = error.response["Error"].get("Code") if isinstance(error, ClientError) else type(error).__name__
        raise OSError(f"S3 failed ({cause})") from error


class Bucket(WholeWrites, S3Storage):
    def get_default_settings(self) -> dict[str, Any]:
        return super().get_default_settings() | {
            "file_overwrite": False,
            "max_memory_size": 16 * 2**20,  # larger downloads go to a scratch file
            "client_config": Config(connect_timeout=5, read_timeout=30, retries={"total_max_attempts": 3}),
        }

    @_as_a_disk()
    def _open(self, name: str, mode: str = "rb") -> File:
        opened = super()._open(name, mode)
        opened.seek(0)  # Downloads it now: a fault must not wait until half a response has been sent.
        return opened

    _write = _as_a_disk()(S3Storage._save)
    delete = _as_a_disk()(S3Storage.delete)
    exists = _as_a_disk()(S3Storage.exists)
    listdir = _as_a_disk()(S3Storage.listdir)
    size = _as_a_disk()(S3Storage.size)
