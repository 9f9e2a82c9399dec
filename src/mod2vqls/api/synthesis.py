"""`circuits.product`, `circuits.linear` and `circuits.solutions`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, cast

import numpy as np

from mod2vqls.api.algebra import matmul, rank, rref
from mod2vqls.api.codes import css_sides, holds_operators
from mod2vqls.api.problems import system_or_same
from mod2vqls.api.solving import solve
from mod2vqls.circuits import matvec
from mod2vqls.circuits.block import append_cnots, blank_circuit
from mod2vqls.circuits.laying import set_layout
from mod2vqls.circuits.synthesis.effort import ALLOWANCES, Contest
from mod2vqls.circuits.synthesis.route import Route
from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.search import find_block, find_square, find_state
from mod2vqls.errors import InputError, SolverWarning
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import as_seed, check_choice, check_progress
from mod2vqls.inputs.foreign import is_instance
from mod2vqls.inputs.matrices import matrix_of, system_of
from mod2vqls.support.caller import warn
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.machine import check_memory
from mod2vqls.support.progress import Reporter, unreported
from mod2vqls.support.types import Bits, Indices, Seed
from mod2vqls.system import System

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit import Operation
    from qiskit.transpiler import CouplingMap, Target

INTERRUPTED = "the search was interrupted, so this is the best circuit so far"
_UNSEARCHED = "the matrix is too large for a search at this effort"
_CLASSICAL = "the solutions were found classically, by elimination: the circuit only prepares them"
_MOST_NAMED = 12


def product(
    A: object,
    *,
    backend: object = None,
    relabel: bool = False,
    minimize: str = "gates",
    effort: str = "balanced",
    seed: Seed = 0,
    progress: Reporter | None = None,
) -> QuantumCircuit:
    """|x>|0> to |x>|Ax> in few CNOTs, with the qubits of `matvec`. The outputs must start at zero.

    The circuit is multiplied out and compared with A, and has no more gates than the plain
    construction, whose size is in its `metadata`. Ctrl-C gives the best so far, with a warning.

    >>> product(["1111", "1110", "0111"]).size()
    7

    Args:
        backend: A name, a `BackendV2`, a `Target` or a `CouplingMap`. Every CNOT then lies on a
            coupling, and `circuit.layout` says where each qubit begins and ends.
        relabel: Let a value end on another qubit, as `circuit.layout` then says. On a chip,
            `product` and `solutions` always may.
        minimize: 'gates' or 'depth'.
        effort: 'fast', 'balanced' or 'thorough'. It is counted, so a seed replays a search.
    """
    job, matrix = _Job(minimize, effort, seed, progress), matrix_of(A)
    size, chip = _device(backend, matrix.rows + matrix.cols)
    job.run(lambda: find_block(job.contest, matrix, chip))
    return job.circuit({"qx": matrix.cols, "qy": matrix.rows}, size, relabel)


def linear(
    M: object,
    *,
    backend: object = None,
    relabel: bool = False,
    minimize: str = "gates",
    effort: str = "balanced",
    seed: Seed = 0,
    progress: Reporter | None = None,
) -> QuantumCircuit:
    """|x> to |Mx> in few CNOTs, for an invertible M. The options are those of `product`.

    M may also be a `LinearFunction`, or a circuit of CNOTs and swaps to shorten.

    >>> linear(["100", "110", "111"]).size()
    2
    """
    job, given = _Job(minimize, effort, seed, progress), None
    if is_instance(M, "qiskit", "QuantumCircuit"):
        M, given = _read_circuit(M)
    square = _invertible(matrix_of(M, name="M"))
    size, chip = _device(backend, len(square))
    job.run(lambda: find_square(job.contest, square, chip, relabel=relabel, given=given))
    return job.circuit({"q": len(square)}, size, relabel)


def solutions(
    A: object,
    b: object = None,
    generator: bool = False,
    *,
    backend: object = None,
    relabel: bool = False,
    minimize: str = "gates",
    effort: str = "balanced",
    seed: Seed = 0,
    progress: Reporter | None = None,
) -> QuantumCircuit:
    """|0> to the uniform sum of all x with Ax = b, in H, X and few CNOTs. b is 0 by default.

    With `generator` it is the sum of the span of A's rows: for a CSS code's Hx, its logical zero.
    A whole CSS code gives its logical plus, or with `generator` its logical zero.
    The state is found classically, by elimination, so the circuit solves nothing. The options are
    those of `product`.

    >>> dict(solutions(["110", "011"]).count_ops())
    {'cx': 2, 'h': 1}
    """
    job = _Job(minimize, effort, seed, progress)
    if generator and b is not None:
        raise InputError("generator=True gives the span of the rows, which has no right-hand side")
    if holds_operators(A := system_or_same(A, "A")):
        if b is not None:
            raise InputError("A is a quantum code, whose state takes no right-hand side")
        A, state = (css_sides(A)[0], "zero") if generator else (css_sides(A)[1], "plus")
        job.notes.append(
            f"A is a CSS code: this is its logical {state}, with every sign taken as +"
        )
    elif isinstance(A, System) and A.kind == "generator" and not generator:
        job.notes.append("the file calls A a generator, but its rows are taken as equations")
    if generator or (b is None and not (isinstance(A, System) and A.b is not None)):
        b = np.zeros((A := matrix_of(A)).rows, np.uint8)
    matrix, rhs = system_of(A, b)
    size, chip = _device(backend, matrix.cols)
    P, columns, x = _span(matrix) if generator else _solution_set(matrix, rhs)
    job.notes.append(_CLASSICAL)
    job.run(lambda: find_state(job.contest, P, chip))
    found = job.contest.best
    found = found._replace(ends=[found.ends[k] for k in np.argsort(columns)])
    if chip is None:
        found = found.renamed(np.argsort(found.ends).tolist())
    job.contest.best = found._replace(starts=[])
    return job.circuit({"q": matrix.cols}, size, relabel, found.starts, np.flatnonzero(x))


def matvec_on(A: object, backend: object) -> QuantumCircuit:
    """The paper's block. On a chip Qiskit routes it, since the outputs may hold anything."""
    circuit = matvec(A)
    size, chip = _device(backend, circuit.num_qubits)
    if chip is None:
        return circuit
    from qiskit import transpile
    from qiskit.transpiler import CouplingMap

    couplings = CouplingMap(chip.names[np.column_stack([chip.tail, chip.head])].tolist())
    for qubit in sorted(set(range(size or 0)) - set(couplings.physical_qubits)):
        couplings.add_physical_qubit(qubit)
    return transpile(
        circuit, coupling_map=couplings, basis_gates=["cx"], optimization_level=1, seed_transpiler=0
    )


