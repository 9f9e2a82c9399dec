"""The GFNI kernel on any CPU: its own source, with plain code in place of its one instruction."""

from functools import cache
from pathlib import Path
from types import ModuleType

from llvmlite import ir
from numba import njit

from mod2vqls.gf2.product import gfni, multiply
from mod2vqls.gf2.simd import BYTES, declared, load, shuffled, splat, store


def _stand_in(module, kind, name):
    """Bit k of each byte becomes the parity of that byte AND byte 7 - k of its word's matrix."""
    assert name == "llvm.x86.vgf2p8affineqb.512"
    if "emulated_affine" in module.globals:
        return module.globals["emulated_affine"]
    function = ir.Function(module, kind, "emulated_affine")
    function.linkage = "linkonce_odr"
    function.attributes.add("noinline")
    builder, (x, matrix, constant) = ir.IRBuilder(function.append_basic_block()), function.args

    def each(byte):
        return ir.Constant(BYTES, [byte] * 64)

    out = shuffled(builder, builder.insert_element(each(0), constant, ir.IntType(32)(0)), [0] * 64)
    for k in range(8):
        bits = builder.and_(x, shuffled(builder, matrix, [i // 8 * 8 + 7 - k for i in range(64)]))
        for half in 4, 2, 1:
            bits = builder.xor(bits, builder.lshr(bits, each(half)))
        out = builder.xor(out, builder.shl(builder.and_(bits, each(1)), each(k)))
    builder.ret(out)
    return function


@cache
def _emulated_gfni():
    """A second copy of the module. It names no file, so the real one's cache is left alone."""
    module = ModuleType("emulated_gfni")
    exec(compile(Path(gfni.__file__).read_bytes(), "<emulated>", "exec"), vars(module))
    assert module.declared is declared, "LLVM would abort on the real instruction"
    module.declared = _stand_in
    return module


def use_emulated_gfni(monkeypatch):
    monkeypatch.setattr(multiply, "gfni", _emulated_gfni())
    monkeypatch.setattr(multiply, "kernel_name", lambda: "gfni")


@cache
def emulated_affine():
    """A function that maps the 64 bytes at an address by one 8 x 8 matrix."""
    affine = _emulated_gfni()._affine
    return njit(lambda address, matrix: store(address, affine(load(address), splat(matrix))))
