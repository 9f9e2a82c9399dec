import subprocess
import warnings

import numpy as np
import pytest
from reference import bits

import mod2vqls as mv
from mod2vqls.backends.noisy import fallback

A, b = bits("10/11"), bits("11")
AT_THE_SOLUTION = mv.Variational(cost="swap", initial=[np.pi, 0], shots=60)
NOISY = mv.Noisy(0.02)


@pytest.fixture
def slow(monkeypatch):
    """By the estimate, each pass through the circuit takes about a third of a second."""
    monkeypatch.setattr(fallback, "_SECONDS_AN_ENTRY", 1e-4)
    monkeypatch.setattr(fallback, "fits_in_memory", lambda _: False)


def test_the_swap_test_reads_its_errors():
    method = mv.Variational(cost="swap", initial=[np.pi, 0], shots=4000)
    run = mv.solve(A, b, method=method, backend=mv.Noisy(0, 0, 0.1), max_executions=1, seed=0)
    assert run.history[0].cost == pytest.approx(0.2, abs=0.03)
    assert next(iter(run.counts())) == "10"


def test_a_long_simulation_warns_first_and_reports_its_shots(slow):
    events = []
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda message, *_, **__: events.append(str(message))
        options = {"backend": NOISY, "max_executions": 1, "seed": 0}
        run = mv.solve(A, b, method=AT_THE_SOLUTION, progress=events.append, **options)
    warning, *shots, last = events
    assert "takes Aer, on 7 qubits: roughly" in warning
    assert [(event.stage, event.total) for event in shots[:3]] == [("shots of execution 1", 60)] * 3
    assert 0 == shots[0].done < shots[1].done < shots[-1].done < 60
    assert (last.done, sum(run.counts().values())) == (1, 60)


@pytest.mark.filterwarnings("ignore::mod2vqls.SolverWarning")
def test_max_wait_ends_it(slow):
    with pytest.raises(mv.BackendError, match=r"noisy:0\.02: timed out"):
        mv.solve(A, b, method=AT_THE_SOLUTION, backend=NOISY, max_wait=1e-6)


def test_a_dry_run_gives_the_estimate(cli, tmp_path):
    (path := tmp_path / "A.txt").write_text("10|1\n11|1\n")
    _, out, _ = cli("solve", path, "--backend", "noisy:0.01", "--cost", "swap", "--dry-run")
    assert "Aer, on 7 qubits" in out
    assert "for each of up to 500 executions" in out


def test_a_long_pass_runs_in_a_process_that_ctrl_c_ends(monkeypatch):
    monkeypatch.setattr(fallback, "_LONGEST_HERE", 0)
    children, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1]
    )
    options = {"method": AT_THE_SOLUTION, "backend": NOISY, "max_executions": 1, "seed": 0}
    assert next(iter(mv.solve(A, b, **options).counts())) == "10"

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(fallback, "_guess", interrupt)
    assert mv.solve(A, b, **options).interrupted
    assert [child.returncode == 0 for child in children] == [True, False]
    assert children[1].returncode is not None


@pytest.mark.filterwarnings("ignore::mod2vqls.SolverWarning")
@pytest.mark.parametrize("options", [{"cost": "swap"}, {"ansatz": "brickwork", "layers": 1}])
def test_a_state_vector_beyond_memory_is_refused(options):
    with pytest.raises(mv.InputError, match=r"state vector of \d+ qubits needs"):
        mv.solve(np.eye(70), np.ones(70), method=mv.Variational(**options), backend=NOISY)


@pytest.mark.parametrize("unknown", ["error", "duration"])
@pytest.mark.parametrize("gate", ["measure", "cx"])
def test_a_calibration_with_gaps_runs_on_aer(gate, unknown):
    from qiskit.transpiler import InstructionProperties
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    backend = FakeManilaV2()
    for qubits, known in backend.target[gate].items():
        given = {"error": known.error, "duration": known.duration, unknown: None}
        backend.target.update_instruction_properties(gate, qubits, InstructionProperties(**given))
    method = mv.Variational(cost="swap", shots=64)
    result = mv.solve([[1]], [1], method=method, backend=backend, max_executions=2, seed=0)
    assert result.x.tolist() == [1]
