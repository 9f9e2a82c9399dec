"""MacKay's alist: the sizes, the weights, each column's rows, then each row's columns."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import as_sparse, assemble, row_lists
from mod2vqls.formats.text.lines import last_line, lines, respaced, shown, sizes
from mod2vqls.formats.text.scan import Numbers, scan
from mod2vqls.system import System


def recognise(sample: Sample) -> bool:
    """Two lines of two counts, then a line of weights, where a table would be ragged."""
    rows = [line._replace(text=line.text.partition(b"#")[0]).words() for line in sample.numeric]
    if len(rows) < 3 or not len(rows[0]) == len(rows[1]) == 2:
        return False
    if not all(word.isdigit() for row in rows[:3] for word in row):
        return False
    if all(len(row) == 2 for row in rows):
        return rows[0] == ["2", "2"] and len(rows) == 8
    return "0" not in rows[0] and (set(rows[0]) != {"1"} or len(rows[2]) == 1)


def parse(text: bytes, options: Options) -> Parsed:
    header = next((line for line in lines(text) if line.text[:1].isdigit()), None)
    if header is None:
        raise InputError("expected the numbers of columns and rows", line=1)
    words = header._replace(text=header.text.partition(b"#")[0]).words()
    if len(words) != 2:
        raise InputError(
            f"expected the numbers of columns and rows of a binary alist: {shown(header.text)}",
            line=header.number,
        )
    cols, rows = sizes(words, header.number)
    check_shape(rows, cols, line=header.number)
    numbers = scan(respaced(text, header), header.end, comments=b"#%")

    first = 2 + cols + rows  # The two largest weights say nothing that the others do not.
    if len(numbers.values) < first:
        raise _truncated(numbers)
    weights = numbers.values[2:first]
    if (wrong := (weights < 0) | (weights > np.repeat([rows, cols], [cols, rows]))).any():
        raise numbers.error(2 + wrong.argmax(), "a weight does not fit the matrix's size")
    total = int(weights[:cols].sum())
    if total != weights[cols:].sum():
        raise numbers.error(
            first - 1,
            f"the column weights add up to {total}, but the row weights to {weights[cols:].sum()}",
        )
    places = first + np.flatnonzero(numbers.values[first:])  # Zeros are padding.
    _check_lines(numbers, places, weights, cols)
    if len(places) < 2 * total:
        raise _truncated(numbers)
    down, across = places[:total], places[total : 2 * total]
    by_columns = _half(numbers, down, weights[:cols], rows, "row").T.tocsr()
    A = _half(numbers, across, weights[cols:], cols, "column")
    if len(differing := (by_columns != A).tocoo().row):
        row = int(differing.min())
        raise numbers.error(
            across[min(A.indptr[row], total - 1)],
            f"the list of row {row + 1} disagrees with the columns' lists",
        )
    trailer = numbers.stop is not None or len(places) > 2 * total
    return Parsed(A, notes=["skipped what follows the matrix"] * trailer)


def dump(system: System, options: Options) -> Iterator[bytes]:
    A = as_sparse(system.A)
    if 0 in A.shape:
        raise InputError("alist cannot hold a matrix without rows or columns; write Matrix Market")
    halves = (A.T.tocsr(), A)
    weights = [np.diff(half.indptr) for half in halves]
    largest = [int(weight.max(initial=0)) for weight in weights]
    yield _line(A.shape[::-1]) + _line(largest)
    yield from (_line(weight.tolist()) for weight in weights)
    for half, width in zip(halves, largest, strict=True):
        # Most readers want padding, but one heavy line must not make the file quadratic.
        padded = width * half.shape[0] <= max(16 * A.nnz, 2**20)
        for indices in row_lists(half, 1):
            yield _line(indices + [0] * (max(width * padded, 1) - len(indices)))


def _line(numbers: Iterable[int]) -> bytes:
    return " ".join(map(str, numbers)).encode() + b"\n"


def _truncated(numbers: Numbers) -> InputError:
    return numbers.stop or InputError(
        "the file is truncated: it ends inside the matrix", line=last_line(numbers.text)
    )


def _check_lines(numbers: Numbers, places: Any, weights: Any, cols: int) -> None:
    """Each list must end where a line does."""
    owners = np.flatnonzero(weights)
    ends = np.cumsum(weights[owners])
    ends = ends[ends < len(places)]
    lines = numbers.lines(places[ends - 1])
    if (runs_on := lines == numbers.lines(places[ends])).any():
        index = int(runs_on.argmax())
        owner = int(owners[index])
        name = f"column {owner + 1}" if owner < cols else f"row {owner - cols + 1}"
        raise numbers.error(
            places[ends[index] - weights[owner]],
            f"the list of {name} does not have its weight, {weights[owner]}",
        )


def _half(numbers: Numbers, places: Any, weights: Any, size: int, noun: str) -> Any:
    """The matrix with one row for each list."""
    indices = numbers.values[places] - 1
    if (outside := indices.view(np.uint32) >= size).any():
        raise numbers.error(places[outside.argmax()], f"a {noun} must be from 1 to {size}")
    owners = np.repeat(np.arange(len(weights), dtype=np.int32), weights)
    half, repeats = assemble((len(weights), size), owners, indices)
    if repeats:
        owner = (np.diff(half.indptr) != weights).argmax()
        raise numbers.error(places[weights[:owner].sum()], f"a {noun} is listed twice")
    return half
