"""The unknowns that words are made of, and what `==` makes of two words."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from uuid import UUID, uuid4

from mod2vqls.inputs.words import refusals
from mod2vqls.inputs.words.forms import Forms, aligned
from mod2vqls.support.text import counted


@dataclass(frozen=True)
class Unknowns:
    """Those of one call of `unknowns`. Copies and pickles of its words still belong together."""

    widths: tuple[int, ...]
    count: int
    call: UUID = field(default_factory=uuid4)

    def names(self) -> list[str]:
        return [f"w{k}_{bit}" for k, width in enumerate(self.widths) for bit in range(width)]

    def check_same(self, other: "Unknowns") -> None:
        if self is not other and self.call != other.call:
            raise refusals.Refusal(refusals.MIXED)


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Equality:
    """Two words that are to be equal, for `equations`."""

    unknowns: Unknowns
    left: Forms
    right: Forms

    @property
    def rows(self) -> int:
        """One for each bit of the wider side, and one if the signs may differ; never none."""
        width = max(len(self.left), len(self.right)) - 1
        return max(1, width + (self.left[-1] != self.right[-1]))

    def sums(self) -> Iterator[tuple[int, int]]:
        """For each row a form, and the bit that it must equal."""
        for _, (p, q) in zip(range(self.rows), aligned(self.left, self.right), strict=False):
            yield (p, q) if q <= 1 else (p ^ q, 0)

    def __repr__(self) -> str:
        return f"<equality of {counted(self.rows, 'bit')}>"

    __bool__ = __eq__ = __ne__ = refusals.refusing(refusals.DECISION)
