import sys
import threading

import numpy as np
import pytest
from qiskit.primitives import BackendSamplerV2, StatevectorEstimator, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import StagedPassManager
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import SamplerV2 as RuntimeSampler
from qiskit_ibm_runtime.fake_provider import FakeManilaV2
from reference import bits, planted, proves_inconsistent
from samplers import METHODS, FunctionSampler, on_stim

import mod2vqls as mv

A, b = bits("10/11/01"), bits("110")
BACKENDS = {
    "aer sampler": AerSampler,
    "statevector sampler": StatevectorSampler,
    "backend sampler": lambda: BackendSamplerV2(backend=AerSimulator()),
    "generic": lambda: GenericBackendV2(6, seed=1),
    "runtime sampler": lambda: RuntimeSampler(mode=FakeManilaV2()),
    "ionq simulator": lambda: "ionq:simulator",
}


@pytest.mark.usefixtures("ionq")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("backend", BACKENDS)
def test_every_method_on_every_back_end(backend, method):
    result = mv.solve(A, b, method=METHODS[method], backend=BACKENDS[backend](), seed=1)
    assert result.x.tolist() == [1, 0]
    assert result.converged is not False
    assert method == "local" or next(iter(result.counts())) == "10"
    assert result.two_qubit_gates > 0


@pytest.mark.usefixtures("ionq")
@pytest.mark.parametrize("backend", ["aer", "fake:FakeManilaV2", "ionq:simulator"])
def test_a_certificate_from_a_device(backend):
    A, b = bits("110/011/101"), bits("111")
    result = mv.solve(A, b, method="adaptive", backend=backend, seed=0)
    assert proves_inconsistent(result.certificate, A, b)


@pytest.mark.usefixtures("ionq")
@pytest.mark.parametrize("backend", ["aer", "ionq:simulator"])
def test_the_swap_test_on_a_device(backend):
    costs = []
    for x in "10", "01":
        method = mv.Variational(cost="swap", initial=np.pi * bits(x))
        run = mv.solve(A, b, method=method, backend=backend, max_executions=1, seed=0)
        costs.append(run.history[0].cost)
    assert costs == [0, pytest.approx(1, abs=0.12)]


@pytest.mark.parametrize("method", ["rotations", "adaptive"])
def test_empty_shapes_on_a_device(method):
    assert mv.solve(np.zeros((2, 0)), "00", method=method, backend="aer").solutions.shape == (1, 0)
    assert mv.solve(np.zeros((0, 0)), [], method=method, backend="aer").status == "solved"
    free = mv.solve(np.zeros((0, 2)), [], method=method, backend="aer", solutions=4)
    assert len(free.solutions) == 4


@pytest.mark.parametrize(
    "make",
    [
        lambda: "aer",
        lambda: AerSampler(seed=3),
        lambda: StatevectorSampler(seed=3),
        lambda: BackendSamplerV2(backend=AerSimulator(), options={"seed_simulator": 3}),
        FakeManilaV2,
    ],
)
def test_each_job_has_fresh_shots_and_the_seed_replays_them(make):
    def stand_still(cost, start):
        for _ in range(4):
            cost(start)

    method, backend = mv.Variational(optimizer=stand_still, restarts=0, shots=200), make()
    first, again = (mv.solve(A, b, method=method, backend=backend, seed=2) for _ in range(2))
    assert len({record.cost for record in first.history}) > 1
    assert first.history == again.history
    assert getattr(backend, "seed", 3) == 3


def test_one_transpilation_and_one_job_for_a_pair_of_points(monkeypatch):
    runs, run = [], StagedPassManager.run
    monkeypatch.setattr(StagedPassManager, "run", lambda *a, **k: runs.append(1) or run(*a, **k))
    sampler = FunctionSampler(lambda circuit, shots: np.zeros((shots, circuit.num_clbits)))
    mv.solve(A, b, method=mv.Variational(optimizer="spsa"), backend=sampler, max_executions=7)
    assert [len(job) for job in sampler.jobs] == [2, 2, 2, 1]
    assert len(runs) == 1


def test_a_cost_that_noise_holds_up_does_not_eat_the_budget():
    A, b = planted(np.random.default_rng(0), 4, 4)
    result = mv.solve(A, b, method="rotations", backend=mv.Noisy(0, readout=0.25), seed=0)
    assert (result.status, result.converged) == ("solved", False)
    assert result.executions < 100


def test_a_wide_circuit_is_refused_and_auto_takes_the_narrower_method():
    A, b = bits("100/110/011"), bits("110")
    with pytest.raises(mv.InputError, match="needs 6 qubits, but fake_manila has 5"):
        mv.solve(A, b, method="rotations", backend="fake:manila")
    result = mv.solve(A, b, backend="fake:manila", seed=0)
    assert (result.method, result.x.tolist()) == ("adaptive", [1, 0, 0])


