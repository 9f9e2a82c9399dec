"""Formats in which classical and quantum codes are published."""
