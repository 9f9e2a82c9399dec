"""The block on chips whose qubits are not all coupled."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import CXGate, CZGate, ECRGate, RZGate, SXGate, XGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from qiskit_ibm_runtime.fake_provider import FakeCairoV2

import mod2vqls as mv
from mod2vqls.backends.devices.lookup import open_device
from mod2vqls.circuits.ansatz import make_ansatz
from mod2vqls.circuits.synthesis.routing import block as routing
from mod2vqls.circuits.synthesis.routing.chip import make_chip
from mod2vqls.circuits.synthesis.routing.line import gather
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.inputs.matrices import system_of

MAPS = {
    "line": CouplingMap.from_line(14),
    "grid": CouplingMap.from_grid(4, 4),
    "hexagons": CouplingMap.from_heavy_hex(3),
}


def pairs_of(name):
    return sorted({(min(edge), max(edge)) for edge in MAPS[name]})


def chip_of(name, errors=(), readings=()):
    couplings = dict.fromkeys(pairs_of(name), 0.005) | dict(errors)
    return make_chip(couplings, [dict(readings).get(q, 0.01) for q in range(MAPS[name].size())])


def matrix(m, n, density=0.5):
    return (np.random.default_rng([m, n]).random((m, n)) < density).astype(np.uint8)


def assert_computes(route, A, pairs):
    """By Stim: an X on input j spreads to that input's end, and to the outputs of column j."""
    assert {(min(gate), max(gate)) for gate in route.cnots} <= set(pairs)
    circuit = stim.Circuit()
    circuit.append("CX", [qubit for gate in route.cnots for qubit in gate])
    for start, column in zip(route.starts, np.vstack([np.eye(A.shape[1]), A]).T, strict=True):
        flip = stim.PauliString(20)
        flip[start] = "X"
        assert set(flip.after(circuit).pauli_indices()) == set(np.array(route.ends)[column > 0])
    assert len(set(route.ends)) == sum(A.shape)


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 7), (9, 2), (4, 4, 1), (7, 7, 0.15), (3, 2, 0)])
@pytest.mark.parametrize("bricks", [0, 2])
def test_a_route_computes_the_product(name, shape, bricks):
    route = routing.route(A := matrix(*shape), chip_of(name), bricks)
    assert_computes(route, A, pairs_of(name))
    if bricks:
        assert {(min(p), max(p)) for p in pairwise(route.starts)} <= set(pairs_of(name))


def test_columns_that_are_too_many_to_weigh_at_once(monkeypatch):
    monkeypatch.setattr("mod2vqls.circuits.synthesis.routing.undoing._MOST_IN_SIGHT", 30)
    assert_computes(routing.route(A := matrix(6, 5), chip_of("grid")), A, pairs_of("grid"))


@pytest.mark.parametrize("seed", range(10))
def test_inputs_are_gathered_from_anywhere(seed):
    line = np.array([0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10])
    homes = np.random.default_rng(seed).permutation(16)[: len(line)]
    route = routing.Route(homes.tolist(), gather(chip_of("grid"), homes, line), line.tolist())
    assert_computes(route, np.zeros((0, len(line))), pairs_of("grid"))


def test_bad_couplings_and_bad_readings_are_avoided():
    A = matrix(4, 4, 0.7)
    usual = routing.route(A, chip_of("grid"))
    assert routing.route(A, chip_of("grid")) == usual
    pair, qubit = tuple(sorted(usual.cnots[0])), usual.ends[-1]
    wary = routing.route(A, chip_of("grid", {pair: 1.0}, {qubit: 0.3}))
    assert_computes(wary, A, set(pairs_of("grid")) - {pair})
    assert qubit not in wary.ends


def test_no_route_where_the_system_or_the_ansatz_does_not_fit():
    star = make_chip({(0, 1): 0, (0, 2): 0, (0, 3): 0, (0, 4): 0, (5, 6): 0}, [0] * 7)
    assert routing.route(matrix(1, 4, 1), star) is not None
    assert routing.route(matrix(1, 4, 1), star, bricks=1) is None
    assert routing.route(matrix(2, 4, 1), star) is None


def test_a_wrong_route_is_never_given(monkeypatch):
    undo = routing.undo
    monkeypatch.setattr(routing, "undo", lambda *a: (u := undo(*a))._replace(cnots=u.cnots[:-1]))
    with pytest.raises(RuntimeError, match="does not compute Ax"):
        routing.route(matrix(3, 3, 1), chip_of("line"))


class Wired(GenericBackendV2):
    """A grid of 2 x 4, whose couplings have these gates in turn, each in one direction."""

    def __init__(self, *gates):
        super().__init__(8, seed=0)
        self._target = Target(num_qubits=8)
        for gate in RZGate(Parameter("a")), SXGate(), XGate(), Measure():
            self._target.add_instruction(gate, {(q,): None for q in range(8)})
        pairs = sorted(CouplingMap.from_grid(2, 4, bidirectional=False))
        pairs = [pair[::-1] if k % 4 == 1 else pair for k, pair in enumerate(pairs)]
        for k, gate in enumerate(gates):
            own = dict.fromkeys(pairs[k :: len(gates)], InstructionProperties(error=0.01))
            self._target.add_instruction(gate, own)


def trial_of(A, ansatz="rotations", swap_test=False):
    ansatz = make_ansatz(ansatz, A.shape[1])
    template = Template(*system_of(A, np.ones(len(A), int)), ansatz, swap_test)
    return Trial(template, np.random.default_rng(0).uniform(0.5, 2.5, ansatz.parameters))


