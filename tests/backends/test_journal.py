import shutil
from pathlib import Path

import numpy as np
import pytest
from qiskit_aer.primitives import SamplerV2
from reference import bits, planted

import mod2vqls as mv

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
        (good.replace(b'"version":1', b'"version":2'), {}, "version 2"),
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
    path = shutil.copy(Path(__file__).parents[1] / "stored" / f"journal-1-{method}.jsonl", tmp_path)
    monkeypatch.delattr("mod2vqls.backends.builtin.simulator.Simulator.run")
    result = mv.solve(bits("100/110/011"), "110", method=method, journal=path)
    assert result.x.tolist() == [1, 0, 0]