def for_transpiler(
    function: Operation,
    device: CouplingMap | Target | None,
    qubits: Sequence[int] | None,
    options: Mapping[str, object],
) -> QuantumCircuit:
    """A `LinearFunction`'s circuit on its own qubits, which are the device's `qubits` if laid out.

    Before that it takes the shape of a part of the device, which Qiskit's layout then finds. On
    qubits that are not connected it is left for Qiskit to route.
    """
    from qiskit.transpiler import CouplingMap, Target

    minimize, effort = str(options.get("minimize", "gates")), str(options.get("effort", "balanced"))
    contest = _Job(minimize, effort, cast("Seed", options.get("seed", 0)), None).contest
    M, given, chip = _invertible(matrix_of(function, name="M")), None, None
    if function.original_circuit is not None:
        given = _read_circuit(function.original_circuit)[1]
    if qubits is not None and isinstance(device, Target):
        device = device.build_coupling_map()
    if qubits is not None and device is not None:
        place = {qubit: k for k, qubit in enumerate(qubits)}
        device = CouplingMap([(place[a], place[b]) for a, b in device if {a, b} <= place.keys()])
    with suppress(InputError):
        chip = _device(device, len(M))[1]
    find_square(contest, M, chip, relabel=False, given=given, pinned=qubits is not None)
    index = {qubit: k for k, qubit in enumerate(contest.best.starts)}
    circuit = blank_circuit({"q": len(M)}, {})
    append_cnots(circuit, [(index[c], index[t]) for c, t in contest.best.cnots])
    return circuit


