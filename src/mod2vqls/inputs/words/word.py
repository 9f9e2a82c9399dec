"""The word: Python's integer operators, on bits that are unknown."""

from __future__ import annotations

import operator
import reprlib
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import suppress
from itertools import accumulate
from typing import SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from mod2vqls.errors import InputError
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.inputs.words import dtypes, forms, refusals
from mod2vqls.inputs.words.dtypes import IntType
from mod2vqls.inputs.words.equality import Equality, Unknowns
from mod2vqls.inputs.words.forms import Forms
from mod2vqls.inputs.words.refusals import Refusal, refusing
from mod2vqls.support.machine import check_memory
from mod2vqls.support.text import counted

Operand: TypeAlias = "SupportsIndex | np.bool_"
_Operator: TypeAlias = "Callable[[Word, Operand], Word]"


def _operators(
    work: Callable[[Forms, Forms], Forms], symbol: str, refusal: str = ""
) -> tuple[_Operator, _Operator]:
    """An operator and its reflection."""

    def method(reflected: bool) -> _Operator:
        def operate(self: Word, other: Operand) -> Word:
            a, b = self._forms, self._operand(other, symbol)
            try:
                return self._result(work(b, a) if reflected else work(a, b), other)
            except forms.NotLinear:
                raise Refusal(refusal) from None

        return operate

    return method(False), method(True)


