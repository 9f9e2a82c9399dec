"""Elimination that keeps a matrix sparse for as long as it can."""
