"""How the package loads: on first use, under old names, with extras, and through Numba."""
