"""Vectors of 16-bit integers for kernels, in which each lane runs a problem of its own.

All of it is target-independent LLVM code, and no result depends on the number of lanes. A kernel
learns that number from the length of a tuple, so that it is compiled once for each.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import register_model
from numpy.typing import NDArray

from mod2vqls.gf2.bits import aligned_zeros
from mod2vqls.gf2.cpu import has_wide_lanes
from mod2vqls.gf2.simd import declared, emitter, instruction, shuffled, vector_model

Shorts: TypeAlias = NDArray[np.int16]
_SHORT = ir.IntType(16)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, count: int) -> None:
        self.count, self.llvm = count, ir.VectorType(_SHORT, count)
        super().__init__(name=f"Lanes{count}")


register_model(Lanes)(vector_model)


def native_width() -> int:
    """The lanes of one register, or of two on a CPU that has only 128 bits."""
    return 32 if has_wide_lanes() else 16


def zeros(rows: int, width: int) -> Shorts:
    """A row of lanes for each of `rows`, none of which straddles a cache line."""
    return aligned_zeros(rows, width // 4).view(np.int16)


@instruction
def zero_like(_: Any, width: Any) -> Any:
    """A vector with a lane for each entry of the tuple."""
    kind = Lanes(len(width))
    return kind(width), emitter(lambda b, _: ir.Constant(kind.llvm, None))


@instruction
def splat(_: Any, like: Any, value: Any) -> Any:
    def emit(builder: Any, vector: Any, short: Any) -> Any:
        first = builder.insert_element(vector, short, ir.IntType(32)(0))
        return shuffled(builder, first, [0] * like.count)

    return like(like, types.int16), emitter(emit)


def _place(context: Any, builder: Any, kind: Any, array: Any, index: Any, like: Any) -> Any:
    """A table's row, or the lanes from one entry of a flat array on."""
    data = context.make_array(kind)(context, builder, array).data
    offset = builder.mul(index, index.type(like.count)) if kind.ndim == 2 else index
    return builder.bitcast(builder.gep(data, [offset]), like.llvm.as_pointer())


@instruction
def load(_: Any, like: Any, table: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        at = _place(context, builder, table, values[1], values[2], like)
        return builder.load(at, align=2, typ=like.llvm)

    return like(like, table, types.int64), generate


@instruction
def store(_: Any, table: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(
            values[2], _place(context, builder, table, values[0], values[1], vector), align=2
        )
        return context.get_dummy_value()

    return types.void(table, types.int64, vector), generate


def _binary(emit: Callable[..., Any]) -> Any:
    return instruction(lambda _, left, right: (left(left, left), emitter(emit)))


def _call(name: str, builder: Any, *values: Any) -> Any:
    vector = values[0].type
    kind = ir.FunctionType(vector, [value.type for value in values])
    function = declared(builder.module, kind, f"llvm.{name}.v{vector.count}i16")
    return builder.call(function, values)


def _high_product(builder: Any, left: Any, right: Any) -> Any:
    wide = ir.VectorType(ir.IntType(32), left.type.count)
    product = builder.mul(builder.sext(left, wide), builder.sext(right, wide))
    return builder.trunc(builder.ashr(product, wide([16] * wide.count)), left.type)


add = _binary(lambda b, u, v: _call("sadd.sat", b, u, v))
subtract = _binary(lambda b, u, v: _call("ssub.sat", b, u, v))
"""It and `add` saturate."""
least = _binary(lambda b, u, v: _call("smin", b, u, v))
most = _binary(lambda b, u, v: _call("smax", b, u, v))
least_unsigned = _binary(lambda b, u, v: _call("umin", b, u, v))
most_unsigned = _binary(lambda b, u, v: _call("umax", b, u, v))
xor = _binary(lambda b, u, v: b.xor(u, v))
both = _binary(lambda b, u, v: b.and_(u, v))
times = _binary(lambda b, u, v: b.mul(u, v))
high_product = _binary(_high_product)
"""The product, divided by 2^16."""
shift_down = _binary(lambda b, u, v: b.ashr(u, v))
below = _binary(lambda b, u, v: b.sext(b.icmp_signed("<", u, v), u.type))
"""All ones in each lane where the first is less."""
equal = _binary(lambda b, u, v: b.sext(b.icmp_signed("==", u, v), u.type))


@instruction
def magnitude(_: Any, vector: Any) -> Any:
    """The absolute value, to be read as unsigned."""
    return vector(vector), emitter(lambda b, v: _call("abs", b, v, ir.IntType(1)(0)))


@instruction
def sign_bits(_: Any, vector: Any) -> Any:
    """An integer with a bit for each negative lane."""

    def emit(builder: Any, value: Any) -> Any:
        negative = builder.icmp_signed("<", value, ir.Constant(value.type, None))
        return builder.zext(builder.bitcast(negative, ir.IntType(vector.count)), ir.IntType(64))

    return types.int64(vector), emitter(emit)


@instruction
def from_bits(_: Any, like: Any, bits: Any) -> Any:
    """All ones in each lane whose bit is set."""

    def emit(builder: Any, _: Any, value: Any) -> Any:
        flags = ir.VectorType(ir.IntType(1), like.count)
        short = builder.trunc(value, ir.IntType(like.count))
        return builder.sext(builder.bitcast(short, flags), like.llvm)

    return like(like, types.int64), emitter(emit)
