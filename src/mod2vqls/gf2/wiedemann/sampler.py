"""One round of block Wiedemann: random vectors from a sparse matrix's kernel.

Don Coppersmith, "Solving homogeneous linear equations over GF(2) via block Wiedemann algorithm".
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mod2vqls.gf2.bits import pack, word_count
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.matrix import Dense
from mod2vqls.gf2.wiedemann.checkpoint import Checkpoint
from mod2vqls.gf2.wiedemann.generator import find_generators
from mod2vqls.gf2.wiedemann.krylov import BlackBox, Operator, Stretch, advance, horner
from mod2vqls.support.digest import digest
from mod2vqls.support.parallel import AnyExecutor, Workers
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.types import Words

_EXTRA_TERMS = 6
_XORS_PER_TASK = 1_000_000_000
"""About a second's work: long beside sending the vectors, short enough for progress and Ctrl-C."""
_HORNER_STEPS = 8


@dataclass(frozen=True)
class Sampler:
    """Draws kernel vectors. What it draws depends on the seed and the block, on nothing else."""

    block: int
    sequences: int
    checkpoint: Checkpoint
    executor: AnyExecutor
    threads: int
    progress: Reporter

    def sample(self, matrix: BlackBox, attempt: int, wanted: int) -> tuple[Words, int]:
        """A block of about `wanted` uniform kernel vectors, and their count: fewer if unlucky."""
        most = min(self.block, 64 * word_count(wanted))
        shape = matrix.cols, self.block, attempt, most
        state = _Round(self.checkpoint, digest(*matrix.arrays(), shape)[:16])
        if "vectors" not in state:
            operator = Operator(matrix, self.block, [self.checkpoint.seed, attempt])
            if "coefficients" not in state:
                coefficients, count = find_generators(
                    self._sequence(operator, state),
                    most,
                    threads=self.threads,
                    progress=self.progress,
                )
                state.replace(coefficients=coefficients, count=count)
            vectors, count = self._kernel_part(matrix, self._evaluate(operator, state), state)
            state.replace(vectors=vectors, count=count)
        return state["vectors"], int(state["count"])

    def _sequence(self, operator: Operator, state: "_Round") -> Words:
        matrix, words = operator.matrix, self.block // 64
        length = 2 * -(-min(matrix.rows, matrix.cols) // self.block) + _EXTRA_TERMS
        terms = np.empty((length, self.block, words), np.uint64)
        if "terms" in state:
            done, vectors = len(state["terms"]), state["krylov"]
            terms[:done] = state["terms"]
        else:
            done, vectors = 0, operator.start()
        width = words // self.sequences
        parts = [slice(first, first + width) for first in range(0, words, width)]
        workers = Workers(self.executor, operator)
        longest = max(1, min(-(-length // 4), _XORS_PER_TASK // (matrix.nonzeros + 1)))
        while done < length:
            self.progress(Progress("Krylov sequence", done, length))
            steps, moved = min(longest, length - done), np.empty_like(vectors)
            stretches = [Stretch(part, vectors[:, part], steps) for part in parts]
            for stretch, (ends, new_terms) in workers.run(advance, stretches):
                moved[:, stretch.words] = ends
                terms[done : done + steps, :, stretch.words] = new_terms
            done, vectors = done + steps, moved
            self.checkpoint.products += steps * self.block
            state.replace(terms=terms[:done], krylov=vectors)
        return terms

    def _evaluate(self, operator: Operator, state: "_Round") -> Words:
        left, count = state["coefficients"], int(state["count"])
        total = len(left)
        shape = operator.matrix.cols, left.shape[1]
        sums: Words = state["sums"] if "sums" in state else np.zeros(shape, np.uint64)
        start = np.ascontiguousarray(operator.start().T)
        while len(left):
            self.progress(Progress("solutions", total - len(left), total))
            now, left, sums = left[:_HORNER_STEPS], left[_HORNER_STEPS:], sums.copy()
            horner(operator, start, sums, now)
            self.checkpoint.products += len(now) * count
            state.replace(coefficients=left, count=count, sums=sums)
        return sums

    def _kernel_part(self, matrix: BlackBox, sums: Words, state: "_Round") -> tuple[Words, int]:
        """The combinations of the candidates that A itself, and not only B, sends to zero."""
        count = int(state["count"])
        sums = np.ascontiguousarray(sums[:, : word_count(count)])
        self.checkpoint.products += count
        echelon = eliminate(Dense(matrix.times(sums), count))
        combinations = echelon.kernel(count - echelon.rank)
        return Dense(sums, count).times(pack(combinations.T)), len(combinations)


class _Round:
    """One round's share of the checkpoint."""

    def __init__(self, checkpoint: Checkpoint, key: str) -> None:
        self._checkpoint, self._prefix = checkpoint, f"{key}."

    def __contains__(self, name: str) -> bool:
        return self._prefix + name in self._checkpoint.arrays

    def __getitem__(self, name: str) -> Any:
        return self._checkpoint.arrays[self._prefix + name]

    def replace(self, **arrays: Any) -> None:
        """Swap the round's state in one assignment, so that Ctrl-C cannot leave half of it."""
        held = self._checkpoint.arrays.items()
        others = {name: array for name, array in held if not name.startswith(self._prefix)}
        self._checkpoint.arrays = others | {self._prefix + k: array for k, array in arrays.items()}
        self._checkpoint.save()
