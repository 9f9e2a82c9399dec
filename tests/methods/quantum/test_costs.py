"""A caller's own cost, CVaR and post-selection, and what a run says that it saw."""

import json
import tracemalloc
import warnings
from dataclasses import asdict

import numpy as np
import pytest
from qiskit.circuit.library import real_amplitudes
from reference import bits, planted, times

import mod2vqls as mv
from mod2vqls.pictures.page import blank_figure
from mod2vqls.study.instances import xorsat

A, b = planted(np.random.default_rng(0), 6, 6)
NOISY = mv.Noisy(0.02, readout=0.02)


def missed(shots):
    return 1 - (shots.violated == 0).mean()


def solve(backend=None, limit=None, seed=1, journal=None, **options):
    method = mv.Variational(**options)
    return mv.solve(
        A, b, method=method, backend=backend, seed=seed, max_executions=limit, journal=journal
    )


@pytest.mark.parametrize("optimizer", ["cobyla", "spsa"])
@pytest.mark.parametrize("options", [{}, {"backend": NOISY, "postselect": True}], ids=len)
def test_a_function_that_restates_the_global_cost(optimizer, options):
    ours = solve(optimizer=optimizer, **options)
    theirs = solve(cost=missed, target=0.5, optimizer=optimizer, **options)
    assert theirs.converged and theirs.history == ours.history and ours.executions > 3
    assert any("caller's own function" in note for note in theirs.notes)


def test_the_paper_s_method_on_a_chip_under_a_caller_s_cost():
    A, b = planted(np.random.default_rng(9), 9, 9)
    method = mv.Variational(cost=lambda shots: -np.log1p((shots.violated == 0).sum()))
    result = mv.solve(A, b, method=method, backend="fake:torino", seed=0)
    assert result.converged and np.array_equal(times(A, result.likeliest), b)
    assert mv.theory.success_probability(A, b, result.parameters) > 0.3


def test_without_a_target_a_run_ends_with_its_optimizer():
    def five_looks(cost, start):
        for step in range(5):
            cost(start + abs(step - 2))

    result = solve(cost=lambda shots: 100 * shots.parameters.sum(), optimizer=five_looks)
    assert (result.executions, result.converged) == (5, True)
    assert np.allclose(result.parameters, np.pi / 2) and "no target" in result.notes[-1]
    assert solve(cost=missed).converged
    assert not any(solve(cost=missed, limit=limit).converged for limit in (3, 12))


def test_any_scale_of_target():
    result = solve(cost=lambda shots: -float((shots.violated == 0).sum()), target=-900)
    assert result.converged and result.history[-1].cost <= -900 < result.history[-2].cost
    assert result.plot(blank_figure()).axes[0].get_ylim()[0] < -900


@pytest.mark.parametrize("optimizer", ["cobyla", "bfgs", "slsqp", "tnc", "spsa"])
@pytest.mark.parametrize("kind", [ValueError, ZeroDivisionError, RuntimeError])
def test_a_function_s_exception_arrives_with_the_journal_whole(tmp_path, optimizer, kind):
    error, calls, path = kind("mine"), [], tmp_path / "journal"

    def failing(shots):
        calls.append(1)
        if len(calls) == 3:
            raise error
        return missed(shots)

    with pytest.raises(kind) as caught:
        solve(cost=failing, optimizer=optimizer, journal=path)
    paid = len(path.read_text().splitlines()) - 1
    assert caught.value is error and paid >= 3
    again = solve(cost=missed, optimizer=optimizer, journal=path, limit=paid)
    assert f"{paid} of the executions came from {path}" in again.notes


@pytest.mark.parametrize("value", [np.nan, np.inf, None, "0.5", 1j, np.zeros(2), [0.5]], ids=repr)
def test_a_cost_must_be_one_finite_number(value):
    with pytest.raises(mv.InputError, match="must return one finite real number"):
        solve(cost=lambda _: value)


@pytest.mark.parametrize(("alpha", "best"), [(0.1, 103), (1, 1024), (1e-9, 1), (0.25, 256)])
@pytest.mark.parametrize("postselect", [False, True])
def test_cvar_is_the_violated_share_of_the_best_shots(alpha, best, postselect):
    result = solve(NOISY, 1, cost="cvar", alpha=alpha, postselect=postselect)
    shots = result.samples()
    violated = (shots.ys != b).mean(axis=1)
    if postselect:
        violated = violated[(shots.ys == times(A, shots.xs.T).T).all(axis=1)]
        best = int(np.ceil(alpha * len(violated)))
    assert result.history[0].cost == pytest.approx(np.sort(violated)[:best].mean())
    assert any("classical help: to post-select" in note for note in result.notes) == postselect


def test_post_selection_takes_the_floor_away():
    x = mv.solve(A, b, method="gauss").x
    plain, kept = (solve(NOISY, 1, initial=np.pi * x, postselect=flag) for flag in (False, True))
    assert plain.history[0].cost > 0.2 and kept.history[0].cost < 0.05
    assert kept.shots == len(kept.samples()) == 1024
    assert solve(NOISY, cost="local", postselect=True).converged


