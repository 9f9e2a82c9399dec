"""A rough model of one core's time, fitted to `benchmarks/dense.py` with GFNI and without."""

from mod2vqls.gf2.cpu import plans_for_gfni


def bit_operations(rows: int, cols: int) -> float:
    short, long = sorted((rows, cols))
    return short**2 * (long - short / 3) / 2


def operations_a_second() -> float:
    return 9e12 if plans_for_gfni() else 2.5e12


def elimination_seconds(rows: int, cols: int) -> float:
    return bit_operations(rows, cols) / operations_a_second() + rows * cols * 1e-10