def chances(circuit):
    measured = {
        circuit.find_bit(step.clbits[0]).index: circuit.find_bit(step.qubits[0]).index
        for step in circuit.data
        if step.name == "measure"
    }
    state = Statevector(circuit.remove_final_measurements(inplace=False))
    return state.probabilities([measured[bit] for bit in range(circuit.num_clbits)])


def assert_native(circuit, target):
    for step in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        assert step.name == "barrier" or target.instruction_supported(step.name, qubits)


def ring():
    circuit = QuantumCircuit(3)
    circuit.ry(Parameter("a"), 0)
    circuit.cx([0, 1, 2], [1, 2, 0])
    return circuit


@pytest.mark.parametrize("gates", [[ECRGate()], [CXGate(), ECRGate(), CZGate()]])
@pytest.mark.parametrize("kind", ["rotations", "brickwork", "ring", "swap test"])
def test_what_is_sent_is_native_and_measures_the_same(gates, kind):
    trial = {
        "ring": lambda: trial_of(matrix(3, 3, 0.8), ring()),
        "swap test": lambda: trial_of(matrix(2, 3, 0.8), swap_test=True),
    }.get(kind, lambda: trial_of(matrix(4, 4, 0.7), kind))()
    sent = open_device(backend := Wired(*gates), None, None).as_sent(trial).build()
    assert_native(sent, backend.target)
    assert np.allclose(chances(sent), chances(trial.build()))


@pytest.mark.parametrize("method", ["rotations", "brickwork", "adaptive"])
def test_cairo_mixes_its_gates(method):
    options = {"backend": "fake:cairo", "seed": 0, "max_executions": 8}
    result = mv.solve("1111/1110/0100/1110", "1010", method=method, **options)
    assert result.status == "solved"
    assert_native(result.sent_circuit(), FakeCairoV2().target)


def test_fewer_gates_than_qiskit():
    backend = GenericBackendV2(19, coupling_map=MAPS["hexagons"], noise_info=False, seed=0)
    trial = trial_of(matrix(9, 9))
    theirs = transpile(trial.template.circuit, backend, optimization_level=3, seed_transpiler=0)
    ours = open_device(backend, None, None).size(trial).two_qubit_gates
    assert ours <= 0.65 * theirs.count_ops()["cx"]


def test_a_run_routes_once_and_keeps_qiskit_s_circuit_if_that_is_cheaper(monkeypatch):
    calls, trial = [], trial_of(matrix(4, 4, 0.7))

    def wasteful(*arguments):
        calls.append(route := routing.route(*arguments))
        return route._replace(cnots=route.cnots * 9)

    monkeypatch.setattr("mod2vqls.circuits.laying.route", wasteful)
    device = open_device(Wired(CZGate()), None, None)
    sent = [device.as_sent(Trial(trial.template, trial.angles * k)).build() for k in (1, 2)]
    assert len(calls) == 1
    assert np.allclose(chances(sent[0]), chances(trial.build()))


@pytest.mark.parametrize("swap_test", [False, True])
def test_a_noisy_all_to_all_device_gets_a_short_block(swap_test):
    trial = trial_of(A := matrix(3, 4, 1), "brickwork", swap_test)
    paper = Trial(replace(trial.template, simplify=False), trial.angles)
    noisy, exact = (open_device(name, None, None) for name in ("noisy:0.01", "aer"))
    assert noisy.size(trial).two_qubit_gates == noisy.size(paper).two_qubit_gates - A.sum() + 6
    assert exact.size(trial) == exact.size(paper)
    assert np.allclose(chances(noisy.as_sent(trial).build()), chances(trial.build()))


@pytest.mark.parametrize("backend", ["noisy:0.01", "fake:guadalupe"])
def test_a_run_says_what_it_sent(backend):
    A, b, on = ["1111"] * 4, "1111", {"backend": backend, "seed": 0, "max_executions": 2}
    short, paper = (mv.solve(A, b, method=mv.Variational(simplify=s), **on) for s in (True, False))
    gates = short.history[0].two_qubit_gates
    assert paper.history[0].two_qubit_gates >= 16 > gates
    assert f"{gates} two-qubit gates were sent, where the paper's has 16" in " ".join(short.notes)
    assert "shortened" not in " ".join(paper.notes)
    assert short.circuit().count_ops()["cx"] == 16
    near = [mv.nearest(A, b, method="local", simplify=s, **on) for s in (True, False)]
    assert near[0].sent_circuit().num_nonlocal_gates() < 16
    assert near[1].sent_circuit().num_nonlocal_gates() >= 16


def test_a_journal_of_the_paper_s_gates_replays(tmp_path):
    on = {"backend": "noisy:0.01", "seed": 0, "max_executions": 6, "journal": tmp_path / "j"}
    runs = [
        mv.solve(["1111"] * 3, "111", method=mv.Variational(simplify=s), **on)
        for s in (False, True)
    ]
    assert [e.cost for e in runs[0].history] == [e.cost for e in runs[1].history]
    assert runs[0].two_qubit_gates == runs[1].two_qubit_gates


@pytest.mark.parametrize("method", ["rotations", "brickwork"])
def test_an_observable_follows_the_sent_circuit_s_layout(method):
    A, b = ["111", "110"], "10"
    run = mv.solve(A, b, method=method, backend="fake:manila", seed=1, max_executions=9)
    sent, cost = run.sent_circuit(), mv.circuits.cost(A, b)
    states = (Statevector(c.remove_final_measurements(False)) for c in (sent, run.circuit()))
    observables = cost.apply_layout(sent.layout), cost
    on_chip, plain = (s.expectation_value(o) for s, o in zip(states, observables, strict=True))
    assert on_chip == pytest.approx(plain)
    assert sent.layout.final_index_layout() != list(range(5))
