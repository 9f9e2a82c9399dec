"""NumPy's rule for an int that meets one of its integers: the result has that type, and wraps."""

from typing import TypeAlias

import numpy as np

from mod2vqls.inputs.words import forms
from mod2vqls.inputs.words.forms import Forms
from mod2vqls.support.caller import warn

IntType: TypeAlias = np.dtype[np.integer] | None
"""None is Python's int."""

_AVOID = "put int() around NumPy's constants, and mask where the word should wrap"
_AS_INTS = f", so both were taken as Python's ints, which never wrap; {_AVOID}"


def dtype_of(constant: object) -> IntType:
    kind = getattr(constant, "dtype", None)
    return kind if isinstance(kind, np.dtype) and kind.kind in "iu" else None


def common(*operands: tuple[Forms, IntType]) -> IntType:
    """The type of an operation's result. Where NumPy would refuse it, Python's, with a warning."""
    fixed = [dtype for _, dtype in operands if dtype is not None]
    if not fixed:
        return None
    dtype = np.result_type(*fixed)
    if dtype.kind == "f":
        warn(f"no integer of NumPy's holds both {fixed[0]} and {fixed[1]}{_AS_INTS}")
        return None
    if not all(own is not None or _fits(value, dtype) for value, own in operands):
        warn(f"NumPy's {dtype} meets an int or a word that it may not hold{_AS_INTS}")
        return None
    return dtype


def wrapped(value: Forms, dtype: IntType) -> Forms:
    if dtype is None or _fits(value, dtype):
        return value
    if dtype == np.int64:  # The type that nobody chose: `arange` and `array` give it.
        warn(f"a word wraps at 64 bits, as an int does once it has met NumPy's int64; {_AVOID}")
    low = forms.extended(value, 8 * dtype.itemsize)[: 8 * dtype.itemsize]
    return low if dtype.kind == "i" else (*low, 0)


def _fits(value: Forms, dtype: np.dtype[np.integer]) -> bool:
    size = len(forms.trimmed(value)) - (dtype.kind == "u")
    return size <= 8 * dtype.itemsize and not (dtype.kind == "u" and value[-1])
