"""From bytes to a checked answer. Each gives what the general elimination would.

The arrays are C-ordered, and only each byte's parity counts. `FAULT` is a failed check.
"""

import numpy as np

from mod2vqls.gf2.bits import ONE
from mod2vqls.gf2.draws import STRIDE, mixed
from mod2vqls.gf2.simd import store
from mod2vqls.gf2.small.planes import (
    MATRIX,
    PLANE,
    SIDE,
    are_equal,
    clear,
    copy_row,
    entry,
    flip,
    lead,
    multiply,
    read,
    reduce_rows,
    room,
    sweep,
    word_at,
    write,
)
from mod2vqls.support.jit import called, in_place, inlined
from mod2vqls.support.types import Bits, Indices, Words

FAULT = -1


@in_place
def rank(A: Bits) -> int:
    matrix = room()
    read(A, matrix)
    return sweep(matrix, len(A), (A.shape[1] + 63) >> 6, False)


@in_place
def ranks(stack: Bits, out: Indices) -> None:
    for k in range(len(stack)):
        out[k] = rank(stack[k])


@called
def _reduced(A: Bits, given: int, form: int, spare: int) -> int:
    """Read A, and put the row of each pivot in the row of `form` with that number. Gives the rank.

    Then A times the form must be A.
    """
    rows, cols = A.shape
    read(A, given)
    read(A, spare)
    found = reduce_rows(spare, rows, (cols + 63) >> 6)
    clear(form, cols)
    for i in range(rows):
        pivot = lead(spare, i)
        if pivot < SIDE:
            copy_row(spare, i, form, pivot)
    multiply(given, form, spare, rows, cols)
    return found if are_equal(given, spare, rows) else FAULT


@in_place
def rref(A: Bits, out: Bits, pivots: Indices) -> int:
    given, count = room(), 0
    form = given + MATRIX
    found = _reduced(A, given, form, form + MATRIX)
    for j in range(A.shape[1]):
        if entry(form, j, j):
            copy_row(form, j, form, count)
            pivots[count], count = j, count + 1
    write(form, count, out)
    return found


@in_place
def kernel(A: Bits, out: Bits) -> int:
    """The form plus the identity has the basis as its columns, and the form's check is theirs."""
    given, cols, count = room(), A.shape[1], 0
    form = given + MATRIX
    if _reduced(A, given, form, form + MATRIX) == FAULT:
        return FAULT
    for j in range(cols):
        if not entry(form, j, j):
            for i in range(cols):
                out[count, i] = entry(form, i, j) | np.uint64(i == j)
            count += 1
    return count


@inlined
def _identity(matrix: int, rows: int) -> None:
    clear(matrix, rows)
    for i in range(rows):
        flip(matrix, i, i, ONE)


@in_place
def inverses(stack: Bits, out: Bits, ranks: Indices) -> None:
    matrix, size = room(), stack.shape[1]
    recipe, inverse, product = matrix + MATRIX, matrix + 2 * MATRIX, matrix + 3 * MATRIX
    for k in range(len(stack)):
        read(stack[k], matrix)
        _identity(recipe, size)
        ranks[k] = reduce_rows(matrix, size, 2 + ((size + 63) >> 6))
        if ranks[k] < size:
            continue
        for i in range(size):
            copy_row(recipe, i, inverse, lead(matrix, i))
        read(stack[k], matrix)
        multiply(matrix, inverse, product, size, size)
        _identity(recipe, size)
        ranks[k] = size if are_equal(product, recipe, size) else FAULT
        write(inverse, size, out[k])


@in_place
def products(A: Bits, B: Bits, pairs: Indices, seed: int, out: Bits) -> int:
    """Each row of `pairs` names its two factors. The check is Freivalds' test, on 64 vectors."""
    left, (_, rows, inner), cols, passed = room(), A.shape, B.shape[2], True
    right, product, probes = left + MATRIX, left + 2 * MATRIX, left + 3 * MATRIX
    middle, one, other = left + 4 * MATRIX, left + 5 * MATRIX, left + 6 * MATRIX
    for j in range(cols):
        store(probes + 8 * j, mixed(np.uint64(seed) + STRIDE * np.uint64(j)))
        store(probes + PLANE + 8 * j, np.uint64(0))
    for k in range(len(pairs)):
        read(A[pairs[k, 0]], left)
        read(B[pairs[k, 1]], right)
        multiply(left, right, product, rows, inner)
        multiply(right, probes, middle, inner, cols)
        multiply(left, middle, one, rows, inner)
        multiply(product, probes, other, rows, cols)
        passed &= are_equal(one, other, rows)
        write(product, rows, out[k])
    return 0 if passed else FAULT


@in_place
def solve(A: Bits, b: Bits, packed: Words, x: Bits, y: Bits) -> int:
    """Pack A, and fill the zeroed x or else, with a certificate, y. Returns the rank."""
    (rows, cols), matrix = A.shape, room()
    side, vector = matrix + MATRIX, matrix + 2 * MATRIX
    product, given = matrix + 3 * MATRIX, matrix + 4 * MATRIX
    read(A, matrix)
    clear(side, rows)
    clear(vector, max(rows, cols))
    for i in range(rows):
        flip(side, i, 0, np.uint64(b[i]))
        copy_row(matrix, i, given, i)
        for plane in range(packed.shape[1]):
            packed[i, plane] = word_at(matrix, plane, i)
    found, torn = reduce_rows(matrix, rows, 3), False
    for i in range(rows):
        pivot = lead(matrix, i)
        if pivot < SIDE:
            x[pivot] = entry(side, i, 0)
            flip(vector, pivot, 0, np.uint64(x[pivot]))
        else:
            torn |= entry(side, i, 0) != 0
    if torn:
        return found if _refute(A, b, y) else FAULT
    multiply(given, vector, product, rows, cols)
    for i in range(rows):
        found = found if entry(product, i, 0) == b[i] else FAULT
    return found


@called
def _refute(A: Bits, b: Bits, y: Bits) -> bool:
    """By the first row that reads 0 = 1, once the pivot rows are swapped to the top in turn."""
    (rows, _), matrix, top = A.shape, room(), 0
    recipe, product = matrix + MATRIX, matrix + 2 * MATRIX
    read(A, matrix)
    _identity(recipe, rows)
    reduce_rows(matrix, rows, 4)
    for i in range(rows):
        if lead(matrix, i) < SIDE:
            copy_row(recipe, top, recipe, i)
            top += 1
    read(A, matrix)
    for i in range(top, rows):
        parity = 0
        for j in range(rows):
            y[j] = entry(recipe, i, j)
            parity ^= y[j] & b[j]
        if parity:
            copy_row(recipe, i, recipe, 0)
            multiply(recipe, matrix, product, 1, rows)
            return lead(product, 0) == SIDE
    return False
