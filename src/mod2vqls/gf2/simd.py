"""Vectors of 64-bit words for kernels, loaded from and stored to raw byte addresses.

All of it is target-independent LLVM code: a CPU with narrower registers gets several
instructions for one vector. The machine is taken to be little-endian.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

from llvmlite import binding, ir
from numba import config, types
from numba.extending import intrinsic, models, register_model

WORD = ir.IntType(64)
BYTES = ir.VectorType(ir.IntType(8), 64)
Typed: TypeAlias = tuple[object, Callable[..., object]]
"""An instruction's signature, and what emits it."""


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: int) -> None:
        self.llvm = ir.VectorType(WORD, lanes)
        super().__init__(name=f"Vector{lanes}")


def vector_model(manager: Any, vector: Any) -> Any:
    return models.PrimitiveModel(manager, vector, vector.llvm)


register_model(Vector)(vector_model)
LINE = Vector(8)
"""512 bits: one cache line."""


@cache
def cpu_features() -> frozenset[str]:
    """Those of Numba's own target, which is also what its cache is keyed by."""
    try:
        from numba.core.registry import cpu_target

        features = cpu_target.target_context.codegen().magic_tuple()[2]
    except (ImportError, AttributeError):  # Those names are private.
        features = config.CPU_FEATURES
        if features is None:
            features = binding.get_host_cpu_features().flatten() if config.ENABLE_AVX else ""
    return frozenset(features.split(","))


def declared(module: ir.Module, kind: ir.FunctionType, name: str) -> ir.Function:
    """One of LLVM's own functions."""
    return module.globals[name] if name in module.globals else ir.Function(module, kind, name)


def instruction(typer: Callable[..., tuple[Any, Callable[..., Any]]]) -> Any:
    """Make a kernel-only function from `typer`, which returns a signature and an emitter."""
    return intrinsic(typer)


