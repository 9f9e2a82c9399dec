"""Matrices of up to 128 rows and columns, each job in one compiled call."""
