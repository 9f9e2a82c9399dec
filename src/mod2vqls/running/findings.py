"""What a run is after, and the checked answers that it holds. All answers pass through here."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mod2vqls.gf2.bits import filled, pack, transposed, unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.spanned import Span
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Words

_FEW_BITS = 1 << 16
_BYTES_A_FINDING = 400


@dataclass(frozen=True, eq=False)
class Goal:
    matrix: Matrix
    b: Bits
    count: int | None = 1
    """How many vectors; None asks for a whole basis."""
    nonzero: bool = False
    independent: bool = False
    """A search for independent kernel vectors, with b = 0, and not merely distinct solutions."""

    @cached_property
    def bars_zero(self) -> bool:
        """Whether the zero vector solves the system but is not wanted."""
        return (self.nonzero or self.independent) and not self.b.any()

    def __post_init__(self) -> None:
        if self.independent:  # So many exist whatever the rank is.
            self.reachable(max(0, self.matrix.cols - self.matrix.rows), at_once=True)

    def reachable(self, nullity: int, *, at_once: bool = False) -> int:
        """How many of the wanted vectors exist, in a consistent system of this nullity.

        Raises InputError if they would not fit, found `at_once` or one by one.
        """
        exist = nullity if self.independent else (1 << min(nullity, 62)) - self.bars_zero
        count = exist if self.count is None else min(self.count, exist)
        cols = self.matrix.cols
        check_memory(
            count * (1.25 * cols if at_once else 2.25 * cols + _BYTES_A_FINDING),
            f"holding {count:,} vectors of {cols:,} bits",
            f"ask for fewer with {'count= (--count)' if self.independent else 'solutions='}",
        )
        return count


class Findings:
    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.wanted = goal.count
        """Lowered by a method that learns how many there are."""
        self.count = 0
        self.certificate: Bits | None = None
        self.nullity: int | None = None
        """Set by a method that learns the rank for sure."""
        self._batches: list[Bits] = []
        self._seen, self._span = set[bytes](), Span()
        self._targets: dict[int, tuple[Words, Words]] = {}

    @property
    def complete(self) -> bool:
        return self.certificate is not None or self.count == self.wanted

    def vectors(self) -> Bits:
        if len(self._batches) == 1:
            return self._batches[0]
        return np.vstack([np.zeros((0, self.goal.matrix.cols), np.uint8), *self._batches])

    def matching(self, xs: Words, ys: Words, shots: int) -> Words:
        """A bit for each shot whose outputs equal b, unless its inputs are a barred zero vector."""
        if shots not in self._targets:
            self._targets = {shots: (filled(self.goal.b, shots), pack(np.ones(shots, np.uint8)))}
        b, every_shot = self._targets[shots]
        matches: Words = every_shot & ~np.bitwise_or.reduce(ys ^ b, initial=0)
        return matches & np.bitwise_or.reduce(xs, initial=0) if self.goal.bars_zero else matches

    def offer(self, xs: Words, shots: int) -> int:
        """Check every measured x, keep the new solutions, and count the shots that solve."""
        solving = self.matching(xs, self.goal.matrix.times(xs), shots)
        hits = int(np.bitwise_count(solving).sum())
        if hits and not self.complete:
            self._keep(_chosen(xs, solving, shots))
        return hits

    def commonest(self, xs: Words, shots: int) -> Bits | None:
        """The solution that most of these shots measured, if any did."""
        rows = _chosen(xs, self.matching(xs, self.goal.matrix.times(xs), shots), shots)
        for row, _ in Counter(map(bytes, rows)).most_common(1):
            return unpack(np.frombuffer(row, np.uint64), len(xs))
        return None

    def accept(self, vectors: Bits) -> None:
        """Check and keep the whole answer of a classical method, distinct by construction."""
        if not self.takes(vectors):
            raise RuntimeError("a computed solution failed its check")

    def takes(self, vectors: Bits) -> bool:
        """Likewise, for an answer that may be none."""
        goal = self.goal
        barred = goal.bars_zero and not vectors.any(axis=1).all()
        if barred or not goal.matrix.solved_by(vectors, goal.b):
            return False
        self._batches, self.count = [vectors], len(vectors)
        return True

    def refute(self, y: Bits) -> bool:
        """Keep y as the certificate if it is one."""
        if self.goal.matrix.refuted_by(y, self.goal.b):
            self.certificate = y
        return self.certificate is not None

    def _keep(self, rows: Words) -> None:
        for row in rows:
            if self.complete:
                return
            if (
                self._span.grows_by(row)
                if self.goal.independent
                else row.tobytes() not in self._seen
            ):
                self._seen.add(row.tobytes())
                self._batches.append(unpack(row[None], self.goal.matrix.cols))
                self.count += 1


def _chosen(xs: Words, marks: Words, shots: int) -> Words:
    """The x of each marked shot, a packed row each."""
    chosen = np.flatnonzero(unpack(marks, shots))
    if len(xs) * shots <= _FEW_BITS:
        return pack(unpack(xs, shots).T[chosen])
    rows: Words = transposed(xs, shots)[chosen]
    return rows
