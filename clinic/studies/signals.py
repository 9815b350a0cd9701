"""How analyses and results learn that their inputs changed, without studies having to know of them."""

from django.dispatch import Signal

# Sent inside the changing transaction with `study` and `subject`, which is None where any subject may be affected.
inputs_changed = Signal()
