"""What a device receives from `adaptive`, and what the result says of it."""

import pickle

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.providers.fake_provider import GenericBackendV2
from reference import bits, planted, proves_inconsistent, rank, times
from samplers import FunctionSampler, on_stim

import mod2vqls as mv

both_forms = pytest.mark.parametrize("simplify", [True, False])


def recording():
    measure, received = on_stim(), []

    def record(circuit, shots):
        received.append(circuit)
        return measure(circuit, shots)

    return FunctionSampler(record), received


def full_rank(n):
    rng = np.random.default_rng(0)
    return next(s for s in iter(lambda: planted(rng, n, n), None) if rank(s[0]) == n)


def classical_notes(result):
    return [note for note in result.notes if "classical" in note]


def test_simplified_the_last_circuit_spells_the_answer_and_a_note_says_so():
    sampler, received = recording()
    result = mv.solve(*full_rank(10), method="adaptive", backend=sampler)
    assert result.sent_circuit() == received[-1]
    assert result.sent_circuit().count_ops() == {"measure": 10, "x": result.x.sum()}
    simplified, spelled = classical_notes(result)
    assert "simplify=False" in simplified and "X gates" in spelled


def test_unsimplified_every_cnot_of_the_network_is_sent():
    (A, b), (sampler, received) = full_rank(10), recording()
    method = mv.Adaptive(simplify=False)
    result = mv.solve(A, b, method=method, backend=sampler)
    assert np.array_equal(times(A, result.x), b)
    described = [r.two_qubit_gates for r in mv.solve(A, b, method=method).history]
    described[-1] -= A.sum()  # The outputs are never read, so they are never sent.
    assert [circuit.num_nonlocal_gates() for circuit in received] == described
    assert result.sent_circuit().count_ops()["x"] == 1
    assert classical_notes(result) == []


@pytest.mark.filterwarnings("ignore:.*no QubitProperties")
def test_an_optimising_transpiler_keeps_the_network():
    device = GenericBackendV2(12, noise_info=False, seed=0)
    result = mv.solve(*full_rank(6), method=mv.Adaptive(simplify=False), backend=device)
    network = result.circuit().num_nonlocal_gates() - full_rank(6)[0].sum()
    assert result.sent_circuit().num_nonlocal_gates() == network > 0


@both_forms
@pytest.mark.parametrize("budget", range(1, 8))
def test_a_run_that_stops_midway_gives_the_circuit_really_sent(simplify, budget):
    (A, b), (sampler, received) = full_rank(6), recording()
    options = {"method": mv.Adaptive(simplify=simplify), "max_executions": budget}
    result = mv.solve(A, b, backend=sampler, **options)
    assert pickle.loads(pickle.dumps(result)).sent_circuit() == received[-1]
    assert bool(classical_notes(result)) == (simplify and budget > 1)
    simulated = mv.solve(A, b, **options)
    assert simulated.sent_circuit().num_nonlocal_gates() == simulated.history[-1].two_qubit_gates


@both_forms
@pytest.mark.parametrize("budget", range(5, 12))
def test_forgetting_a_wrong_probe_leaves_the_sent_circuit_alone(simplify, budget):
    measure, received = on_stim(), []

    def flip_once(circuit, shots):
        received.append(circuit)
        rows = measure(circuit, shots)
        rows[:, -1] ^= len(received) == 2
        return rows

    method, backend = mv.Adaptive(simplify=simplify), FunctionSampler(flip_once)
    result = mv.solve(*full_rank(5), method=method, backend=backend, max_executions=budget)
    assert result.sent_circuit() == received[-1]


@both_forms
def test_certificates(simplify):
    A, b = bits("110/011/101"), bits("111")
    result = mv.solve(A, b, method=mv.Adaptive(simplify=simplify), backend=recording()[0])
    assert proves_inconsistent(result.certificate, A, b)
    assert any("certificate" in note for note in classical_notes(result)) == simplify


def test_a_variational_circuit_is_given_bound():
    sampler, received = recording()
    result = mv.solve("101/110", "10", method="rotations", backend=sampler, seed=1)
    assert result.sent_circuit() == received[-1]
    with pytest.raises(mv.InputError, match="no circuit"):
        mv.solve("101/110", "10", method="gauss").sent_circuit()


@pytest.mark.filterwarnings("ignore::mod2vqls.SolverWarning")
def test_a_journal_of_one_form_never_answers_for_the_other(tmp_path):
    def jobs(simplify):
        sampler, received = recording()
        method = mv.Adaptive(simplify=simplify)
        mv.solve(*full_rank(4), method=method, backend=sampler, journal=tmp_path / "j")
        return len(received)

    assert [jobs(True), jobs(False), jobs(True), jobs(False)] == [5, 5, 0, 0]


@pytest.mark.parametrize("form", [[], ["--no-simplify"]])
@pytest.mark.parametrize(("which", "job"), [([], -1), (["--start"], 0), (["--probe", 4], 3)])
def test_the_command_exports_what_is_sent(cli, tmp_path, form, which, job):
    A, b = full_rank(5)
    mv.write(tmp_path / "A.txt", mv.System(A, b))
    sampler, received = recording()
    mv.solve(A, b, method=mv.Adaptive(simplify=not form), backend=sampler)
    flags = "--method", "adaptive", "--backend", "aer", "--sent", "-o", tmp_path / "c.qasm"
    assert cli("circuit", tmp_path / "A.txt", *flags, *form, *which)[0] == 0
    assert qasm2.load(tmp_path / "c.qasm") == received[job]


def test_no_simplify_names_its_method(cli, tmp_path):
    (tmp_path / "A.txt").write_text("a + b = 1\nb = 0\n")
    assert "method: adaptive" in cli("solve", tmp_path / "A.txt", "--no-simplify")[1]
    code, _, errors = cli("solve", tmp_path / "A.txt", "--no-simplify", "--method", "gauss")
    assert code == 2 and "--no-simplify does not apply" in errors
