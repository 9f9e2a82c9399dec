"""Equations written as ordinary integer code: `unknowns` and `equations`."""

from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_integer
from mod2vqls.inputs.words.rows import Rows, equalities_in
from mod2vqls.inputs.words.word import Word, new_words
from mod2vqls.system import System

__all__ = ["Word", "equations", "unknowns"]


def unknowns(*widths: int) -> tuple[Word, ...]:
    """A word of unknown bits for each width. Make all the words of one problem in one call.

    >>> x, y = unknowns(8, 4)
    >>> (x << 2 ^ y).value("10000000" "0100")
    6

    Raises:
        InputError: A width is no positive whole number, or the words would not fit in memory.
    """
    if not widths:
        raise InputError("unknowns takes the width of each word, as in x, y = mv.unknowns(32, 32)")
    return new_words([check_integer("a word's width", width) for width in widths])


def equations(*equalities: object) -> System:
    """The system that says that each equality of words holds.

    It has a row for each bit of each equality, and a column for each unknown bit, in order and
    lowest bit first. The column of bit j of the k-th word is named `wk_j`. `A` is sparse if it is
    large and mostly zero.

    >>> x, y = unknowns(2, 1)
    >>> system = equations(x ^ y << 1 == 1, y == 1)
    >>> system.A.tolist(), system.b.tolist(), system.names
    ([[1, 0, 0], [0, 1, 1], [0, 0, 1]], [1, 0, 1], ('w0_0', 'w0_1', 'w1_0'))

    Args:
        equalities: Each is `word == word`, `word == integer`, or an iterable of equalities. A plain
            True or False, which is left when both sides were constants, is the row 0 = 0 or 0 = 1.

    Raises:
        InputError: There is no equality, something else is among them, their words come from two
            calls of `unknowns`, or the system would not fit in memory.
    """
    rows = Rows()
    for equality in equalities_in(equalities):
        rows.add(equality)
    A, b = rows.finish()
    if not len(b):
        raise InputError("equations was given no equality; a generator can be used only once")
    return System(A, b, rows.unknowns.names() if rows.unknowns else ())
