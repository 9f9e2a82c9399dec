"""`product`, `linear` and `solutions`, judged by Qiskit and Stim."""

import itertools
import subprocess
import sys

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

import mod2vqls as mv
from mod2vqls.circuits import linear, product, solutions
from mod2vqls.circuits.synthesis import search

CHIPS = {
    "none": None,
    "line": CouplingMap.from_line(9),
    "one way": CouplingMap.from_grid(3, 3, bidirectional=False),
    "pieces": CouplingMap([(0, 1), *((q, q + 1) for q in range(2, 10)), (4, 11)]),
}
STEANE = ["1010101", "0110011", "0001111"]


def matrix(m, n, density=0.5, seed=0):
    return (np.random.default_rng([m, n, seed]).random((m, n)) < density).astype(np.uint8)


def invertible(n):
    return next(M for seed in itertools.count() if mv.rank(M := matrix(n, n, seed=seed)) == n)


def pairs(circuit):
    gates = (step.qubits for step in circuit.data if step.name == "cx")
    return [tuple(circuit.find_bit(qubit).index for qubit in gate) for gate in gates]


def places(circuit, chip=None):
    """Where the values begin and end. Every gate must lie on the chip."""
    if chip is not None:
        assert {*map(frozenset, pairs(circuit))} <= {*map(frozenset, chip)}
    if circuit.layout is None:
        return [list(range(circuit.num_qubits))] * 2
    return circuit.layout.initial_index_layout(True), circuit.layout.final_index_layout()


def assert_computes(circuit, X, chip=None):
    starts, ends = places(circuit, chip)
    images = LinearFunction(circuit).linear[:, starts[: X.shape[1]]]
    assert np.array_equal(images[ends], X) and images.sum() == X.sum()
    assert circuit.size() == circuit.metadata["cnots"] <= circuit.metadata["plain_cnots"]
    assert circuit.depth() == circuit.metadata["cnot_depth"]


def block(A):
    return np.vstack([np.eye(A.shape[1], dtype=np.uint8), A])


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("minimize", ["gates", "depth"])
@pytest.mark.parametrize("relabel", [False, True])
def test_small_matrices(chip, minimize, relabel):
    how = {"backend": CHIPS[chip], "minimize": minimize, "relabel": relabel, "effort": "fast"}
    for M in [[1]], np.eye(4, dtype=int)[[1, 2, 3, 0]], invertible(3), invertible(8):
        circuit = linear(M, **how)
        assert_computes(circuit, np.array(M), CHIPS[chip])
        assert relabel or len({*map(tuple, places(circuit))}) == 1
    for A in matrix(1, 1, 1), matrix(2, 3, 0), matrix(2, 6), matrix(6, 2), matrix(4, 5, 0.8):
        assert_computes(product(A, **how), block(A), CHIPS[chip])


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("minimize", ["gates", "depth"])
def test_the_state_is_the_sum_of_all_solutions(chip, minimize):
    how = {"backend": CHIPS[chip], "minimize": minimize, "effort": "fast"}
    xs = np.arange(128)[:, None] >> np.arange(7) & 1
    for A in matrix(3, 7), matrix(5, 7, 0.3), matrix(12, 7), matrix(1, 7, 0):
        b, span = A @ xs[77] & 1, {tuple(u @ A & 1) for u in matrix(2000, len(A))}
        for circuit, wanted in [
            (solutions(A, b, **how), (xs @ A.T & 1 == b).all(axis=1)),
            (solutions(A, generator=True, **how), np.array([tuple(x) in span for x in xs])),
        ]:
            assert circuit.count_ops().keys() <= {"h", "x", "cx"}
            amplitudes = Statevector(circuit).data[
                xs @ (1 << np.array(places(circuit, CHIPS[chip])[1]))
            ]
            assert np.allclose(amplitudes, wanted / np.sqrt(wanted.sum()))
            assert "classically" in circuit.metadata["notes"][0]


@pytest.mark.parametrize("relabel", [False, True])
def test_past_one_word(relabel):
    circuit = linear(M := invertible(70), relabel=relabel, effort="fast")
    assert_computes(circuit, M)
    assert circuit.size() < 0.55 * circuit.metadata["plain_cnots"]
    # Few gates on many qubits leave a slope, so the beam undoes them.
    made, rng = QuantumCircuit(70), np.random.default_rng(0)
    for _ in range(40):
        made.cx(*rng.choice(70, 2, replace=False))
    circuit = linear(M := LinearFunction(made).linear, relabel=relabel, effort="fast")
    assert_computes(circuit, M)
    assert circuit.size() <= 40


@pytest.mark.parametrize(("m", "n", "density"), [(20, 130, 0.5), (130, 20, 0.5), (300, 300, 0.03)])
def test_large_blocks_have_fewer_gates_than_ones(m, n, density):
    circuit = product(A := matrix(m, n, density), effort="fast")
    assert_computes(circuit, block(A))
    assert circuit.size() < A.sum() == circuit.metadata["plain_cnots"]


