"""Pulse shape, and arterial stiffness from a single sensor."""
