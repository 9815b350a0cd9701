"""Celery's filesystem transport, made safe for several writers.

Kombu creates a message's file and then fills it, so a worker can take an empty one and crash. It also rewrites its
routing table in place. Here a message appears whole or not at all, and direct routes need no table.
"""

import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps, loads


class Channel(filesystem.Channel):
    supports_fanout = False

    def get_table(self, exchange: str) -> list[Any]:
        return []

    def _queue_bind(self, *binding: Any) -> None:
        pass

    def _lookup(self, exchange: str, routing_key: str, default: str | None = None) -> list[str]:
        return [routing_key]

    def _put(self, queue: str, payload: Any, **_: Any) -> None:  # type: ignore[override]
        draft = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4()}")
        draft.write_text(dumps(payload))
        draft.rename(f"{draft}.{queue}.msg")

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for message in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            try:
                text = message.read_text()
                message.unlink()  # Of several workers, only one succeeds in this.
                return loads(text)
            except (FileNotFoundError, ValueError):
                continue  # A message cut short by a power failure is dropped; the sweep sends its job again.
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
