"""Readers of signal files, all giving the same Recording, and the one reader of tables (`table`)."""

from estimation.formats.reading import read_recording, read_upload
from estimation.formats.recording import Channel, RateNeeded, Recording
from estimation.formats.roles import Role, guess_roles

__all__ = ["Channel", "RateNeeded", "Recording", "Role", "guess_roles", "read_recording", "read_upload"]
