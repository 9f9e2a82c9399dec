"""Turn what callers hold into 0/1 matrices and vectors, without changing their objects."""

import math
import re
import reprlib
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from numbers import Integral, Number
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mod2vqls.errors import InputError
from mod2vqls.inputs.foreign import is_binary_field, is_instance, refuse_quantum
from mod2vqls.inputs.qec.model import model_of
from mod2vqls.inputs.qec.paulis import is_one_pauli, is_pauli, pauli_rows, spelled_paulis
from mod2vqls.support.caller import warn
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits

_Place: TypeAlias = Callable[[int], str]
"""Spells an entry, such as 'A[1, 2]', from its flat index."""

_BLOCK = 1 << 16
_PLAIN = {int, bool, float, str, list, tuple}
_WORDS = {"0": 0, "1": 1, "false": 0, "true": 1}


class CheckedSystem:
    """A matrix and right-hand side that have passed through here: the base of `System`."""

    A: Any
    b: Bits | None


class Fresh(NamedTuple):
    """A matrix in the form that `as_matrix` returns, which nobody else holds: it needs no copy."""

    matrix: object


def as_matrix(value: object, name: str = "A", *, quiet: bool = False) -> Any:
    """A new 2-D uint8 array of 0 and 1, or a new canonical uint8 `csr_array` of ones.

    `quiet` is for a file's reader, which has its own warning of entries that are not bits.
    """
    if isinstance(value, Fresh):
        return value.matrix
    if _is_sparse(value):
        return _sparse_matrix(value, name)
    if (model := model_of(value)) is not None:
        return model.detectors
    if is_pauli(value):
        return pauli_rows([value], name)
    if isinstance(value, str):
        value = [_bit_string(row, name) for row in re.split(r"[/;\r\n]", value) if row.strip()]
    array = _array(value, name)
    if array.ndim == 1 and array.size and all(isinstance(row, str | bytes) for row in array):
        if (paulis := spelled_paulis(array.tolist(), name)) is not None:
            return paulis
        array = _array([_bit_string(row, name) for row in array], name)
    if array.ndim != 2:
        raise InputError(f"{name} must have two dimensions, but its shape is {array.shape}")
    return _dense_parities(array, name, quiet)


def as_bits(value: object, name: str) -> Bits:
    """A new uint8 array of 0 and 1, of any shape."""
    return _dense_parities(_array(value, name), name, quiet=False)


def as_vector(value: object, rows: int, name: str = "b", *, quiet: bool = False) -> Bits:
    """A new uint8 vector of 0 and 1 with one entry for each of the matrix's `rows`."""
    array: Any
    if isinstance(value, str):
        array = _bit_string(value, name)
    else:
        array = value if _is_sparse(value) else _array(value, name)
    if array.ndim not in (1, 2) or (array.ndim == 2 and 1 not in array.shape):
        raise InputError(f"{name} must be one row or one column, but its shape is {array.shape}")
    size = array.shape[0] * array.shape[-1] if array.ndim == 2 else array.shape[0]
    if size != rows:
        raise InputError(
            f"{name} has {size} {'entry' if size == 1 else 'entries'}, "
            f"but A has {rows} {'row' if rows == 1 else 'rows'}"
        )
    if _is_sparse(array):
        return np.ravel(_sparse_matrix(array.reshape((1, size)), name).toarray())
    return _dense_parities(array.reshape(size), name, quiet)


def warn_of_signs(array: NDArray[Any], name: str) -> None:
    """Eigenvalues and spins are all odd, so by parity they all come to 1."""
    if array.size and array.flat[0] in (1, -1):
        minus = array == -1
        if minus.any() and (minus | (array == 1)).all():
            warn(
                f"{name} holds only 1 and -1, which both count as 1 by their parity; if they are "
                f"signs, with -1 for the bit 1, pass numpy.less({name}, 0)"
            )


def _is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def _bit_string(text: str | bytes, name: str) -> Bits:
    if isinstance(text, bytes):
        text = text.decode("latin-1")
    digits = re.sub(r"[\s,_\[\]()]", "", text)
    if stray := re.search("[^01]", digits):
        raise InputError(
            f"{name} as text must hold only 0 and 1, but {reprlib.repr(str(text))} "
            f"holds {stray[0]!r}"
        )
    return np.frombuffer(digits.encode(), np.uint8) & np.uint8(1)