def test_matrices_too_large_to_search():
    circuit = linear(M := invertible(210), relabel=True, effort="fast")
    assert_computes(circuit, M)
    assert "too large" in circuit.metadata["notes"][0]
    chip = CouplingMap.from_heavy_hex(5)
    assert_computes(linear(M := invertible(23), backend=chip, effort="fast"), M, chip)


def test_a_code_s_state_past_one_word():
    H = matrix(66, 140, 0.04)
    circuit, simulator = solutions(H, generator=True, effort="fast"), stim.TableauSimulator()
    for step in circuit.data:
        getattr(simulator, step.name)(*(circuit.find_bit(qubit).index for qubit in step.qubits))
    for letter, rows in (1, H), (3, mv.kernel(H)):
        paulis = (stim.PauliString((letter * row).tolist()) for row in rows)
        assert {simulator.peek_observable_expectation(pauli) for pauli in paulis} == {1}


def test_a_whole_code_gives_its_logical_states():
    strings = ["XXXX", "ZZII", "IIZZ"]
    for code in strings, mv.stabilizer_code(strings):
        zero, plus = (Statevector(solutions(code, generator=g)) for g in (True, False))
        assert zero.probabilities_dict(decimals=9) == {"0000": 0.5, "1111": 0.5}
        assert plus.probabilities_dict(decimals=9).keys() == {"0000", "0011", "1100", "1111"}


def test_every_matrix_on_three_qubits_gets_its_optimum():
    fewest, frontier = {(1, 2, 4): 0}, [(1, 2, 4)]
    for rows in frontier:
        for c, t in itertools.permutations(range(3), 2):
            if (new := (*rows[:t], rows[t] ^ rows[c], *rows[t + 1 :])) not in fewest:
                fewest[new] = fewest[rows] + 1
                frontier.append(new)
    for rows, gates in fewest.items():
        assert linear(np.array(rows)[:, None] >> np.arange(3) & 1, effort="fast").size() == gates


def test_known_sizes():
    assert solutions(STEANE, generator=True).metadata["cnots"] == 8
    assert solutions(STEANE, generator=True, minimize="depth").metadata["cnot_depth"] == 3
    assert linear(np.eye(5, dtype=int)[::-1], relabel=True, backend=CHIPS["line"]).size() == 0


@pytest.mark.parametrize("backend", [None, CouplingMap.from_line(6), "fake:manila"])
def test_qiskit_understands_the_layout(backend):
    circuit = linear(M := invertible(4), relabel=True, backend=backend, effort="fast")
    wanted = QuantumCircuit(circuit.num_qubits)
    wanted.append(LinearFunction(M), range(4))
    assert Operator.from_circuit(circuit) == Operator(wanted)
    circuit = product(A := matrix(2, 3, 0.9), backend=backend, effort="fast")
    paper = Operator(mv.circuits.matvec(A)).data
    assert np.allclose(Operator.from_circuit(circuit).data[:32, :8], paper[:, :8])


def test_a_given_circuit_never_grows():
    given = QuantumCircuit(9)
    for a in np.random.default_rng(0).integers(8, size=25).tolist():
        given.cx(a, a + 1)
    given.swap(0, 1)
    for chip in None, CHIPS["line"]:
        circuit = linear(given, backend=chip, effort="fast")
        assert_computes(circuit, LinearFunction(given).linear, chip)
        assert circuit.size() <= 28


def test_a_seed_replays():
    circuits = [linear(invertible(12), effort="fast", seed=seed) for seed in (1, 1, 2)]
    assert circuits[0] == circuits[1] != circuits[2]


def test_an_interrupt_gives_the_best_so_far():
    def impatient(progress):
        if progress.stage == "beam search":
            raise KeyboardInterrupt

    with pytest.warns(mv.SolverWarning, match="best circuit so far"):
        circuit = product(A := matrix(12, 12), progress=impatient)
    assert_computes(circuit, block(A))
    assert circuit.metadata["interrupted"] and circuit.size() < A.sum()


@pytest.mark.parametrize("function", [product, linear, solutions])
def test_a_wrong_circuit_is_never_given(monkeypatch, function):
    right = search.reduce
    monkeypatch.setattr(
        search, "reduce", lambda *a: (r := right(*a)) and r._replace(cnots=r.cnots[3:])
    )
    with pytest.raises(RuntimeError, match="does not compute"):
        function(matrix(6, 12) if function is solutions else invertible(8), effort="fast")


def with_a_hadamard():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    return circuit


