"""A light solution for each of many syndromes: `Decoder`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from mod2vqls.api.problems import problem_of
from mod2vqls.decoding import EFFORTS, Answers, Engine, Weighing
from mod2vqls.errors import InputError
from mod2vqls.formats import read
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import as_seed, check_choice, check_integer, check_progress
from mod2vqls.inputs.batches import as_batch, matrix_or_row
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.inputs.weights import as_weights
from mod2vqls.support.machine import check_memory, usable_threads
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.types import Bits, Flags, Floats, Seed
from mod2vqls.system import System

_BYTES_AT_ONCE = 1 << 25


@dataclass(frozen=True, eq=False)
class Decoded:
    """What `Decoder.decode` found: a row or an entry for each shot. Nothing in it marks an answer
    as the lightest, though those of the table and of erasures are."""

    x: Bits
    """Checked against its syndrome; zero where `solved` is False."""
    solved: Flags
    """False only where there is no solution."""
    weights: Floats
    """Infinite where `solved` is False. A column of probability 1 adds nothing."""
    observables: Bits
    """Which of them x flips."""
    gaps: Floats = field(default_factory=lambda: np.empty(0))
    """How much heavier the best answer found with other observables is; infinite if none was
    found. It is an estimate, since a lighter one may exist."""
    notes: tuple[str, ...] = ()
    """Those of the `System`, such as how a circuit's error model was made."""

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"gaps": np.asarray(state["weights"]) + np.inf, **state})