def test_an_estimator_is_refused_with_the_reason():
    with pytest.raises(mv.InputError, match="a solution is a measured x"):
        mv.solve(A, b, backend=StatevectorEstimator())


def test_a_failure_carries_what_was_found():
    def fail_third(circuit, shots):
        if len(sampler.jobs) == 3:
            raise RuntimeError("the fridge warmed up")
        return np.tile([1, 0, 0, 0, 0], (shots, 1))

    sampler = FunctionSampler(fail_third)
    with pytest.raises(mv.BackendError, match=r"fridge warmed up.*job-3") as caught:
        mv.solve(A, b, backend=sampler)
    so_far = caught.value.result
    assert (so_far.executions, so_far.x.tolist(), caught.value.job) == (2, [1, 0], "job-3")
    assert len(sampler.jobs) == 3


def test_a_sampler_that_hangs_is_left_behind():
    release = threading.Event()
    with pytest.raises(mv.BackendError, match=r"timed out.*job-1"):
        mv.solve(A, b, backend=FunctionSampler(lambda *_: release.wait(60)), max_wait=0.2)
    release.set()


def test_a_reply_without_shots():
    sampler = FunctionSampler(lambda circuit, _: np.zeros((0, circuit.num_clbits)))
    with pytest.raises(mv.BackendError, match="job-1"):
        mv.solve(A, b, backend=sampler)


def test_a_callback_s_own_error_is_not_the_device_s():
    with pytest.raises(ZeroDivisionError):
        mv.solve(
            A, b, method="adaptive", backend=FunctionSampler(on_stim()), callback=lambda _: 1 / 0
        )


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("aer", "qiskit_aer", "aer"),
        ("fake:manila", "qiskit_ibm_runtime.fake_provider", "ibm"),
        ("ibm:any", "qiskit_ibm_runtime", "ibm"),
        ("ionq:simulator", "qiskit_ionq", "ionq"),
    ],
)
def test_a_missing_extra_prints_its_install_command(monkeypatch, name, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(mv.InputError, match=rf'pip install "mod2vqls\[{extra}\]"'):
        mv.solve(A, b, backend=name)


def test_a_job_that_is_confirmed_too_late_is_cancelled():
    release, cancelled = threading.Event(), threading.Event()

    class Slow(FunctionSampler):
        def run(self, pubs, *, shots=None):
            release.wait(60)
            job = super().run(pubs, shots=shots)
            job.cancel = cancelled.set
            return job

    with pytest.raises(mv.BackendError, match=r"timed out.*no job was confirmed"):
        mv.solve(A, b, backend=Slow(on_stim()), max_wait=0.2)
    release.set()
    assert cancelled.wait(60)


def test_aer_is_given_the_errors_of_only_the_gates_that_run(monkeypatch):
    modelled, add = [], NoiseModel.add_quantum_error

    def counting(model, error, name, qubits, **options):
        modelled.append((name, tuple(qubits)))
        add(model, error, name, qubits, **options)

    monkeypatch.setattr(NoiseModel, "add_quantum_error", counting)
    method = mv.Variational(cost="swap", shots=2)
    result = mv.solve(A, b, method=method, backend="fake:torino", max_executions=3, seed=0)
    sent = result.sent_circuit()
    gates = {(step.name, tuple(sent.find_bit(q).index for q in step.qubits)) for step in sent.data}
    assert result.executions == 3
    assert len(modelled) == len(set(modelled))
    assert {gate for gate in gates if gate[0] == "cz"} <= set(modelled) <= gates


def test_a_fake_device_is_as_noisy_as_under_runtime_s_sampler():
    method = mv.Variational(initial=[np.pi, 0], shots=40_000)
    ours, theirs = (
        mv.solve(A, b, method=method, backend=backend, max_executions=1, seed=4).history[0].cost
        for backend in ("fake:manila", RuntimeSampler(mode=FakeManilaV2()))
    )
    assert ours == pytest.approx(theirs, abs=0.01)
    assert ours > 0.1


@pytest.mark.parametrize("method", ["rotations", "adaptive"])
def test_a_provider_s_own_stages_are_run(method):
    from qiskit.providers.fake_provider import GenericBackendV2

    asked = []

    class Provider(GenericBackendV2):
        def get_translation_stage_plugin(self):
            asked.append("translation")
            return "translator"

        def get_scheduling_stage_plugin(self):
            return "alap"

    backend = Provider(7, coupling_map=[[k, k + 1] for k in range(6)], seed=0)
    result = mv.solve(["111", "110"], "10", method=method, backend=backend, seed=0)
    assert result.solved and asked and "delay" in result.sent_circuit().count_ops()
    assert result.qubits < 7