def _array(value: Any, name: str) -> NDArray[Any]:
    """`value` as an array whose entries have lost no digit."""
    if type(value) is np.ndarray and value.dtype.kind != "O":
        return value
    if _is_sparse(value) and value.ndim == 2:  # As a member of a stack.
        check_memory(math.prod(value.shape), f"a dense copy of {name}", "give it alone")
        return np.asarray(_sparse_matrix(value, name).toarray())
    if is_pauli(value):
        rows = pauli_rows([value], name)
        return rows[0] if is_one_pauli(value) else rows
    if is_instance(value, "qiskit.circuit.library", "LinearFunction"):
        return np.asarray(value.linear)
    refuse_quantum(value, name)
    if is_binary_field(value, name) and not isinstance(value, np.ndarray):
        return np.array(value.tolist() if hasattr(value, "tolist") else value, object)
    if is_instance(value, "numpy.ma", "MaskedArray") and np.ma.is_masked(value):
        index = ", ".join(map(str, np.argwhere(np.ma.getmaskarray(value))[0]))
        raise InputError(f"{name}[{index}] is masked, but every entry needs a value")
    if is_instance(value, "pandas", "DataFrame") and len(set(value.dtypes)) > 1:
        return np.asarray(value.astype(object))  # A common float type would round large integers.
    if is_instance(value, "pandas", "Series") and not isinstance(value.dtype, np.dtype):
        return np.asarray(value.astype(object))
    if is_instance(value, "sympy", "MatrixBase"):
        return np.array(value.tolist(), object).reshape(value.shape)
    if is_instance(value, "sympy.polys.matrices", "DomainMatrix"):
        entries = value.to_list() if value.domain.is_FiniteField else value.to_Matrix().tolist()
        return np.array(entries, object).reshape(value.shape)
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        holds_paulis = array.ndim == 1 and any(map(is_pauli, array[:1]))
        return pauli_rows(list(array), name) if holds_paulis else array
    if isinstance(value, Mapping | Set | str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be an array or a list, not {reprlib.repr(value)}")
    return _nested(list(value), name)


def _nested(items: list[Any], name: str) -> NDArray[Any]:
    if any(map(is_pauli, unusual := _one_of_each_type(items))):
        return pauli_rows(items, name)
    _check_entries(unusual, name)
    if any(isinstance(item, Iterable) and not isinstance(item, str | bytes) for item in items[:1]):
        items = [
            row if type(row) in (list, tuple) else _array(row, f"{name}[{i}]")
            for i, row in enumerate(items)
        ]
        sizes = [len(row) if getattr(row, "ndim", 1) else 1 for row in items]
        for i, size in enumerate(sizes):
            if size != sizes[0]:
                raise InputError(
                    f"the rows of {name} differ in length: row {i} has {size} entries, "
                    f"but row 0 has {sizes[0]}"
                )
        for row in items:
            if type(row) in (list, tuple):
                _check_entries(_one_of_each_type(row), name)
    try:
        array = np.array(items)
        rounded = array.dtype.kind in "fc" and bool((np.abs(array) >= 2.0**53).any())
        return np.array(items, object) if rounded or array.dtype.kind in "US" else array
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} mixes numbers and lists at the same depth") from error


def _one_of_each_type(items: Sequence[object]) -> list[object]:
    """Empty if all are Python's own numbers, texts and lists."""
    if _PLAIN.issuperset(map(type, items)):
        return []
    return [*dict(zip(map(type, items), items, strict=True)).values()]


def _check_entries(entries: list[object], name: str) -> None:
    """NumPy would convert them without a word."""
    for entry in entries:
        refuse_quantum(entry, f"an entry of {name}")
        is_binary_field(entry, name)


def _dense_parities(array: NDArray[Any], name: str, quiet: bool) -> Bits:
    def place(flat: int) -> str:
        return f"{name}[{', '.join(map(str, np.unravel_index(flat, array.shape)))}]"

    check_memory(array.size, f"a copy of {name}", "give it as a sparse matrix")
    bits = _parities(array, name, place)
    if not quiet and array.dtype.kind in "ifcO" and np.count_nonzero(bits) == bits.size:
        warn_of_signs(array, name)
    return bits


