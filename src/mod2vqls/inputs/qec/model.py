"""Flatten a detector error model: a row for each detector, a column for each error that it runs.

The size is worked out and checked first, since a few bytes of `repeat` can stand for any.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.inputs.foreign import is_instance
from mod2vqls.inputs.qec.statements import CLOSE, FAR, NO_BRACE, Statements, line_of, split
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Floats, Indices

MAX_DEPTH = 100

_WRAP = 2**32
"""Offsets are kept modulo this, which is exact for every detector that passed the check."""


class Model(NamedTuple):
    detectors: Any
    probabilities: Floats
    observables: Any


@dataclass
class _Block:
    """A `repeat` block. Its shifts are those beyond the sum of the shifts as they are written."""

    count: int
    opening: int
    parts: list[tuple["range | _Block", int]] = field(default_factory=list)
    """Runs of errors, and inner blocks, each with the shift at its start."""
    errors: int = 0
    entries: int = 0
    detectors: int = 0
    """These three are of one pass, until the block is closed."""
    shift: int = 0
    period: int = 0


def is_circuit(value: object) -> bool:
    return is_instance(value, "stim", "Circuit")


def is_model(value: object) -> bool:
    return is_instance(value, "stim", "DetectorErrorModel")


def model_of(value: object) -> Model | None:
    """The matrices of a `stim.DetectorErrorModel`; None for anything else."""
    return flatten(str(value).encode(), _check_indexable) if is_model(value) else None


def flatten(text: bytes, check_shape: Callable[[int, int, int], None]) -> Model:
    """`check_shape` is given the rows, columns and entries before they are allocated."""
    written = split(text)
    owners = np.repeat(np.arange(len(written.sizes), dtype=np.int32), written.sizes)
    is_detector = ~written.is_observable
    indices = written.targets + np.cumsum(written.shifts)[owners] * is_detector
    reach = np.zeros(len(written.sizes), np.int64)
    np.maximum.at(reach, owners[is_detector], indices[is_detector] + 1)

    def check(rows: int, cols: int, entries: int, statement: int) -> None:
        try:
            check_shape(*(min(size, 10**18) for size in (rows, cols, entries)))
            check_memory(40 * (cols + entries), "the flattened model", "repeat fewer rounds")
        except InputError as error:
            raise InputError(str(error), line=line_of(text, statement)) from None

    observables = int(indices[written.is_observable].max(initial=-1)) + 1
    if observables:
        check(observables, 0, 0, owners[np.where(is_detector, -1, indices).argmax()])
    whole = _nest(text, written, reach, check)
    if len(reach):
        check(whole.detectors, whole.errors, whole.entries, int(reach.argmax()))

    errors, offsets = _unroll(whole)
    columns = np.cumsum(written.is_error, dtype=np.int32)[owners] - 1
    flips = written.is_error[owners]

    def matrix(rows: int, chosen: Any, shifted: Any) -> Any:
        kept = chosen & flips
        weights = np.bincount(columns[kept], minlength=len(written.probabilities))
        return _gather(rows, indices[kept].astype(np.uint32), weights, errors, shifted)

    return Model(
        matrix(whole.detectors, is_detector, offsets),
        written.probabilities[errors],
        matrix(observables, written.is_observable, np.zeros_like(offsets)),
    )


def _check_indexable(rows: int, cols: int, entries: int) -> None:
    if max(rows, cols, entries) >= FAR - 1:
        raise InputError("the model's detectors, errors or targets are past the limit of 2^31 - 2")
    check_memory(20 * rows, f"a matrix of {rows:,} rows", "use a machine with more")


def _nest(
    text: bytes, written: Statements, reach: Indices, check: Callable[[int, int, int, int], None]
) -> _Block:
    """The tree of blocks, with their sizes. `reach` is one more than an instruction's top row."""
    marks = np.flatnonzero(written.braces != NO_BRACE)
    bounds = np.concatenate([[0], marks, [len(reach)]])
    errors, entries, shifts = (
        np.append(0, np.cumsum(each))[bounds].tolist()
        for each in (written.is_error, written.sizes * written.is_error, written.shifts)
    )
    reaches = np.maximum.reduceat(np.append(reach, 0), bounds[:-1]).tolist()
    counts = written.braces[marks].tolist()

    stack = [_Block(1, 0)]
    for run, top in enumerate(reaches):
        block = stack[-1]
        if errors[run] < errors[run + 1]:
            block.parts.append((range(errors[run], errors[run + 1]), block.shift))
            block.errors += errors[run + 1] - errors[run]
            block.entries += entries[run + 1] - entries[run]
        if top:
            block.detectors = max(block.detectors, top + block.shift)
        if run == len(counts):
            break
        if counts[run] != CLOSE:
            if len(stack) > MAX_DEPTH:
                cause = f"the blocks nest past the limit of {MAX_DEPTH} deep"
                raise InputError(cause, line=line_of(text, marks[run]))
            stack.append(_Block(counts[run], run))
        elif len(stack) == 1:
            raise InputError("'}' closes no block", line=line_of(text, marks[run]))
        else:
            _close(stack.pop(), stack[-1], shifts[run + 1] - shifts[block.opening + 1])
            if max(block.errors, block.entries, block.detectors) > 2**20:
                check(block.detectors, block.errors, block.entries, marks[block.opening])
    if len(stack) > 1:
        cause = "the file is truncated: this block has no closing '}'"
        raise InputError(cause, line=line_of(text, marks[stack[-1].opening]))
    return stack[0]


def _close(block: _Block, outer: _Block, written_shift: int) -> None:
    block.period = written_shift + block.shift
    block.errors *= block.count
    block.entries *= block.count
    if block.count and block.detectors:
        block.detectors += (block.count - 1) * block.period
        outer.detectors = max(outer.detectors, block.detectors + outer.shift)
    if block.errors:
        outer.parts.append((block, outer.shift))
    outer.errors += block.errors
    outer.entries += block.entries
    outer.shift += block.count * block.period - written_shift


def _unroll(block: _Block) -> tuple[Any, Any]:
    """For each column, which written error it is, and how far its detectors have moved."""
    errors, offsets = [np.zeros(0, np.int32)], [np.zeros(0, np.uint32)]
    for part, shift in block.parts:
        if isinstance(part, range):
            errors.append(np.arange(part.start, part.stop, dtype=np.int32))
            offsets.append(np.full(len(part), shift % _WRAP, np.uint32))
        else:
            inner, moved = _unroll(part)
            errors.append(inner)
            offsets.append(moved + np.uint32(shift % _WRAP))
    passes = np.arange(block.count, dtype=np.uint32) * np.uint32(block.period % _WRAP)
    moved = passes[:, None] + np.concatenate(offsets)
    return np.tile(np.concatenate(errors), block.count), moved.ravel()


def _gather(rows: int, indices: Any, weights: Indices, errors: Any, offsets: Any) -> Any:
    """The `csr_array` whose columns are the written `errors`, moved down by `offsets`."""
    import scipy.sparse as sp

    sizes = weights[errors]
    indptr = np.append(0, np.cumsum(sizes))
    places = np.repeat((np.cumsum(weights) - weights)[errors] - indptr[:-1], sizes)
    places += np.arange(len(places))
    moved = (indices[places] + np.repeat(offsets, sizes)).view(np.int32)
    parts = np.ones(len(moved), np.uint8), moved, indptr.astype(np.int32)
    matrix = sp.csc_array(parts, shape=(rows, len(errors))).tocsr()
    matrix.sum_duplicates()
    matrix.data &= 1
    matrix.eliminate_zeros()
    return matrix
