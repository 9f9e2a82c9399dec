import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from qiskit_aer.primitives import SamplerV2
from reference import bits, planted

import mod2vqls as mv

STORED = Path(__file__).parents[1] / "stored"
A, b = planted(np.random.default_rng(0), 5, 5)


class CountingSampler(SamplerV2):
    pubs = 0

    def run(self, pubs, *, shots=None):
        self.pubs += len(pubs)
        return super().run(pubs, shots=shots)


@pytest.mark.parametrize("method", ["rotations", "adaptive", mv.Variational(optimizer="spsa")])
def test_it_replays_and_goes_on(tmp_path, method):
    sampler = CountingSampler()
    options = {"method": method, "backend": sampler, "journal": tmp_path / "paid.jsonl"}
    part = mv.solve(A, b, max_executions=3, **options)
    with options["journal"].open("ab") as stream:
        stream.write(b'{"circuit":"half a li')
    whole = mv.solve(A, b, **options)
    assert whole.history[:3] == part.history
    assert whole.executions == sampler.pubs > 3
    again = mv.solve(A, b, **options)
    assert (again.history, sampler.pubs) == (whole.history, whole.executions)
    assert np.array_equal(again.solutions, whole.solutions)


def test_other_files_are_refused_and_kept(tmp_path):
    path = tmp_path / "paid.jsonl"
    mv.solve(A, b, method="adaptive", seed=1, journal=path)
    good = path.read_bytes()
    for content, changes, cause in [
        (good, {"b": b ^ 1}, "another system"),
        (good, {"method": "rotations"}, "another method"),
        (good, {"backend": "aer"}, "another backend"),
        (good, {"seed": 2}, "seed 1, not 2"),
        (good.replace(b'"version":2', b'"version":3'), {}, "version 3"),
        (good.replace(b'"bits":["', b'"bits":["x', 1), {}, "line 2.*damaged"),
        (b"my thesis", {}, "not a journal"),
    ]:
        path.write_bytes(content)
        with pytest.raises(mv.InputError, match=cause):
            mv.solve(**({"A": A, "b": b, "method": "adaptive", "journal": path} | changes))
        assert path.read_bytes() == content


def test_a_second_run_on_a_journal_in_use_pays_nothing(tmp_path):
    sampler, options = CountingSampler(), {"method": "adaptive", "journal": tmp_path / "paid"}

    def start_another(_):
        with pytest.raises(mv.InputError, match="another process is writing"):
            mv.solve(A, b, backend=sampler, **options)

    result = mv.solve(A, b, backend=sampler, callback=start_another, **options)
    assert sampler.pubs == result.executions > 1
    assert list(tmp_path.iterdir()) == [options["journal"]]


def test_a_run_that_departs_from_its_journal_says_so(tmp_path):
    mv.solve(A, b, method="rotations", journal=tmp_path / "paid")
    with pytest.warns(mv.SolverWarning, match="sends new jobs"):
        mv.solve(A, b, method=mv.Variational(shots=99), journal=tmp_path / "paid")


@pytest.mark.parametrize("method", ["adaptive", "local"])
def test_a_version_1_journal_replays(tmp_path, monkeypatch, method):
    path = shutil.copy(STORED / f"journal-1-{method}.jsonl", tmp_path)
    monkeypatch.delattr("mod2vqls.backends.builtin.simulator.Simulator.run")
    result = mv.solve(bits("100/110/011"), "110", method=method, journal=path)
    assert result.x.tolist() == [1, 0, 0]


@pytest.fixture
def another_path(monkeypatch):
    """Call it, and COBYLA goes other ways from then on, as after an upgrade."""
    return lambda: monkeypatch.setattr("mod2vqls.methods.quantum.optimizers._FIRST_STEP", 0.9)


def costs(result):
    return [record.cost for record in result.history]


@pytest.mark.filterwarnings("error::mod2vqls.SolverWarning")
@pytest.mark.parametrize("method", ["rotations", "brickwork", "auto"])
def test_a_finished_run_costs_nothing_on_another_path(tmp_path, another_path, method):
    options = {"method": method, "journal": tmp_path / "paid", "seed": 0}
    first, kept = mv.solve(A, b, **options), options["journal"].read_bytes()
    another_path()
    again = mv.solve(A, b, **options)
    assert (again.history, options["journal"].read_bytes()) == (first.history, kept)
    assert np.array_equal(again.parameters, first.parameters)
    assert (again.converged, again.counts()) == (True, first.counts())
    assert "another path" in again.notes[-1]