class Word:
    """An integer whose bits are sums of unknown bits. `unknowns` makes the first ones.

    It acts as a Python int, sign and all, under every operation that stays linear, and raises
    `InputError` at any other. `==` gives an equality for `equations`. `x[i]` is bit i, counted
    from the lowest, and `x[i:j]` is the word of bits i to j - 1. `len(x)` is the width: that of
    the last mask or slice, or else up to the highest bit that can be 1. Like an int, it takes the
    type of a NumPy integer that it meets, and wraps from then on.
    """

    __slots__ = ("_dtype", "_forms", "_unknowns")
    __array_ufunc__ = None  # NumPy's integers then leave their operators to ours.

    def __init__(self, unknowns: Unknowns, bits: Forms, dtype: IntType = None) -> None:
        self._unknowns, self._forms, self._dtype = unknowns, bits, dtype

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        for name, value in {"_dtype": None, **state[1]}.items():
            setattr(self, name, value)

    def value(self, x: object) -> int:
        """What it comes to when the unknown bits are `x`, such as a result's `x`."""
        count = self._unknowns.count
        try:
            bits = as_vector(x, count, "x")
        except InputError as error:
            given = f"an array of shape {x.shape}" if isinstance(x, np.ndarray) else reprlib.repr(x)
            raise InputError(
                f"value takes a solution of {counted(count, 'bit')}, such as result.x, not {given}"
                + ": no solution was found, and result.status says why" * (x is None)
            ) from error
        point = int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
        return forms.evaluate(self._forms, point << 1 | 1)

    def parity(self) -> Word:
        """The XOR of its bits: `bit_count() & 1` of an int."""
        total = 0
        for form in filter(None, self._unsigned("parity()")):
            total ^= form
        return self._with((total, 0))

    __xor__, __rxor__ = _operators(forms.xor, "^")
    __and__, __rand__ = _operators(forms.both, "&", refusals.AND)
    __or__, __ror__ = _operators(forms.either, "|", refusals.OR)
    __add__, __radd__ = _operators(forms.total, "+", refusals.PLUS)
    __sub__, __rsub__ = _operators(forms.difference, "-", refusals.MINUS)
    __mul__, __rmul__ = _operators(forms.product, "*", refusals.TIMES)
    __floordiv__, __rfloordiv__ = _operators(forms.quotient, "//", refusals.QUOTIENT)
    __mod__, __rmod__ = _operators(forms.remainder, "%", refusals.REMAINDER)

    def __divmod__(self, other: Operand) -> tuple[Word, Word]:
        return self // other, self % other

    def __rdivmod__(self, other: Operand) -> tuple[Word, Word]:
        return other // self, other % self

    def __lshift__(self, count: Operand) -> Word:
        # XOR with its own shift can double the forms that a word holds, again and again.
        forms.check_width(len(self._forms) - 1, self._unknowns.count)
        return self._result(forms.shifted_left(self._forms, self._count(count, "<<")), count)

    def __rshift__(self, count: Operand) -> Word:
        return self._result(forms.shifted_right(self._forms, self._count(count, ">>")), count)

    def __rlshift__(self, other: Operand) -> Word:
        return Word(self._unknowns, self._operand(other, "<<"), dtypes.dtype_of(other)) << self

    def __rrshift__(self, other: Operand) -> Word:
        return Word(self._unknowns, self._operand(other, ">>"), dtypes.dtype_of(other)) >> self

    def __invert__(self) -> Word:
        return self._result(forms.inverted(self._forms))

    def __neg__(self) -> Word:
        try:
            return self._result(forms.difference((0,), self._forms))
        except forms.NotLinear:
            raise Refusal(refusals.NEGATIVE) from None

    def __pos__(self) -> Word:
        return self

    def __abs__(self) -> Word:
        self._unsigned("abs()")
        return self

    def __eq__(self, other: object) -> Equality:  # type: ignore[override]
        return Equality(self._unknowns, self._forms, self._operand(other, "=="))

    def __getitem__(self, key: SupportsIndex | slice) -> Word:
        if not isinstance(key, slice):
            place = self._place(key)
            if place < 0:
                raise IndexError(f"bit {key} is not in a word of {counted(len(self), 'bit')}")
            return self._with((self._forms[min(place, len(self._forms) - 1)], 0))
        step = 1 if key.step is None else operator.index(key.step)
        lowest = -1 if step < 0 else 0
        ends = key.start, key.stop
        start, stop = (None if end is None else max(lowest, self._place(end)) for end in ends)
        if step == 0:
            raise InputError("a slice's step cannot be zero")
        if step == 1 and stop is None:
            return self._with(self._forms) >> (start or 0)
        if step < 0:
            start = len(self) - 1 if start is None else start
            places = range(start, -1 if stop is None else stop, step)
        else:
            places = range(start or 0, len(self) if stop is None else stop, step)
        return self._with(forms.selected(self._forms, places))

    def __len__(self) -> int:
        return len(self._unsigned("the width, which len() and counting from the top need,"))

    def __iter__(self) -> Iterator[Word]:
        return (self._with((form, 0)) for form in self._unsigned("a loop over the bits"))

    def __bool__(self) -> bool:
        return bool(self._known(refusals.TRUTH))

    def __index__(self) -> int:
        return self._known(refusals.INDEX)

    def __array__(self, dtype: DTypeLike | None = None, copy: object = None) -> NDArray[np.generic]:
        """NumPy would otherwise take it for a list of its bits, also when it is an index."""
        if dtype is None or np.dtype(dtype) != object:
            return np.array(self.__index__(), dtype)
        holder = np.empty((), object)
        holder[()] = self
        return holder

    def __repr__(self) -> str:
        sign = " and a sign" if self._forms[-1] else ""
        return f"<Word of {counted(len(self._forms) - 1, 'bit')}{sign}>"

    __hash__ = refusing(refusals.INDEX)
    __ne__ = refusing(refusals.UNEQUAL)
    __lt__ = __le__ = __gt__ = __ge__ = refusing(refusals.ORDER)
    __truediv__ = __rtruediv__ = refusing(refusals.DIVISION)
    __pow__ = __rpow__ = refusing(refusals.POWER)
    bit_count = refusing(refusals.BIT_COUNT)
    bit_length = refusing(refusals.BIT_LENGTH)
    to_bytes = refusing(refusals.TO_BYTES)

    def _with(self, bits: Forms) -> Word:
        return Word(self._unknowns, bits)

    def _result(self, bits: Forms, other: object = 0) -> Word:
        """Of an operator on it and `other`, from what Python's ints would give."""
        dtype = other._dtype if isinstance(other, Word) else dtypes.dtype_of(other)
        if dtype is None and self._dtype is None:
            return Word(self._unknowns, bits)
        dtype = dtypes.common((self._forms, self._dtype), (self._operand(other, ""), dtype))
        return Word(self._unknowns, dtypes.wrapped(bits, dtype), dtype)

    def _operand(self, other: object, symbol: str) -> Forms:
        if isinstance(other, Word):
            self._unknowns.check_same(other._unknowns)
            return other._forms
        return forms.constant(other if type(other) is int else _integer(other, symbol))

    def _count(self, count: Operand, symbol: str) -> int:
        if isinstance(count, Word):
            self._unknowns.check_same(count._unknowns)
            count = count._known(refusals.SHIFT)
        places = count if type(count) is int else _integer(count, symbol)
        if places < 0:
            raise InputError(f"negative shift count in {symbol} {places}")
        return places

    def _place(self, index: SupportsIndex) -> int:
        place = operator.index(index)
        return place + len(self) if place < 0 else place

    def _known(self, refusal: str) -> int:
        """Its value, if every unknown has cancelled or been masked away."""
        if not forms.is_constant(self._forms):
            raise Refusal(refusal)
        return forms.evaluate(self._forms, 1)

    def _unsigned(self, what: str) -> Forms:
        if self._forms[-1]:
            raise refusals.signed(what)
        return self._forms[:-1]


def _integer(value: object, symbol: str) -> int:
    if isinstance(value, np.bool_):
        return int(value)
    if isinstance(value, Equality):
        raise Refusal(refusals.DECISION)
    if isinstance(value, SupportsIndex) and not getattr(value, "ndim", 0):
        with suppress(TypeError):
            return int(operator.index(value))
    advice = "; take its entries one by one" if isinstance(value, Sized) else ""
    if isinstance(value, bytes | bytearray):
        advice = "; int.from_bytes makes one"
    raise Refusal(f"{symbol} with a word takes an integer, not {reprlib.repr(value)}{advice}")


def new_words(widths: Sequence[int]) -> tuple[Word, ...]:
    """Words whose bits are the unknowns, in order."""
    count = sum(widths)
    what = f"working with {count:,} unknown bits" if count < 1 << 64 else "such a width"
    # Their own forms are half as long as the longest; a word made from them has another set.
    check_memory(2 * count * forms.form_bytes(count), what, "for so many, build a sparse matrix")
    unknowns = Unknowns(tuple(widths), count)
    return tuple(
        Word(unknowns, (*(2 << j for j in range(end - width, end)), 0))
        for width, end in zip(widths, accumulate(widths), strict=True)
    )
