"""Integer arithmetic on bits that are sums of unknowns.

A *form* is such a sum, held as an int: its bit 0 is the constant term, and its bit j + 1 says
whether unknown j is a term. So the forms 0 and 1 are those constants, and XOR adds two forms.

`Forms` is an integer in two's complement, lowest bit first. Its last form is the sign, which
repeats for ever as in a Python int, and the others make up its width. Forms are shared and never
copied, so a shift or a mask costs the same however many unknowns there are.
"""

from functools import lru_cache
from typing import TypeAlias

from mod2vqls.support.machine import check_memory

Forms: TypeAlias = tuple[int, ...]

_ALWAYS_FITS = 1 << 16
_BYTES_A_BIT = 64
"""A reference in each of the tuples and lists that a few operations hold at once."""


class NotLinear(Exception):
    """A bit of the result would hold a product of unknowns."""


def form_bytes(unknowns: int) -> int:
    """The most that one form takes: Python keeps 30 bits in four bytes."""
    return 32 + 4 * unknowns // 30


def check_width(width: int, unknowns: int = 0) -> None:
    """Refuse a width that would not fit, with a form of its own for each bit if `unknowns`."""
    if width > _ALWAYS_FITS:
        what = f"a word of {width:,} bits" if width < 1 << 64 else "a word of over 2^64 bits"
        advice = "check the shifts and widths, and mask a word that keeps growing"
        each = _BYTES_A_BIT + (2 * form_bytes(unknowns) if unknowns else 0)
        check_memory(width * each, what, advice)


def constant(value: int) -> Forms:
    return _short_constant(value) if value.bit_length() <= 256 else _constant(value)


def _constant(value: int) -> Forms:
    sign = int(value < 0)
    size = (~value if sign else value).bit_length()
    check_width(size)
    digits = f"{value & (1 << size) - 1 | 1 << size:b}"
    return (*map(int, digits[:0:-1]), sign)


_short_constant = lru_cache(maxsize=1024)(_constant)


def evaluate(a: Forms, point: int) -> int:
    """The integer, where the constant and the unknowns have the bits of `point`."""
    digits = "".join("01"[(form & point).bit_count() & 1] for form in reversed(a))
    return int(digits, 2) - (int(digits[0]) << len(a))


def is_constant(a: Forms) -> bool:
    return max(a) <= 1


def trimmed(a: Forms) -> Forms:
    """Without the top bits that only repeat the sign."""
    size, sign = len(a), a[-1]
    while size > 1 and a[size - 2] == sign:
        size -= 1
    return a[:size]


def extended(a: Forms, size: int) -> Forms:
    """With at least `size` forms."""
    return a + a[-1:] * (size - len(a))


def aligned(a: Forms, b: Forms) -> "zip[tuple[int, int]]":
    return zip(extended(a, len(b)), extended(b, len(a)), strict=True)


def shifted_left(a: Forms, count: int) -> Forms:
    check_width(len(a) - 1 + count)
    return (0,) * count + a


def shifted_right(a: Forms, count: int) -> Forms:
    return a[count:] or a[-1:]


def selected(a: Forms, places: range) -> Forms:
    """The bits in those places, none of which is negative."""
    check_width(max(0, (places.stop - places.start) // places.step))
    top = len(a) - 1
    return (*(a[min(place, top)] for place in places), 0)


def inverted(a: Forms) -> Forms:
    return tuple(form ^ 1 for form in a)


def xor(a: Forms, b: Forms) -> Forms:
    # Python would copy a form to add zero to it.
    return trimmed(tuple([p ^ q if p and q else p or q for p, q in aligned(a, b)]))


def masked(a: Forms, mask: Forms) -> Forms:
    """The AND with a constant that is not negative, and as wide as that."""
    return tuple([p if kept else 0 for p, kept in zip(extended(a, len(mask)), mask, strict=False)])


def both(a: Forms, b: Forms) -> Forms:
    if not b[-1] and is_constant(b):
        return masked(a, b)
    if not a[-1] and is_constant(a):
        return masked(b, a)
    return trimmed(tuple([_majority(0, p, q) for p, q in aligned(a, b)]))


def either(a: Forms, b: Forms) -> Forms:
    return trimmed(tuple([_majority(1, p, q) if p and q else p or q for p, q in aligned(a, b)]))


def total(a: Forms, b: Forms, carry: int = 0) -> Forms:
    forms = []
    for p, q in aligned(a, b):
        form = p ^ q if p and q else p or q
        forms.append(form ^ carry if carry else form)
        carry = _majority(carry, p, q)
    return trimmed((*forms, a[-1] ^ b[-1] ^ carry))


def difference(a: Forms, b: Forms) -> Forms:
    return total(a, inverted(b), 1)


def product(a: Forms, b: Forms) -> Forms:
    if not is_constant(b):
        a, b = b, a
        if not is_constant(b):
            raise NotLinear
    if not any(a[1:]) and not a[-1]:
        return tuple([a[0] if bit else 0 for bit in b])
    if b[-1]:
        return difference((0,), product(a, difference((0,), b)))
    terms = (shifted_left(a, place) for place, bit in enumerate(b) if bit)
    forms = next(terms, (0,))
    for term in terms:
        forms = total(forms, term)
    return forms


def quotient(a: Forms, b: Forms) -> Forms:
    if is_constant(a) and is_constant(b):
        return constant(evaluate(a, 1) // evaluate(b, 1))
    return shifted_right(a, _exponent(b))


def remainder(a: Forms, b: Forms) -> Forms:
    if is_constant(a) and is_constant(b):
        return constant(evaluate(a, 1) % evaluate(b, 1))
    return selected(a, range(_exponent(b)))


def _exponent(divisor: Forms) -> int:
    if not any(divisor):
        raise ZeroDivisionError("integer division or modulo by zero")
    if not is_constant(divisor) or divisor[-1] or divisor.count(1) > 1:
        raise NotLinear
    return divisor.index(1)


def _majority(p: int, q: int, r: int) -> int:
    """It is linear exactly when two of the three are equal or opposite.

    With a constant among them it is the AND or the OR of the others.
    """
    if p in (q, r):
        return p
    if q == r or p ^ q == 1:
        return r
    if p ^ r == 1:
        return q
    if q ^ r == 1:
        return p
    raise NotLinear
