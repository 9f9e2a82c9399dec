"""Formats in which programs save their arrays."""
