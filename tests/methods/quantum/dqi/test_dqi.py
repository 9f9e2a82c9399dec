import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from codes import extended_residue_code
from qiskit import qasm2
from reference import bits, times
from samplers import FunctionSampler

import mod2vqls as mv
from mod2vqls.api.runs import Options
from mod2vqls.api.searches import Request, nearest_search

A, b = bits("110/011/101/100/111"), bits("10110")
GOLAY = extended_residue_code(23)[:12].T


def nearest(A, b, *args, method="dqi", seed=0, **options):
    return mv.nearest(A, b, *args, method=method, seed=seed, **options)


def mean_satisfied(found, A, b):
    counts = found.counts()
    satisfied = [np.count_nonzero(times(A, bits(x)) == b) for x in counts]
    return np.average(satisfied, weights=list(counts.values()))


def always(row):
    return FunctionSampler(lambda circuit, shots: np.tile(bits(row), (shots, 1)))


@pytest.mark.parametrize(("degree", "mean"), [(0, 12), (1, 14.449490), (3, 17.548337)])
def test_the_golay_code_meets_the_closed_form(degree, mean):
    b = np.random.default_rng(degree).integers(2, size=24)
    found = nearest(GOLAY, b, method=mv.DQI(degree, "table", 20_000))
    assert (found.dropped, found.executions, found.qubits) == (0, 1, 36)
    assert 24 - found.history[0].cost == pytest.approx(mean, abs=0.07)
    assert found.weight == np.count_nonzero(times(GOLAY, found.x) ^ b)


def test_the_answer_is_the_best_kept_shot_of_all_executions():
    rng = np.random.default_rng(1)
    A, b = rng.integers(2, size=(30, 14)), rng.integers(2, size=30)
    one = nearest(A, b, method=mv.DQI(4, shots=50))
    three = nearest(A, b, method=mv.DQI(4), shots=50, max_executions=3)
    assert 0 < one.dropped == 50 - sum(one.counts().values()) < three.dropped
    assert one.weight == min(np.count_nonzero(times(A, bits(x)) ^ b) for x in one.counts())
    assert three.history[0] == one.history[0] and three.weight <= one.weight
    assert 30 - three.history[-1].cost == pytest.approx(mean_satisfied(three, A, b))
    assert nearest(A, b, shots=50, max_executions=9, max_shots=120).executions == 2
    assert pickle.loads(pickle.dumps(one)).counts() == one.counts()


def test_the_defaults_follow_the_forecast_whatever_b_is():
    degree = mv.dqi_forecast(GOLAY, decoder="table").degree
    runs = [nearest(GOLAY, np.arange(24) % k == 0, seed=k) for k in (2, 5)]
    assert {(run.to_dict()["degree"], run.to_dict()["decoder"]) for run in runs} == {
        (degree, "table")
    }
    assert runs[0].notes[:2] == runs[1].notes[:2]
    assert "classical forecast" in runs[0].notes[0] and "table is classical" in runs[0].notes[1]


def test_a_device_gets_a_short_circuit_that_need_not_be_simulable():
    ring = np.eye(40, dtype=int) + np.roll(np.eye(40, dtype=int), 1, axis=1)
    request = Request(method="dqi", options=Options(method="auto", backend=always("0")))
    plan = nearest_search(ring, np.ones(40), None, request).preview()
    assert plan.notes[0].startswith("degree 1 with the decoder flags")
    assert (plan.qubits, plan.max_executions, plan.max_shots) == (80, 1, 1024)
    with pytest.raises(mv.InputError, match=r"rank above 26.*dqi_forecast"):
        nearest(ring, np.ones(40))


@pytest.mark.filterwarnings("ignore:::qiskit_ionq")
@pytest.mark.parametrize("backend", ["aer", "ibm", "ionq"])
def test_noiseless_devices_agree_with_the_simulator(backend, request):
    if backend != "aer":
        backend = request.getfixturevalue(backend).backend
    A, b, dqi = bits("10/11/01"), bits("101"), mv.DQI(1, "flags", 2000)
    found, ours = nearest(A, b, method=dqi, backend=backend), nearest(A, b, method=dqi)
    assert found.dropped == pytest.approx(ours.dropped, abs=100) and found.dropped
    assert mean_satisfied(found, A, b) == pytest.approx(mean_satisfied(ours, A, b), abs=0.1)
    assert max(found.counts(), key=found.counts().get) == max(ours.counts(), key=ours.counts().get)


def test_noise_drops_shots():
    A, b, dqi = bits("10/11/01"), bits("111"), mv.DQI(1, "table", 100)
    found = nearest(A, b, method=dqi, backend="fake:manila")
    assert found.weight == 1 and found.dropped > nearest(A, b, method=dqi).dropped == 0


