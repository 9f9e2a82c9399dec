"""Elimination on packed rows."""