@pytest.mark.filterwarnings("error::mod2vqls.SolverWarning")
def test_a_run_goes_on_from_the_best_point_of_the_old_path(tmp_path, another_path):
    sampler, method = CountingSampler(seed=3), mv.Variational(target=0.1)
    options = {"method": method, "backend": sampler, "journal": tmp_path / "paid", "seed": 0}
    part = mv.solve(A, b, max_executions=8, **options)
    another_path()
    assert costs(mv.solve(A, b, max_executions=5, **options)) == costs(part)[:5]
    whole = mv.solve(A, b, **options)
    assert whole.history[:8] == part.history
    assert (whole.converged, whole.executions) == (True, sampler.pubs)
    assert json.loads(options["journal"].read_text().splitlines()[9])["angles"] == [
        *part.parameters
    ]
    assert (mv.solve(A, b, **options).history, sampler.pubs) == (whole.history, whole.executions)


def test_a_journal_moves_between_blas_kernels(tmp_path):
    script = (
        "import sys, mod2vqls as mv; system = mv.read(sys.argv[1]);"
        "print(mv.solve(system, seed=1, journal=sys.argv[2]).history);"
        "print(mv.solve(system, seed=1, method='adaptive', solutions=2).solutions)"
    )
    paths = STORED.parents[1] / "examples" / "eight.txt", tmp_path / "paid"
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script, *paths], env=os.environ | {"OPENBLAS_CORETYPE": core}
        )
        for core in ("Nehalem", "")
    )
    assert first == second
    assert first.count(b"Execution") == len(paths[1].read_text().splitlines()) - 1


@pytest.mark.filterwarnings("error::mod2vqls.SolverWarning")
def test_a_larger_budget_of_auto_goes_on_with_adaptive(tmp_path):
    A, b, path = bits("110/011/101"), "111", tmp_path / "paid"
    part = mv.solve(A, b, max_executions=6, journal=path)
    whole = mv.solve(A, b, journal=path)
    assert (part.status, whole.status) == ("not_found", "inconsistent")
    assert whole.history[:6] == part.history
    assert whole.executions == len(path.read_text().splitlines()) - 1


@pytest.mark.parametrize("cut", [False, True])
def test_a_version_1_journal_serves_on_another_path(tmp_path, another_path, cut):
    header, *lines = (STORED / "journal-1-rotations.jsonl").read_text().splitlines(keepends=True)
    lines = lines[:4] if cut else lines
    (path := tmp_path / "paid").write_text(header + "".join(lines))
    another_path()
    result = mv.solve("1000/1100/0110/0011", "1101", method=mv.Variational(shots=32), journal=path)
    assert (result.x.tolist(), result.converged) == ([1, 0, 0, 1], True)
    assert f"{len(lines)} of the executions came from {path}" in result.notes
    new_header, *now = path.read_text().splitlines(keepends=True)
    assert (now[: len(lines)], len(now), len(now) > len(lines)) == (lines, result.executions, cut)
    assert json.loads(new_header) == json.loads(header) | {"version": 2 if cut else 1}


@pytest.mark.filterwarnings("ignore:::qiskit_ionq", "error::mod2vqls.SolverWarning")
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("how", ["as it was", "by way of a smaller budget", "on another path"])
def test_a_stored_journal_s_waiting_job_is_fetched(ionq, tmp_path, version, how):
    method = mv.Variational(optimizer="spsa", shots=8, target=0)
    solve = partial(mv.solve, "10/11", "11", backend=ionq.backend, seed=1)
    solve(method=method, max_executions=4)  # The service holds the sample's two jobs again.
    path = shutil.copy(STORED / f"journal-{version}-waiting.jsonl", tmp_path)
    if how == "by way of a smaller budget":
        assert solve(method=method, max_executions=3, journal=path).executions == 3
    elif how == "on another path":
        method = replace(method, initial=[1.5, 1.5])
    for _ in range(2):
        result = solve(method=method, max_executions=4, journal=path)
        assert (result.executions, len(ionq.jobs), len(ionq.on("result"))) == (4, 2, 3)
