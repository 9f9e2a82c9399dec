"""The constructions that need no search: a gate for each one, and elimination."""

import numpy as np

from mod2vqls.circuits.synthesis.route import Cnots, Route, check_buildable
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.types import Bits, Indices


def plain_block(ones: Sparse) -> Route:
    """The paper's block, in as few layers as its gates allow.

    The gates are the edges of a bipartite graph and a layer is one colour of an edge colouring,
    for which the largest degree suffices (Konig's theorem).
    """
    import rustworkx

    gates = list(zip(ones.indices.tolist(), (ones.row_of_each() + ones.cols).tolist(), strict=True))
    if gates:
        graph = rustworkx.PyGraph()
        graph.extend_from_edge_list(gates)
        layers = rustworkx.graph_bipartite_edge_color(graph)
        gates = [gates[edge] for edge in sorted(range(len(gates)), key=layers.__getitem__)]
    return Route(list(range(ones.cols)), gates, list(range(ones.cols + ones.rows)))


def gauss_jordan(M: Bits) -> Route:
    """The textbook circuit for an invertible M, with each value left on its own qubit."""
    M, qubits, undone = M.copy(), list(range(len(M))), list[tuple[int, int]]()
    for j in qubits:
        if not M[j, j]:
            undone.append((i := j + int(M[j:, j].argmax()), j))
            M[j] ^= M[i]
        others = _others(M[:, j], j)
        M[others] ^= M[j]
        undone += [(j, i) for i in others.tolist()]
        check_buildable(len(undone))
    return Route(qubits, undone[::-1], qubits)


def sparse_elimination(M: Bits) -> Route:
    """Clear the lightest column by rows, and its lightest row by columns. Values end anywhere."""
    M, qubit, pivots = M.copy(), [0] * len(M), np.zeros(len(M), bool)
    weights, front, back = M.sum(axis=0, dtype=np.int64), Cnots(), Cnots()
    for _ in range(len(M)):
        j = int(np.where(pivots, len(M) + 1, weights).argmin())
        rows = np.flatnonzero(M[:, j])
        i = int(rows[np.count_nonzero(M[rows], axis=1).argmin()])
        cols = np.flatnonzero(M[i])
        weights[cols] += len(rows) - 2 * np.count_nonzero(M[np.ix_(rows, cols)], axis=0)
        M[rows] ^= M[i].copy()
        pivots[j], qubit[i] = True, j
        back += [(i, row) for row in rows.tolist() if row != i]
        front += [(col, j) for col in cols.tolist() if col != j]
    return Route(list(range(len(M))), front + [(qubit[c], qubit[t]) for c, t in back[::-1]], qubit)


def patel_markov_hayes(M: Bits) -> Route:
    """Qiskit's, for a matrix that is too large to search."""
    from qiskit.synthesis import synth_cnot_count_full_pmh

    circuit, qubits = synth_cnot_count_full_pmh(M.astype(bool)), list(range(len(M)))
    index = {qubit: k for k, qubit in enumerate(circuit.qubits)}
    return Route(qubits, [(index[s.qubits[0]], index[s.qubits[1]]) for s in circuit.data], qubits)


def inverse_of(M: Bits) -> Bits:
    Y = np.eye(len(M), dtype=np.uint8)
    for control, target in reversed(gauss_jordan(M).cnots):
        Y[target] ^= Y[control]
    return Y


def _others(line: Bits, own: int) -> Indices:
    return np.flatnonzero(line & (np.arange(len(line)) != own))
