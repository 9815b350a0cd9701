"""The site and the commands: all that knows a database, a request or a queue."""

__version__ = "0.1.0"
