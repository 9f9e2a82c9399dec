"""Apply one real rotation to every qubit of a vector of single-precision numbers.

The rotation takes each pair (a, b) whose places differ in one bit to (c a - s b, s a + c b). A
*pass* over memory serves three qubits, and the lowest three lie within one register. All of it is
target-independent LLVM code.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numpy.typing import NDArray

from mod2vqls.gf2.simd import emitter, instruction, read, shuffled
from mod2vqls.support.jit import in_place, inlined

Singles: TypeAlias = NDArray[np.float32]

A_PASS = 3
"""Qubits. Their eight vectors and the two factors leave room in sixteen registers."""
LEAST_QUBITS = 2 * A_PASS
_LANES = 1 << A_PASS
_VECTOR = ir.VectorType(ir.FloatType(), _LANES)
_VECTOR_BYTES = 4 * _LANES


def _turning(
    qubits: int, *, within: bool = False
) -> Callable[[int, int, np.float32, np.float32], None]:
    """An instruction that turns the qubits which tell 2^qubits vectors apart, and with `within`
    those of the lanes. It takes the first vector's address, the bytes between them, c and s.
    """

    def emit(builder: ir.IRBuilder, at: ir.Value, stride: ir.Value, *factors: ir.Value) -> None:
        def mixed(own: ir.Value, factor: ir.Value, other: ir.Value) -> ir.Value:
            products = (builder.fmul(*pair, flags=fused) for pair in ((cos, own), (factor, other)))
            return builder.fadd(*products, flags=fused)

        fused, first = ("contract",), ir.IntType(32)(0)
        cos, sin = (
            shuffled(builder, builder.insert_element(_VECTOR(None), factor, first), [0] * _LANES)
            for factor in factors
        )
        places = [builder.add(at, builder.mul(stride, at.type(k))) for k in range(1 << qubits)]
        vectors = [read(builder, place, _VECTOR) for place in places]
        for bit in (1 << qubit for qubit in range(A_PASS * within)):
            signs = _VECTOR([1.0 if lane & bit else -1.0 for lane in range(_LANES)])
            partners = [lane ^ bit for lane in range(_LANES)]
            factor = builder.fmul(sin, signs)
            vectors = [mixed(v, factor, shuffled(builder, v, partners)) for v in vectors]
        for bit in (1 << qubit for qubit in range(qubits)):
            vectors = [
                mixed(v, sin if k & bit else builder.fneg(sin), vectors[k ^ bit])
                for k, v in enumerate(vectors)
            ]
        for place, vector in zip(places, vectors, strict=True):
            builder.store(vector, builder.inttoptr(place, _VECTOR.as_pointer()), align=1)

    signature = types.void(types.int64, types.int64, types.float32, types.float32)
    turn: Callable[[int, int, np.float32, np.float32], None] = instruction(
        lambda _, at, stride, cos, sin: (signature, emitter(emit))
    )
    return turn


_turn_one, _turn_two, _turn_three = map(_turning, (1, 2, 3))
_turn_lowest = _turning(A_PASS, within=True)


@in_place
def turn_pass(values: Singles, first: int, stop: int, cos: np.float32, sin: np.float32) -> None:
    """The qubits from `first` on, but at most three, and none from `stop` on."""
    count, stride, start = min(A_PASS, stop - first), 4 << first, np.int64(values.ctypes.data)
    for group in range(start, start + 4 * len(values), stride << count):
        for at in range(group, group + stride, _VECTOR_BYTES):
            if count == 3:
                _turn_three(at, stride, cos, sin)
            elif count == 2:
                _turn_two(at, stride, cos, sin)
            else:
                _turn_one(at, stride, cos, sin)


@inlined
def turn_lowest(values: Singles, stop: int, cos: np.float32, sin: np.float32) -> None:
    """The qubits below `stop`, which is at least LEAST_QUBITS."""
    start = np.int64(values.ctypes.data)
    for at in range(start, start + 4 * len(values), 4 << LEAST_QUBITS):
        _turn_lowest(at, _VECTOR_BYTES, cos, sin)
    for first in range(LEAST_QUBITS, stop, A_PASS):
        turn_pass(values, first, stop, cos, sin)