class Decoder:
    """Finds light solutions of A x = b for many b, by belief propagation in vector lanes.

    >>> decoder = Decoder(["0001111", "0110011", "1010101"], probabilities=0.01)
    >>> decoder.decode([[1, 0, 1], [0, 0, 0]]).x.tolist()
    [[0, 0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, 0, 0]]

    Args:
        A: A matrix; or a `System` or Stim error model, which brings the next two if it has them.
        probabilities: One for all columns, or one for each. A column of probability 0 is never
            used, and one of probability 1 always is.
        observables: A matrix with a row for each logical observable. With it, columns that have
            the same checks and observables add their probabilities.
        weights: In place of probabilities, which weigh log((1 - p) / p). By default all are 1.
        effort: 'fast', 'balanced' or 'thorough'.
        seed: With one seed, a shot's answer does not depend on its batch or the threads.
        threads: The most to use; by default as in `Gauss`.
        progress: Called with a `Progress` of shots as a batch advances. A pickle leaves it out.
    """

    def __init__(
        self,
        A: object,
        probabilities: object = None,
        observables: object = None,
        *,
        weights: object = None,
        effort: str = "balanced",
        seed: Seed = 0,
        threads: int | None = None,
        progress: Reporter | None = None,
    ) -> None:
        check_choice("effort", effort, EFFORTS)
        check_progress(progress)
        self._progress = progress
        A = problem_of(A)
        if isinstance(A, System):
            probabilities = (
                A.probabilities if probabilities is None and weights is None else probabilities
            )
            observables = A.observables if observables is None else observables
        self._notes = A.notes if isinstance(A, System) else ()
        matrix = matrix_of(A)
        self._matrix, self._observables = (
            matrix.sparse(),
            _observables(observables, matrix.cols).sparse(),
        )
        self._weights = as_weights(weights, probabilities, matrix.cols)
        self._odds = weights is not None or probabilities is not None
        self._effort, self._seed = effort, as_seed(seed)
        self._threads = None if threads is None else check_integer("threads", threads)
        self._engine = Engine(self._matrix, self._observables, effort, self._seed)
        self._weighing = self._engine.weigh(self._weights, odds=self._odds)

    @classmethod
    def from_dem(
        cls,
        model: object,
        effort: str = "balanced",
        *,
        seed: Seed = 0,
        threads: int | None = None,
        progress: Reporter | None = None,
    ) -> Self:
        """From a `stim.DetectorErrorModel`, or the path of a .dem file. A column is an error."""
        system = (
            read(model, format="dem") if isinstance(model, str | os.PathLike) else System(model)
        )
        if system.probabilities is None:
            raise InputError("model must be a stim.DetectorErrorModel, or the path of a .dem file")
        return cls(system, effort=effort, seed=seed, threads=threads, progress=progress)

    def __repr__(self) -> str:
        shape = f"{self._matrix.rows} x {self._matrix.cols}, {self._observables.rows} observables"
        return f"Decoder({shape}, effort={self._effort!r}, seed={self._seed})"

    def __getstate__(self) -> dict[str, Any]:
        """Its arguments alone, so that a pickle outlives changes to how it works."""
        matrices = {"A": self._matrix.as_scipy(), "observables": self._observables.as_scipy()}
        options = {"effort": self._effort, "seed": self._seed, "threads": self._threads}
        weights = self._weights if self._odds else None
        return {**matrices, "weights": weights, "notes": self._notes, **options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        notes = state.pop("notes", ())
        Decoder.__init__(self, **state)
        self._notes = notes

    def decode(
        self, syndromes: object, probabilities: object = None, weights: object = None
    ) -> Decoded:
        """Decode a syndrome a row. A single syndrome gives fields without the axis of shots.

        `probabilities`, or `weights` such as log-likelihood ratios, replace the decoder's own: one
        row for the call, or a row for each shot.
        """
        batch, single = as_batch(syndromes, self._matrix.rows, "syndromes")
        out = self._answers(batch, probabilities, weights, self._matrix.cols)
        decoded = Decoded(*(each[0] for each in out) if single else out)
        return replace(decoded, notes=self._notes)

    def predict(
        self, syndromes: object, probabilities: object = None, weights: object = None
    ) -> Bits:
        """The observables of `decode` alone. Raises InputError at a syndrome with no solution."""
        batch, single = as_batch(syndromes, self._matrix.rows, "syndromes")
        out = self._answers(batch, probabilities, weights, 0)
        if not out.solved.all():
            shot = int(out.solved.argmin())
            raise InputError(f"no possible errors give the syndrome of shot {shot}, counted from 0")
        return out.observables[0] if single else out.observables

    def _answers(self, batch: Matrix, probabilities: object, weights: object, cols: int) -> Answers:
        shots, threads = batch.rows, usable_threads(self._threads)
        advice = "decode fewer at a time" + ", or use predict" * bool(cols)
        check_memory(
            shots * (cols + self._observables.rows + 17), f"holding {shots:,} answers", advice
        )
        x, observables = (np.zeros((shots, k), np.uint8) for k in (cols, self._observables.rows))
        out = Answers(x, np.zeros(shots, np.bool_), np.zeros(shots), observables, np.zeros(shots))
        for part, weighing in self._parts(shots, probabilities, weights):
            syndromes = batch.part(part.start, part.stop).packed()
            report = partial(self._report, part.start + len(syndromes), shots)
            self._engine.decode(
                syndromes, weighing, Answers._make(a[part] for a in out), threads, report
            )
            report(0)
        return out

    def _report(self, stop: int, shots: int, left: int) -> None:
        if self._progress is not None:
            self._progress(Progress("decoding", stop - left, shots))

    def _parts(
        self, shots: int, probabilities: object, weights: object
    ) -> Iterator[tuple[slice, Weighing]]:
        rows, cols, weighing = self._matrix.rows, self._matrix.cols, self._weighing
        given = self._weights
        if probabilities is not None or weights is not None:
            given = as_weights(weights, probabilities, cols, shots=shots)
            weighing = weighing if given.ndim == 2 else self._engine.weigh(given, odds=True)
        each = given.ndim == 2
        step = max(256, _BYTES_AT_ONCE // (60 * cols * each + 5 * rows + cols // 2 + 128))
        for top in range(0, shots, step):
            part = slice(top, top + step)
            yield part, self._engine.weigh(given[part], odds=True) if each else weighing


def predict_or_zero(decoder: Decoder, syndromes: Matrix) -> Decoded:
    """For streams and sinter: `decode`, with no columns in x."""
    return Decoded(*decoder._answers(syndromes, None, None, 0))


def _observables(value: object, cols: int) -> Matrix:
    if value is None or (isinstance(value, list | tuple) and not value):
        return matrix_of(np.zeros((0, cols), np.uint8))
    matrix = matrix_or_row(value, "observables")[0]
    if matrix.cols != cols:
        raise InputError(f"observables has {matrix.cols:,} columns, but A has {cols:,}")
    return matrix
