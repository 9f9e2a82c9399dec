"""Simulate a circuit as a device receives it, with that device's errors.

`skeleton` splits the circuit into Clifford gates and rotations, and `frames` samples that at any
width. `fallback` gives Aer what does not split.
"""
