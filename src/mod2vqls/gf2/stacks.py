"""Ranks, inverses and products over the leading axes of arrays of bytes, as in `numpy.linalg`."""

import math

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.gf2 import algebra
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.matrix import Dense
from mod2vqls.gf2.small import calls, jobs
from mod2vqls.gf2.small.planes import SIDE
from mod2vqls.support.machine import check_memory
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Bits, Indices


def _members(stack: Bits) -> Bits:
    return stack.reshape(math.prod(stack.shape[:-2]), *stack.shape[-2:])


def ranks(stack: Bits, progress: Reporter | None) -> Indices:
    members, (rows, cols) = _members(stack), stack.shape[-2:]
    out = np.empty(len(members), np.int64)

    def work(part: slice) -> None:
        if max(rows, cols) <= SIDE:
            jobs.ranks(members[part], out[part])
        else:
            out[part] = [eliminate(Dense.from_bytes(A)).rank for A in members[part]]

    calls.in_parts(work, len(members), rows * cols, progress)
    return out.reshape(stack.shape[:-2])


def inverses(stack: Bits) -> Bits:
    members, size = _members(stack), stack.shape[-1]
    check_memory(stack.size, "holding the inverses", "give fewer at a time")
    out, found = np.empty(members.shape, np.uint8), np.empty(len(members), np.int64)

    def work(part: slice) -> None:
        if size <= SIDE:
            calls.invert(members[part], out[part], found[part])
        else:
            for k in range(len(members))[part]:
                found[k], inverse = algebra.inverse(Dense.from_bytes(members[k]), 1)
                out[k] = 0 if inverse is None else inverse

    calls.in_parts(work, len(members), size * size)
    if min(found.tolist(), default=size) < size:
        k = int((found < size).argmax())
        index = ", ".join(map(str, np.unravel_index(k, stack.shape[:-2])))
        raise algebra.singular(f"A[{index}]" if index else "A", int(found[k]), size)
    return out.reshape(stack.shape)


def products(A: Bits, B: Bits) -> Bits:
    """Their leading axes broadcast."""
    (rows, inner), cols, lefts, rights = A.shape[-2:], B.shape[-1], _members(A), _members(B)
    shape, pairs = _paired(A.shape[:-2], B.shape[:-2], rows * cols)
    out = np.empty((len(pairs), rows, cols), np.uint8)

    def work(part: slice) -> None:
        if max(rows, inner, cols) <= SIDE:
            calls.multiply(lefts, rights, pairs[part], out[part])
        else:
            for k in range(len(pairs))[part]:
                factors = lefts[pairs[k, 0]], rights[pairs[k, 1]]
                out[k] = algebra.product(*map(Dense.from_bytes, factors))

    calls.in_parts(work, len(pairs), max(rows, cols) * inner)
    return out.reshape(*shape, rows, cols)


def _paired(
    left: tuple[int, ...], right: tuple[int, ...], entries: int
) -> tuple[tuple[int, ...], Indices]:
    try:
        shape = np.broadcast_shapes(left, right)
    except ValueError:
        raise InputError(
            f"A is a stack of shape {left} and B of {right}, which do not broadcast"
        ) from None
    check_memory(math.prod(shape) * (entries + 16), "holding the products", "give fewer at a time")
    numbers = (np.arange(math.prod(each)).reshape(each) for each in (left, right))
    return shape, np.stack(np.broadcast_arrays(*numbers), axis=-1).reshape(-1, 2)
