"""A worker's sign of life."""

from pathlib import Path
from typing import Any

from celery import bootsteps

_EVERY_S = 10


def alive_step(file: Path) -> type[bootsteps.StartStopStep]:
    """Touches the file for as long as the worker is connected to its queue, busy or not."""

    class Alive(bootsteps.StartStopStep):
        requires = ("celery.worker.consumer.tasks:Tasks",)
        repeating: Any = None

        def start(self, consumer: Any) -> None:
            file.touch()
            self.repeating = consumer.timer.call_repeatedly(_EVERY_S, file.touch)

        def stop(self, consumer: Any) -> None:
            if self.repeating:
                self.repeating.cancel()

    return Alive
