"""What a word cannot do, and the way round each."""

from collections.abc import Callable
from typing import NoReturn

from mod2vqls.errors import InputError


class Refusal(InputError, TypeError):
    """A TypeError too, which is what Python's own protocols expect of an unfit operand."""


_GUESS = "or give one side a known value, and solve once for each guess of it"
_CARRIES = (
    "is not linear here, since a carry depends on two unknown bits. It works where the possible "
    "ones do not overlap; the lowest bit alone is (x ^ y) & 1, and a sum modulo 2 is ^"
)
_POWERS = "is linear only by a constant, positive power of two; for polynomials, use shifts and ^"

AND = f"& of two unknown bits is not linear: mask with a constant, {_GUESS}"
OR = f"| of two unknown bits is not linear: mask the words so that they do not overlap, {_GUESS}"
PLUS = f"+ {_CARRIES}"
MINUS = f"- {_CARRIES}"
NEGATIVE = "- of a word is linear only for a single bit, as in -(x & 1); ~x flips every bit"
TIMES = (
    "* is linear only by a power of two, or for a single bit and a constant, as in (x & 1) * K; "
    "for a product without carries, XOR the shifts of the word"
)
QUOTIENT = f"// {_POWERS}"
REMAINDER = f"% {_POWERS}"
DIVISION = "/ gives a fraction, which a word cannot hold: use // or >>"
POWER = "** of a word is not linear: for a known base and one bit, write 1 ^ bit * (base ^ 1)"
SHIFT = "a shift by an unknown count is not linear: solve once for each count"
ORDER = (
    "<, <=, >, >=, min and max of a word are not linear: equate its top bits, as x >> 8 == 0 does "
    "for x < 256, or test the solutions afterwards"
)
UNEQUAL = (
    "!= is not an equation: for one bit, use == with the other value; for more, gather several "
    "solutions and test them afterwards"
)
TRUTH = (
    "if, while, and, or, not and bool() need a word's value, which is unknown: in place of "
    "`if x & 1: y ^= K`, write `y ^= (x & 1) * K`"
)
DECISION = (
    "an equality of words is neither true nor false yet, so if, and, in, bool() and == on lists "
    "cannot use it: give each one to mv.equations. In place of `if x & 1 == 1: y ^= K`, write "
    "`y ^= (x & 1) * K`"
)
INDEX = (
    "a word cannot be an index, a key or a number for int(), bin(), bytes() or NumPy, since its "
    "value is unknown. If a table is linear, as a CRC's is, XOR together x[i] * table[1 << i]. "
    "For a parity use x.parity(), and after solving use x.value(result.x)"
)
BIT_COUNT = "bit_count() of a word is not linear, but its lowest bit is: use x.parity()"
BIT_LENGTH = "bit_length() of a word is not linear: len(x) is the most that it can be"
TO_BYTES = "to_bytes() needs a word's value, which is unknown: byte i is x >> 8 * i & 0xFF"
MIXED = (
    "these words come from two calls of mv.unknowns: make them all in one, as in "
    "x, y = mv.unknowns(32, 32)"
)


def signed(what: str) -> Refusal:
    return Refusal(
        f"{what} is not defined for a word that may be negative, as after ~ or -: "
        "mask it first, as in ~x & 0xFF"
    )


def refusing(message: str) -> Callable[..., NoReturn]:
    """A method that always refuses."""

    def refuse(*_: object, **__: object) -> NoReturn:
        raise Refusal(message)

    return refuse
