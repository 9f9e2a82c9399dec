"""Decode batches of syndromes: belief propagation on threads, elimination where that fails."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mod2vqls.gf2 import lanes
from mod2vqls.gf2.bits import pack, unpack
from mod2vqls.gf2.decoding.answers import Answers, check_answers
from mod2vqls.gf2.decoding.batch import Batch, Effort, empty_batch
from mod2vqls.gf2.decoding.graph import Model, Priors
from mod2vqls.gf2.decoding.relay import relay
from mod2vqls.gf2.light.form import solutions_of
from mod2vqls.gf2.light.stern import Walk
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.weights import weight_of
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.machine import allowed_threads
from mod2vqls.support.types import Bits, Floats, Indices, Words

EFFORTS = {
    "fast": Effort(solutions=6, returns=1, legs=120, patience=12, doubt=1, steps=20),
    "balanced": Effort(solutions=11, returns=3, legs=450, patience=50, doubt=1, steps=25),
    "thorough": Effort(solutions=64, returns=16, legs=600, patience=300, doubt=0, steps=25),
}

_WORTH_A_THREAD = 200_000
"""Edges times shots."""
_ORDERED_UP_TO = 1 << 24
"""Entries of a matrix that is eliminated whole, in the order of the beliefs."""
_SEARCH_A_LEG = 2000


class Engine:
    def __init__(self, matrix: Matrix, observables: Matrix, effort: str, seed: int) -> None:
        self.model = Model(matrix.sparse(), seed)
        self._observables = observables.sparse().transposed()
        self._effort, self._seed = EFFORTS[effort], seed

    def decode(
        self,
        syndromes: Words,
        weights: Floats,
        priors: Priors,
        out: Answers,
        threads: int | None = None,
    ) -> None:
        """Fill the zeroed `out`. `weights`, like `priors`, has one row or one for each shot."""
        batch = empty_batch(syndromes ^ priors.syndrome, self.model.nodes)
        with plain_interrupts():
            self._propagate(priors, batch, threads or allowed_threads())
            for shot, beliefs in self._stuck(priors, batch):
                allowed = priors.weights[shot % len(priors.weights)]
                x = self._eliminate(
                    unpack(batch.syndromes[shot], self.model.rows), allowed, beliefs
                )
                if x is not None:
                    batch.answers[shot], batch.solved[shot] = pack(x), True
            check_answers(
                self.model.by_column, self._observables, syndromes, weights, priors, batch, out
            )

    def _propagate(self, priors: Priors, batch: Batch, threads: int) -> None:
        graph, width, shots = self.model.graph, lanes.native_width(), np.arange(len(batch.solved))
        threads = min(
            threads, len(shots) // width, len(shots) * len(graph.row_nodes) // _WORTH_A_THREAD
        )
        stop = threading.Event()

        def work(share: Indices) -> None:
            for _ in relay(graph, priors, batch, share, self._effort, width):
                if stop.is_set():
                    return

        if threads <= 1:
            return work(shots)
        # Runs of 64 shots keep the threads' writes on cache lines of their own.
        turn = shots // min(64, len(shots) // threads) % threads
        with ThreadPoolExecutor(threads - 1) as pool:
            try:
                others = [pool.submit(work, shots[turn == k]) for k in range(1, threads)]
                work(shots[turn == 0])
                for other in others:
                    other.result()
            finally:
                stop.set()
        return None

    def _stuck(self, priors: Priors, batch: Batch) -> Iterator[tuple[int, Indices]]:
        """The shots that no leg solved, each with its beliefs after the first leg."""
        unsolved, width = np.flatnonzero(~batch.solved), lanes.native_width()
        for start in range(0, len(unsolved), width):
            shots = unsolved[start : start + width]
            own = (
                priors if len(priors.weights) == 1 else Priors._make(rows[shots] for rows in priors)
            )
            again = empty_batch(batch.syndromes[shots], self.model.nodes, with_beliefs=True)
            first_leg = self._effort._replace(legs=1)
            for _ in relay(self.model.graph, own, again, np.arange(len(shots)), first_leg, width):
                pass
            yield from zip(shots.tolist(), again.beliefs, strict=True)

    def _eliminate(self, b: Bits, weights: Floats, beliefs: Indices) -> Bits | None:
        """A solution on the likeliest nodes that have one; None only if no allowed nodes do."""
        order = np.argsort(beliefs, kind="stable")
        order = order[weights[order] < np.inf]
        x, count = np.zeros(len(weights), np.uint8), 0
        if len(order) * len(b) > _ORDERED_UP_TO:
            while count < len(order):
                count = max(count + count // 2, int(b.sum() + np.count_nonzero(beliefs < 0)), 2)
                matrix = self.model.by_node.take(order[:count]).transposed()
                x[order[:count]] = factorize(matrix, "the checks are too dense").solve_one(b)
                if np.array_equal(matrix.image(x[order[:count]]), b):
                    return x
            return None
        form = solutions_of(self.model.by_node.take(order).transposed(), b, np.arange(len(order)))
        if form is None:
            return None
        x[order] = form.vector(order[:0])
        walk = Walk(form, weights[order], self._seed % 2**63)
        lighter = walk.advance(weight_of(x, weights), _SEARCH_A_LEG * self._effort.legs)[0]
        x[order] = x[order] if lighter is None else lighter
        return x
