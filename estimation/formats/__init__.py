"""Readers of signal files, all giving the same Recording, and the one reader of tables (`table`)."""

from estimation.formats.reading import describe_recording, read_recording, read_upload
from estimation.formats.recording import Channel, RateNeeded, Recording
from estimation.formats.roles import Role, guess_roles, role_conflict, sole_unnamed_channel

__all__ = [
    "Channel",
    "RateNeeded",
    "Recording",
    "Role",
    "describe_recording",
    "guess_roles",
    "read_recording",
    "read_upload",
    "role_conflict",
    "sole_unnamed_channel",
]
