"""Grow a circuit by one qubit at a time, which works at sizes where the beam finds no slope.

A new qubit's value is a sum of values that the others hold at some time, so its fewest gates are a
lightest solution (de Brugiere, Baboulin, Valiron, Martiel and Allouche, "Quantum CNOT circuits
synthesis for NISQ architectures using the syndrome decoding problem").
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mod2vqls.circuits.synthesis.route import Route
from mod2vqls.circuits.synthesis.sums import lightest_sums, trace
from mod2vqls.gf2.bits import identity, pack, word_count
from mod2vqls.support.types import Bits, Indices, Words

_MOST_RIVALS = 24
"""The qubits that compete to be next. Each more takes as long, and gains ever less."""
_RIVALS_SHARE = 200
"""A rival is tried if it can have so many passes over the values on offer."""


class _Offer(NamedTuple):
    """Values, a column each, and where a new gate can read or write each."""

    values: Words
    times: Indices
    """The gate before which the new one goes."""
    qubits: Indices


def block_by_wires(
    A: Bits, work: int, rng: np.random.Generator, tick: Callable[[float], None]
) -> Route:
    """`work` is about the nanoseconds to spend, and `tick` hears the share that is done."""
    (m, n), rows, ones = A.shape, pack(A), csr_array(A.astype(np.int32))
    waiting = np.argsort(A.sum(axis=1), kind="stable").tolist()
    cnots, inputs = np.zeros((0, 2), np.int64), np.arange(n)
    start = np.vstack([identity(n), np.zeros((m, word_count(n)), np.uint64)])
    for done in range(m):
        tick(done / m)
        offer = _held(cnots, start.copy(), inputs)
        rivals = waiting[: _rivals(offer, work // m)]
        sums = lightest_sums(offer.values, rows[rivals].T, n, work // m, rng)
        best = int(np.argmin([len(terms) for terms in sums]))
        row, terms = waiting.pop(best), sums[best]
        if len(bare := terms[terms < n]) > 2:
            # The inputs that a later row shares are added first, so that it can read their sum.
            shared = ones @ np.bincount(bare, minlength=n)
            heir = max(waiting, key=shared.__getitem__, default=row)
            terms = np.append(bare[np.argsort(1 - A[heir, bare], kind="stable")], terms[terms >= n])
        gates = np.column_stack([offer.qubits[terms], np.full(len(terms), n + row)])
        cnots = np.insert(cnots, offer.times[terms], gates, axis=0)
    return Route(inputs.tolist(), [(c, t) for c, t in cnots.tolist()], list(range(n + m)))


def square_by_wires(
    M: Bits,
    corner: int,
    begin: Callable[[Bits], Route],
    work: int,
    rng: np.random.Generator,
    tick: Callable[[float], None],
) -> Route:
    """`begin` gives the circuit of an invertible corner. Each further qubit is then a control in
    the first half of the circuit, and a target in the second."""
    n, table = len(M), _Tableau(M)
    for _ in range(corner):
        table.pivot(*table.pivots(1, 1, rng)[0])
    first = begin(M[np.ix_(table.rows, table.cols)])
    table.rows = [table.rows[k] for k in np.argsort(first.ends)]
    cnots = np.array(first.cnots, np.int64).reshape(-1, 2)
    for k in range(corner, n):
        tick((k - corner) / (n - corner))
        # Qubit q begins as input cols[q] and ends as output rows[q]. Both offers are in outputs.
        half, qubits, share = len(cnots) // 2, np.arange(k), work // (2 * (n - corner))
        late = _held(cnots[half:][::-1].copy(), identity(k), qubits)
        late = late._replace(times=len(cnots) - late.times)
        effects = identity(k)
        _held(cnots[half:][::-1, ::-1].copy(), effects, qubits)
        early = _held(cnots[:half][::-1, ::-1].copy(), effects, qubits)
        early = early._replace(times=half - early.times)
        pivots = table.pivots(_rivals(late, share), _rivals(early, share), rng)
        (rows, i), (cols, j) = (np.unique(side, return_inverse=True) for side in pivots.T)
        reads = lightest_sums(late.values, table.in_outputs(rows).T, k, share, rng)
        writes = lightest_sums(early.values, _packed(M, table.rows, cols).T, k, share, rng)
        best = int(np.argmin([len(reads[a]) + len(writes[b]) for a, b in zip(i, j, strict=True)]))
        read, write = reads[i[best]], writes[j[best]]
        gates = [(k, q) for q in early.qubits[write]] + [(q, k) for q in late.qubits[read]]
        times = np.append(early.times[write], late.times[read])
        cnots = np.insert(cnots, times, np.array(gates, np.int64).reshape(-1, 2), axis=0)
        table.pivot(*pivots[best])
    found = Route([], [(c, t) for c, t in cnots.tolist()], np.argsort(table.rows).tolist())
    return found.renamed(table.cols)._replace(starts=list(range(n)))


def _held(cnots: Indices, values: Words, qubits: Indices) -> _Offer:
    """The values of these qubits before the CNOTs, and what each CNOT writes."""
    history = np.empty((values.shape[1], len(qubits) + len(cnots)), np.uint64)
    history[:, : len(qubits)] = values[qubits].T
    trace(cnots, values, history, len(qubits))
    times = np.append(np.zeros_like(qubits), 1 + np.arange(len(cnots)))
    return _Offer(history, times, np.append(qubits, cnots[:, 1]))


def _rivals(offer: _Offer, work: int) -> int:
    return int(np.clip(work // (_RIVALS_SHARE * offer.values.size), 1, _MOST_RIVALS))


def _packed(M: Bits, rows: list[int], cols: Indices) -> Words:
    return pack(np.ascontiguousarray(M[rows][:, cols].T))


class _Tableau:
    """M with the inputs `cols` exchanged for the outputs `rows`."""

    def __init__(self, M: Bits) -> None:
        self._table = M.copy()
        self._column_of = np.full(len(M), -1)
        self.rows: list[int] = []
        self.cols: list[int] = []

    def pivots(self, most_rows: int, most_cols: int, rng: np.random.Generator) -> Indices:
        """Some (output, input) pairs that would keep the corner invertible."""
        rows = rng.permutation(np.flatnonzero(self._column_of < 0))[:most_rows]
        cols = rng.permutation(np.setdiff1d(np.arange(len(self._table)), self.cols))
        cols = cols[self._table[np.ix_(rows, cols)].any(axis=0)][:most_cols]
        i, j = np.nonzero(self._table[np.ix_(rows, cols)])
        return np.column_stack([rows[i], cols[j]])

    def pivot(self, i: int, j: int) -> None:
        row, holders = self._table[i].copy(), np.flatnonzero(self._table[:, j])
        row[j] = 0
        self._table[holders[holders != i]] ^= row
        self._column_of[i] = j
        self.rows.append(int(i))
        self.cols.append(int(j))

    def in_outputs(self, rows: Indices) -> Words:
        """These rows' share of the corner's inputs, as sums of the corner's outputs."""
        return pack(np.ascontiguousarray(self._table[np.ix_(rows, self._column_of[self.rows])]))
