"""Logs say what went wrong and where in the code, and never quote a request or an exception."""

import logging
import re
import traceback

# These say how the processes are doing. Other libraries' messages quote the files and text that they were given.
_OPERATIONAL = {"clinic", "celery", "kombu", "gunicorn"}


class ScrubbingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {_message(record)}"
        return "\n".join([line, *_places(record.exc_info[1] if record.exc_info else None)])


def _message(record: logging.LogRecord) -> str:
    source = record.name.partition(".")[0]
    if request := getattr(record, "request", None):
        # The route's pattern, since the address itself may hold a link's token or a subject's code.
        route = getattr(getattr(request, "resolver_match", None), "route", "(no route)")
        return f"{getattr(record, 'status_code', '')} /{route}"
    if record.name == "py.warnings" and (place := re.match(r".*?:\d+: \w+", record.getMessage())):
        return place[0]
    if source not in _OPERATIONAL or (record.exc_info and source != "clinic"):
        return f"{record.filename}:{record.lineno}"
    arguments = record.args
    if isinstance(arguments, tuple):
        arguments = tuple(type(each).__name__ if isinstance(each, BaseException) else each for each in arguments)
    text = type(record.msg).__name__ if isinstance(record.msg, BaseException) else str(record.msg)
    text = text % arguments if arguments else text
    return "Invalid request" if text.startswith("Invalid request") else re.sub(r"\?\S+", "?…", text)


def _places(error: BaseException | None) -> list[str]:
    """The kind and traceback of an error, then of each that led to it."""
    chain: list[BaseException] = []
    while error is not None and error not in chain:
        chain.append(error)
        error = error.__cause__ or error.__context__
    return [f"{type(each).__name__}\n{''.join(traceback.format_tb(each.__traceback__))}".rstrip() for each in chain]