def test_a_chip_s_default_is_chosen_by_its_routed_circuit():
    system = mv.read(Path(__file__).parents[4] / "examples" / "xor_unsat.cnf")
    ideal, chip = (
        mv.dry_run(mv.nearest, system, method="dqi", backend=on) for on in (None, "fake:guadalupe")
    )
    assert "decoder table" in ideal.notes[0]
    assert chip.notes[0].startswith("degree 1 with the decoder flags") and chip.fault_free > 0.01


def test_a_journal_s_circuit_is_kept_when_the_default_would_differ(tmp_path):
    sampler = always("01000000")
    options = {"backend": sampler, "journal": tmp_path / "run.jsonl"}
    nearest(A, b, method=mv.DQI(2, "table"), **options)
    assert nearest(A, b, **options).to_dict()["degree"] == 2 and len(sampler.jobs) == 1


def test_dropped_shots_that_would_take_too_long_are_refused(monkeypatch):
    monkeypatch.setattr("mod2vqls.backends.builtin.interference._MOST_TERMS", 10_000)
    assert nearest(GOLAY, np.ones(24), method=mv.DQI(3, "table")).dropped == 0
    with pytest.raises(mv.InputError, match=r"lower degree or at most \d+ shots.*forecast"):
        nearest(GOLAY, np.ones(24), method=mv.DQI(8, "table"))


def test_a_journal_replays(tmp_path):
    sampler = always("01000000")
    options = {"backend": sampler, "journal": tmp_path / "run.jsonl", "shots": 8}
    short, longer = (nearest(A, b, max_executions=count, **options) for count in (2, 3))
    assert len(sampler.jobs) == 3 and longer.history[:2] == short.history


def test_no_kept_shot_is_not_found():
    found = nearest(A, b, backend=always("10000100"))
    assert (found.x, found.weight, found.optimal) == (None, math.inf, False)
    assert (found.dropped, found.counts()) == (1024, {})
    assert "no shot was kept" in found.notes[-1]
    assert found.plot().axes[0].get_title() == "0 of 1,024 shots kept"


@pytest.mark.parametrize("weight", [2.5, -1, 0])
def test_equal_weights_scale_the_answer(weight):
    every = [weight * np.count_nonzero(times(A, x) ^ b) for x in np.ndindex(2, 2, 2)]
    found = nearest(A, b, weight)
    assert found.weight == min(every)
    assert found.history[0].cost <= np.mean(every) - abs(weight) / 2


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 2)])
def test_a_matrix_without_ones(shape):
    found = nearest(np.zeros(shape, int), np.ones(shape[0], int))
    assert (len(found.x), found.weight, found.optimal) == (shape[1], shape[0], True)


def test_wide_errors_and_a_low_rank():
    """Past one word of equations and of unknowns, with many repeated and some empty."""
    rng = np.random.default_rng(2)
    A = rng.integers(2, size=(70, 6)) @ (rng.random((6, 90)) < 0.03) % 2
    for decoder in "flags", "table":
        runs = [
            nearest(A, rng.integers(2, size=70), method=mv.DQI(1, decoder), seed=k)
            for k in range(20)
        ]
        forecast = mv.dqi_forecast(A, 1, decoder, seed=0)
        means = [70 - run.history[0].cost for run in runs]
        assert np.mean(means) == pytest.approx(forecast.satisfied, abs=np.std(means))
        assert np.mean([1 - run.dropped / 1024 for run in runs]) == pytest.approx(
            forecast.kept, abs=0.02
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nearest(A, b, [1, 1, 2, 1, 1]), r"weights\[2\] is 2"),
        (lambda: nearest(A, b, method=mv.DQI(6)), "degree is 6.*5 equations"),
        (lambda: nearest(A, b, prove=True), "dqi cannot prove"),
        (lambda: nearest(A, b, max_shots=10), "takes 1024 shots"),
        (lambda: nearest(A, b, method=mv.DQI(shots=5), shots=6), "give one"),
        (lambda: nearest(A, b, backend="fake:manila"), "needs 8 qubits"),
        (lambda: mv.lightest(A, b, method=mv.DQI()), "not 'dqi'"),
        (lambda: mv.DQI(-1), "degree must be"),
        (lambda: mv.DQI(decoder="beliefs"), "auto, flags, table"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()


def test_the_command(cli, tmp_path):
    mv.write(path := tmp_path / "system.cnf", mv.System(A, b))
    plot, qasm = tmp_path / "shots.svg", tmp_path / "dqi.qasm"
    code, out, _ = cli("nearest", path, "--degree", 2, "--json", "--plot", plot, "--circuit", qasm)
    answer = json.loads(out)
    assert (code, answer["method"], answer["degree"], answer["weight"]) == (0, "dqi", 2, 1)
    assert "random x" in plot.read_text() and qasm2.load(qasm).num_clbits == 8
    code, out, _ = cli("nearest", path, "--method", "dqi", "--decoder", "flags", "--dry-run")
    assert code == 0 and "8 qubits" in out and "decoder flags" in out
    code, _, errors = cli("nearest", path, "--method", "local", "--degree", 2)
    assert code == 2 and "--degree does not apply" in errors
