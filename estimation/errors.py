"""The two ways in which a calculation ends without a number. Both messages are written for the user."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the file, the place and the cause."""


class NoResult(ValueError):
    """The input was read, but it supports no trustworthy number. The message is the reason."""