class _Job:
    def __init__(self, minimize: str, effort: str, seed: Seed, progress: Reporter | None) -> None:
        check_choice("minimize", minimize, ("gates", "depth"))
        check_choice("effort", effort, tuple(ALLOWANCES))
        check_progress(progress)
        self._seed, self.notes = as_seed(seed), list[str]()
        self.contest = Contest(
            effort, depth=minimize == "depth", seed=self._seed, progress=progress or unreported
        )

    def run(self, search: Callable[[], None]) -> None:
        try:
            with plain_interrupts():
                search()
        except KeyboardInterrupt:
            if not self.contest.is_open:
                raise
            self.notes.append(INTERRUPTED)
            warn(INTERRUPTED, SolverWarning)
        else:
            if self.contest.best.cnots and not self.contest.searched:
                self.notes.append(_UNSEARCHED)

    def circuit(
        self,
        registers: dict[str, int],
        size: int | None,
        relabel: bool,
        plus: list[int] | None = None,
        flipped: Indices | None = None,
    ) -> QuantumCircuit:
        """`plus` are qubits to turn first, and `flipped` values to flip last."""
        found, plain, virtual = self.contest.best, self.contest.plain, blank_circuit(registers, {})
        circuit = virtual if size is None else blank_circuit({"q": size}, {})
        for qubit in sorted(plus or ()):
            circuit.h(qubit)
        append_cnots(circuit, found.cnots)
        for value in () if flipped is None else flipped:
            circuit.x(found.ends[value])
        if relabel or size is not None:
            set_layout(circuit, found, virtual.qubits)
        circuit.metadata = {
            "cnots": len(found.cnots),
            "cnot_depth": found.depth(),
            "plain_cnots": len(plain.cnots),
            "plain_cnot_depth": plain.depth(),
            "seed": self._seed,
            "interrupted": INTERRUPTED in self.notes,
            "notes": self.notes,
        }
        return circuit


def _device(backend: object, needed: int) -> tuple[int | None, Chip | None]:
    if backend is None:
        return None, None
    from mod2vqls.backends.devices.coupling import couplings_of

    return couplings_of(backend, needed)


def _invertible(matrix: Matrix) -> Bits:
    n, instead = matrix.cols, "circuits.product computes Mx on further qubits"
    if matrix.rows != n:
        raise InputError(f"M is {matrix.rows} x {n}, but in place it must be square; {instead}")
    check_memory(4 * n * n, f"a circuit in place on {n:,} qubits", instead)
    if (found := rank(matrix)) < n:
        raise InputError(
            f"M is singular, of rank {found:,} and not {n:,}, and no circuit loses a bit; "
            + instead
        )
    return unpack(matrix.packed(), n)


def _read_circuit(circuit: QuantumCircuit) -> tuple[object, Route | None]:
    """Its matrix and, if it holds only CNOTs and swaps, its gates."""
    from qiskit.circuit.exceptions import CircuitError
    from qiskit.circuit.library import LinearFunction

    try:
        function = LinearFunction(circuit)
    except (CircuitError, ValueError) as error:
        others = ", ".join(sorted(circuit.count_ops().keys() - {"cx", "swap", "barrier"}))
        raise InputError(f"M must be a circuit of CNOTs and swaps, but it has {others}") from error
    cnots, qubits = [], list(range(circuit.num_qubits))
    for step in circuit.data:
        if step.name in ("cx", "swap"):
            a, b = (circuit.find_bit(qubit).index for qubit in step.qubits)
            cnots += [(a, b), (b, a), (a, b)][: 1 if step.name == "cx" else 3]
        elif step.name != "barrier":
            return function, None
    return function, Route(qubits, cnots, qubits)


def _span(matrix: Matrix) -> tuple[Bits, Indices, Bits]:
    """P such that the set is (u, Pu) + x for all u; the columns in that order; and x."""
    R, pivots = rref(matrix)
    rest, G = np.setdiff1d(np.arange(matrix.cols), pivots), unpack(matrix.packed(), matrix.cols)
    _require(np.array_equal(matmul(G[:, pivots], R), G))
    P = np.ascontiguousarray(R[:, rest].T)
    return P, np.append(pivots, rest), np.zeros(matrix.cols, np.uint8)


def _solution_set(matrix: Matrix, b: Bits) -> tuple[Bits, Indices, Bits]:
    """As `_span`."""
    R, pivots = rref(matrix.with_column(b))
    if matrix.cols in pivots:
        rows = np.flatnonzero(np.asarray(solve(matrix, b, method="classical").certificate)) + 1
        named = ", ".join(map(str, rows[:_MOST_NAMED])) + ", ..." * (len(rows) > _MOST_NAMED)
        raise InputError(
            f"the system has no solution to prepare: adding up its equations {named} "
            "(counted from 1) gives 0 = 1"
        )
    free, x = np.setdiff1d(np.arange(matrix.cols), pivots), np.zeros(matrix.cols, np.uint8)
    basis = np.zeros((len(free), matrix.cols), np.uint8)
    x[pivots], basis[:, pivots], basis[np.arange(len(free)), free] = R[:, -1], R[:, free].T, 1
    _require(matrix.solved_by(np.vstack([x, basis ^ x]), b))
    return np.ascontiguousarray(R[:, free]), np.append(free, pivots), x


def _require(holds: bool) -> None:
    if not holds:
        raise RuntimeError("the state does not match its matrix; please report this")