def emitter(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Adapt `emit(builder, *arguments)` to Numba's code-generator signature."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = emit(builder, *arguments)
        return context.get_dummy_value() if signature.return_type == types.void else value

    return generate


def read(builder: Any, address: Any, llvm_type: Any) -> Any:
    return builder.load(builder.inttoptr(address, llvm_type.as_pointer()), align=1, typ=llvm_type)


def _write(builder: ir.IRBuilder, address: ir.Value, value: ir.Value) -> None:
    builder.store(value, builder.inttoptr(address, value.type.as_pointer()), align=1)


def _spread(builder: ir.IRBuilder, word: ir.Value) -> ir.Value:
    first = builder.insert_element(ir.Constant(LINE.llvm, None), word, ir.IntType(32)(0))
    return shuffled(builder, first, [0] * 8)


def shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    return builder.shuffle_vector(vector, vector, mask)


def _zeros(lanes: int) -> Any:
    vector = Vector(lanes)
    return instruction(lambda _: (vector(), emitter(lambda b: ir.Constant(vector.llvm, None))))


zeros1, zeros2, zeros4, zeros8 = map(_zeros, (1, 2, 4, 8))


@instruction
def load(_: Any, address: Any) -> Any:
    return LINE(types.int64), emitter(lambda b, at: read(b, at, LINE.llvm))


@instruction
def xor_from(_: Any, vector: Any, address: Any) -> Any:
    """`vector` XOR as many words as it has lanes, read at `address`."""
    return vector(vector, types.int64), emitter(lambda b, v, at: b.xor(v, read(b, at, v.type)))


@instruction
def store(_: Any, address: Any, value: Any) -> Any:
    """Write a vector or a word."""
    return types.void(types.int64, value), emitter(_write)


@instruction
def prefetch(_: Any, address: Any) -> Any:
    """Ask for a line ahead of its use. Any address is allowed."""

    def emit(builder: Any, at: Any) -> None:
        pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        hint = declared(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [builder.inttoptr(at, pointer), number(0), number(3), number(1)])

    return types.void(types.int64), emitter(emit)


@instruction
def load_word(_: Any, address: Any) -> Any:
    return types.uint64(types.int64), emitter(lambda b, at: read(b, at, WORD))


@instruction
def load_byte(_: object, address: object) -> Typed:
    return types.uint8(types.int64), emitter(lambda b, at: read(b, at, ir.IntType(8)))


@instruction
def splat(_: Any, word: Any) -> Any:
    """A line with `word` in every lane."""
    return LINE(types.uint64), emitter(_spread)


@instruction
def xor(_: Any, left: Any, right: Any) -> Any:
    return left(left, left), emitter(lambda b, u, v: b.xor(u, v))


@instruction
def either(_: Any, left: Any, right: Any) -> Any:
    return left(left, left), emitter(lambda b, u, v: b.or_(u, v))


@instruction
def both(_: object, left: Vector, right: object) -> Typed:
    return left(left, left), emitter(lambda b, u, v: b.and_(u, v))


@instruction
def any_bit(_: Any, line: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        lanes = builder.icmp_unsigned("!=", value, ir.Constant(LINE.llvm, None))
        return builder.icmp_unsigned("!=", builder.bitcast(lanes, ir.IntType(8)), ir.IntType(8)(0))

    return types.boolean(LINE), emitter(emit)


@instruction
def low_bits(_: Any, address: Any) -> Any:
    """The lowest bit of each of the 64 bytes at `address`, as a word."""

    def emit(builder: Any, at: Any) -> Any:
        bits = builder.trunc(read(builder, at, BYTES), ir.VectorType(ir.IntType(1), 64))
        return builder.bitcast(bits, WORD)

    return types.uint64(types.int64), emitter(emit)


@instruction
def store_bits(_: object, address: object, word: object) -> Typed:
    """The opposite of `low_bits`: a byte, 0 or 1, for each bit of the word."""

    def emit(builder: ir.IRBuilder, at: ir.Value, held: ir.Value) -> None:
        bits = builder.bitcast(held, ir.VectorType(ir.IntType(1), 64))
        _write(builder, at, builder.zext(bits, BYTES))

    return types.void(types.int64, types.uint64), emitter(emit)


@instruction
def where(_: object, keys: object, mask: object, values: object) -> Typed:
    """The values in the lanes whose key meets the mask, and zero in the others."""

    def emit(builder: ir.IRBuilder, key: ir.Value, bits: ir.Value, value: ir.Value) -> ir.Value:
        zero = ir.Constant(LINE.llvm, None)
        return builder.select(
            builder.icmp_unsigned("!=", builder.and_(key, bits), zero), value, zero
        )

    return LINE(LINE, LINE, LINE), emitter(emit)


@instruction
def exchange(_: object, one: object, other: object, places: object, mask: object) -> Typed:
    """In each word of two lines in memory, swap the other's masked bits with one's next ones up."""

    def emit(builder: ir.IRBuilder, first: ir.Value, second: ir.Value, *words: ir.Value) -> None:
        by, kept = (_spread(builder, word) for word in words)
        low, high = (read(builder, at, LINE.llvm) for at in (first, second))
        moved = builder.and_(builder.xor(builder.lshr(low, by), high), kept)
        _write(builder, first, builder.xor(low, builder.shl(moved, by)))
        _write(builder, second, builder.xor(high, moved))

    return types.void(types.int64, types.int64, types.int64, types.uint64), emitter(emit)


def stack_room(size: int) -> Callable[[], int]:
    """An instruction that gives the address of so many bytes, on a line, until its kernel ends."""

    def emit(builder: ir.IRBuilder) -> ir.Value:
        with builder.goto_entry_block():
            room = builder.alloca(ir.ArrayType(ir.IntType(8), size))
        room.align = 64
        return builder.ptrtoint(room, WORD)

    reserve: Callable[[], int] = instruction(lambda _: (types.int64(), emitter(emit)))
    return reserve


@instruction
def trailing_zeros(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), emitter(lambda b, w: b.cttz(w, ir.IntType(1)(0)))


@instruction
def popcount(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), emitter(lambda b, w: b.ctpop(w))


@instruction
def rotated(_: Any, word: Any, places: Any) -> Any:
    """Downwards. An empty instruction follows, which keeps the compiler from moving the rotation,
    and from turning it and a mask into a copy, a shift and a mask.
    """

    def emit(builder: Any, value: Any, by: Any) -> Any:
        kind = ir.FunctionType(WORD, [WORD] * 3)
        rotate = declared(builder.module, kind, "llvm.fshr.i64")
        turned = builder.call(rotate, [value, value, by])
        return builder.asm(ir.FunctionType(WORD, [WORD]), "", "=r,0", [turned], True)

    return types.int64(types.int64, types.int64), emitter(emit)