@pytest.mark.parametrize(
    ("function", "A", "options", "message"),
    [
        (linear, ["11", "11"], {}, "singular, of rank 1"),
        (linear, ["110", "011"], {}, "must be square"),
        (linear, with_a_hadamard(), {}, "but it has h"),
        (solutions, ["11", "01", "11"], {"b": "100"}, "equations 1, 3 .* gives 0 = 1"),
        (solutions, STEANE, {"b": "100", "generator": True}, "no right-hand side"),
        (solutions, ["XZZXI", "IXZZX"], {}, "a CSS code is needed"),
        (solutions, ["XI", "ZI"], {}, "do not commute"),
        (product, STEANE, {"backend": "fake:manila"}, "needs 10 qubits, but fake:manila has 5"),
        (product, ["11"], {"backend": CouplingMap([(0, 1), (2, 3)])}, "in pieces.* has 2"),
        (product, ["11"], {"backend": [(0, 1)]}, "CouplingMap"),
        (product, ["11"], {"minimize": "time"}, "minimize"),
        (product, ["11"], {"effort": 3}, "effort"),
    ],
)
def test_refusals(function, A, options, message):
    with pytest.raises(mv.InputError, match=message):
        function(A, **options)


def test_a_target_and_a_back_end():
    backend = GenericBackendV2(9, coupling_map=CHIPS["line"], seed=0)
    for device in backend, backend.target:
        assert_computes(linear(M := invertible(5), backend=device, effort="fast"), M, CHIPS["line"])
    assert linear(M, backend=GenericBackendV2(7, seed=0), effort="fast").num_qubits == 7


def test_the_plug_in():
    config = HLSConfig(linear_function=[("mod2vqls", {"effort": "fast"})])
    source, chip, M = QuantumCircuit(8), CouplingMap.from_line(8), invertible(7)
    source.append(LinearFunction(M), [3, 1, 2, 0, 6, 5, 4])
    how = {"basis_gates": ["cx", "u"], "seed_transpiler": 0}
    assert transpile(source, hls_config=config, **how).size() == linear(M, effort="fast").size()
    ours, theirs = (
        transpile(source, coupling_map=chip, hls_config=c, **how) for c in (config, None)
    )
    assert Operator.from_circuit(ours) == Operator(source)
    assert len(pairs(ours)) < len(pairs(theirs))
    laid_out = HighLevelSynthesis(config, coupling_map=chip, use_qubit_indices=True)
    pinned = PassManager(laid_out).run(source)
    assert LinearFunction(pinned) == LinearFunction(source) and set(pairs(pinned)) <= set(chip)
    apart = QuantumCircuit(8)
    apart.append(LinearFunction(invertible(4)), [0, 1, 5, 7])
    assert LinearFunction(PassManager(laid_out).run(apart)) == LinearFunction(apart)


def test_loading_the_plug_in_is_light():
    code = "import sys, mod2vqls.transpiler; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_command(cli, tmp_path):
    mv.write(path := tmp_path / "m.txt", mv.System(M := invertible(5), "10110"))
    for flags, made in [
        ("--product", product(M)),
        ("--linear --relabel --minimize depth", linear(M, relabel=True, minimize="depth")),
        (
            "--solutions --generator --backend fake:guadalupe",
            solutions(M, None, True, backend="fake:guadalupe"),
        ),
        ("--solutions", solutions(M, "10110")),
    ]:
        for name in "c.stim", "c.qasm":
            code, _, said = cli("circuit", path, *flags.split(), "-o", tmp_path / name)
            assert code == 0 and f"construction has {made.metadata['plain_cnots']} in" in said
        assert ("classically" in said) == ("--solutions" in flags)
        assert (" ".join(map(str, places(made)[1])) in said) == (made.layout is not None)
        assert qasm2.load(tmp_path / "c.qasm").count_ops() == made.count_ops()
        written = stim.Circuit.from_file(tmp_path / "c.stim")
        targets = [t.value for step in written if step.name == "CX" for t in step.targets_copy()]
        assert targets == [*itertools.chain(*pairs(made))] and written.num_qubits == made.num_qubits


def test_the_paper_s_block_on_a_chip(cli, tmp_path):
    mv.write(path := tmp_path / "m.txt", mv.System(A := matrix(3, 3, 0.9), "101"))
    words = "--matvec", "--backend", "fake:guadalupe", "-o", tmp_path / "c.qasm"
    code, _, said = cli("circuit", path, *words)
    starts, ends = ([*map(int, line.split()[5:])] for line in said.splitlines()[-2:])
    whole = LinearFunction(circuit := qasm2.load(tmp_path / "c.qasm")).linear
    assert code == 0 and circuit.num_qubits == 16
    assert np.array_equal(whole[ends][:, starts], LinearFunction(mv.circuits.matvec(A)).linear)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--product --generator", "goes with --solutions"),
        ("--relabel", "goes with --product"),
        ("--linear --shots 5", "--shots does not apply"),
        ("--product --sent", "never sent alone"),
        ("--start -o c.stim", "has measure, ry"),
    ],
)
def test_flags_that_do_not_apply(cli, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    mv.write("m.txt", mv.System(invertible(3), "101"))
    code, _, said = cli("circuit", "m.txt", *flags.split())
    assert code == 2 and message in said and not (tmp_path / "c.stim").exists()