@pytest.mark.parametrize(("cost", "worst"), [("global", 1), ("cvar", 1), ("local", 1), (len, None)])
def test_an_execution_without_a_valid_shot_has_the_worst_cost(cost, worst):
    method = mv.Variational(cost=cost, postselect=True, shots=8)
    result = mv.solve("11", "1", method=method, backend=mv.Noisy(0, readout=1), max_executions=9)
    costs = [record["cost"] for record in result.to_dict(full=True)["history"]]
    assert costs == [worst] * 9 and result.plot(blank_figure())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": "mean"}, "cvar, or a function"),
        ({"cost": "cvar", "alpha": 0}, "alpha must be"),
        ({"alpha": 0.5}, "cvar only"),
        ({"cost": "swap", "postselect": True}, "cannot be post-selected"),
        ({"postselect": "yes"}, "True or False"),
        ({"cost": missed, "shots": None}, "your own cost is read from shots"),
        ({"postselect": True, "shots": None}, "post-selected cost is read from shots"),
        ({"cost": missed, "target": np.nan}, "finite"),
        ({"cost": "cvar", "target": -1}, "from 0 to 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mv.InputError, match=message):
        mv.Variational(**options)


def test_the_flags(cli, tmp_path):
    mv.write(path := tmp_path / "system.txt", mv.System(A, b))
    flags = "--cost cvar --alpha 0.5 --postselect --seed 1 --json"
    found = json.loads(cli("solve", path, *flags.split())[1])
    assert found["executions"] == solve(cost="cvar", alpha=0.5, postselect=True).executions


def test_what_a_run_saw():
    seen = []
    result = mv.solve(A, b, method="rotations", seed=1, callback=seen.append)
    assert np.array_equal(seen[-1].parameters, result.parameters)
    assert np.array_equal(result.samples().parameters, result.parameters)
    assert missed(result.samples()) == result.history[-1].cost
    full = json.loads(json.dumps(result.to_dict(full=True), allow_nan=False))
    assert full["parameters"] == full["history"][-1]["parameters"] == result.parameters.tolist()
    assert full["history"][0] == asdict(seen[0]) | {"parameters": [np.pi / 2] * 6}
    assert not {"parameters", "history"} & result.to_dict().keys()


def test_samples_of_every_other_method():
    assert mv.solve(A, b, method="adaptive").samples().xs.shape == (1, 6)
    for found in (
        mv.nearest(A, b, method="local", seed=0),
        mv.lightest("1110/0111", "10", [1, 2, 3, 4], method="variational", seed=0),
    ):
        assert len(found.samples()) == 256
        assert found.parameters.tolist() == found.to_dict(full=True)["parameters"]
    with pytest.raises(mv.InputError, match="needs outputs that hold Ax"):
        _ = found.samples().valid
    found = mv.nearest("110/011/101", "111", method="dqi")
    assert found.parameters is None and found.samples().ys.shape == (1024, 3)
    for answer in mv.solve(A, b, method="gauss"), mv.lightest(A, b):
        with pytest.raises(mv.InputError, match=r"no (measured x|circuit)"):
            answer.samples()


def test_a_large_run_keeps_no_execution_s_angles():
    A, x = xorsat(np.random.default_rng(0), 5000, 5000)
    sizes = []
    tracemalloc.start()
    result = mv.solve(
        A,
        times(A, x),
        method="local",
        max_executions=100,
        seed=0,
        callback=lambda record: sizes.append(len(record.parameters)),
    )
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert sizes == [5000] * 100 and held < 100 * 8 * 5000 / 2
    assert {record.parameters for record in result.history} == {None}


def test_the_likeliest_solution_is_shown_where_it_is_not_x(cli, tmp_path):
    system = mv.System("1110/0111", "10")
    mv.write(path := tmp_path / "system.txt", system)
    differs = []
    for seed in range(4):
        result = mv.solve(system, method=mv.Variational(target=0.1), seed=seed)
        top = next(iter(result.counts()))
        assert np.array_equal(result.likeliest, bits(top))
        differs.append(not np.array_equal(result.x, result.likeliest))
        marks = [text.get_text() for text in result.plot(blank_figure()).axes[1].texts]
        out = cli("solve", path, "--target", 0.1, "--seed", seed)[1]
        shown = f"likeliest={top}" in repr(result), f"likeliest: x = {top}" in out, any(marks)
        assert shown == (differs[-1],) * 3
    assert any(differs)


@pytest.mark.parametrize(("ansatz", "name"), [(real_amplitudes(6), "custom"), ("brickwork",) * 2])
def test_the_local_cost_trains_any_ansatz(tmp_path, ansatz, name):
    result = solve(ansatz=ansatz, cost="local", limit=30, journal=(path := tmp_path / "journal"))
    assert (result.method, result.executions, result.converged) == (name, 30, False)
    assert json.loads(path.read_text().partition("\n")[0])["method"] == "local"


def test_a_run_that_stops_at_once_says_so():
    assert "nothing was trained" in solve(target=1).notes[0]
    assert not solve().notes


def test_a_warm_start_is_warned_of_only_once_it_fails():
    A = np.triu(np.ones((16, 16), np.uint8))
    b = times(A, x := np.arange(16) % 2)
    with warnings.catch_warnings(action="error"):
        warm = mv.Variational(initial=0.5 + (np.pi - 1) * x)
        assert mv.solve(A, b, method=warm, seed=0).converged
    with pytest.warns(mv.SolverWarning, match="stall"):
        mv.solve(A, b, method=mv.Variational(initial=np.pi * (1 - x)), max_executions=17, seed=0)
