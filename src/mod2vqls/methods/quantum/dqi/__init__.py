"""Decoded quantum interferometry for the nearest solution, and the forecast of what it reaches."""