def _parities(array: NDArray[Any], name: str, place: _Place) -> Bits:
    kind = array.dtype.kind
    if kind == "b":
        return np.not_equal(array.view(np.uint8), 0, order="C").view(np.uint8)
    if kind in "iu":
        bits = array.astype(np.uint8, order="C")
        bits &= 1
        return bits
    if kind not in "fcOUST":
        raise InputError(f"{name} must hold whole numbers, but its dtype is {array.dtype}")
    flat = array.reshape(-1)
    bits = np.empty(flat.size, np.uint8)
    if kind in "fc":
        for start in range(0, flat.size, _BLOCK):
            block = flat[start : start + _BLOCK]
            bits[start : start + _BLOCK] = _float_parities(block, place, start)
    else:
        for index, entry in enumerate(flat.tolist()):
            bits[index] = entry & 1 if type(entry) is int else _parity(entry, place, index)
    return bits.reshape(array.shape)


def _float_parities(block: NDArray[Any], place: _Place, start: int) -> Bits:
    real = block.real
    with np.errstate(invalid="ignore"):  # A signalling NaN gets the error below, and no warning.
        whole = (np.floor(real) == block) & np.isfinite(real)
        good = whole & (np.abs(real) < 2.0 ** (np.finfo(real.dtype).nmant + 1))
    if not good.all():
        index = int(good.argmin())
        cause = (
            f"too large for a {real.dtype.name} to keep its parity; use integers"
            if whole[index]
            else "not a whole number"
        )
        raise InputError(f"{place(start + index)} is {block[index]}, which is {cause}")
    return np.asarray(real - 2 * np.floor(real / 2), np.uint8)


def _parity(entry: Any, place: _Place, index: int) -> int:
    if isinstance(entry, Integral | np.bool_) and not isinstance(entry, np.timedelta64):
        return int(entry) & 1
    if isinstance(entry, float | complex | np.inexact):
        if entry in (0, 1):
            return int(entry.real)
        return int(_float_parities(np.array([entry]), place, index)[0])
    if isinstance(entry, str | bytes):
        word = entry.decode("latin-1") if isinstance(entry, bytes) else entry
        if (bit := _WORDS.get(word.strip().lower())) is not None:
            return bit
        raise InputError(f"{place(index)} is the text {reprlib.repr(entry)}, not 0 or 1")
    if isinstance(entry, Number | Decimal):
        number: Any = entry
        try:
            if number % 2 in (0, 1, -1):
                return int(number % 2 != 0)
        except (ArithmeticError, TypeError):
            pass
    if is_binary_field(entry, place(index)) and not getattr(entry, "ndim", 0):
        return int(entry) & 1
    raise InputError(f"{place(index)} is {reprlib.repr(entry)}, which is not a whole number")


def _sparse_matrix(value: Any, name: str) -> Any:
    import scipy.sparse as sp

    if value.ndim != 2:
        raise InputError(f"{name} must have two dimensions, but its shape is {value.shape}")
    check_memory(12 * value.shape[0], f"{name}, of {value.shape[0]:,} rows,", "drop its empty rows")
    try:
        if value.format in ("csr", "csc", "bsr"):
            # SciPy's check skips this when the last pointer is not positive, and then crashes.
            if (value.indptr[1:] < value.indptr[:-1]).any():
                raise ValueError("its index pointers must not decrease")
            value = value.copy()
            value.check_format(full_check=True)
        stored = value if value.format == "csr" else value.tocoo()
    except ValueError as error:
        raise InputError(f"{name} is not a valid sparse matrix: {error}") from error

    def place(index: int) -> str:
        entries = stored.tocoo()
        return f"{name}[{entries.row[index]}, {entries.col[index]}]"

    # Parities come first: SciPy would add duplicates with OR for bool, and round them for floats.
    bits = _parities(stored.data, name, place)
    if stored.format == "csr":
        matrix = sp.csr_array((bits, stored.indices, stored.indptr), shape=stored.shape)
    else:
        matrix = sp.csr_array((bits, (stored.row, stored.col)), shape=stored.shape)
    matrix.sum_duplicates()
    matrix.data &= 1
    if not matrix.data.all():
        matrix.eliminate_zeros()
    return matrix
