"""Where things lie, in a checkout and in an installed wheel."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = (_PACKAGE / "templates").is_dir()
_ASSETS = _PACKAGE if _INSTALLED else _PACKAGE.parent

TEMPLATES = _ASSETS / "templates"
STATIC = _ASSETS / "static"


def home() -> Path:
    """The folder that holds the database, the queue and the uploaded files."""
    default = (Path.home() if _INSTALLED else _PACKAGE.parent) / ".pulseproof"
    return Path(os.environ.get("PULSEPROOF_HOME") or default).expanduser().resolve()
