"""Local pulse wave velocity as a built-in method."""

METHODS = ()
