import csv

import numpy as np
import pytest

import mod2vqls as mv
from mod2vqls.study.dqi import codes, ensembles, matrices, rival


@pytest.mark.parametrize("name", codes.CODES)
def test_the_codes_have_the_distances_that_the_report_gives(name):
    make, distance = codes.CODES[name]
    found = mv.distance(make().T)
    assert found.weight == distance and found.optimal


def test_gallager_s_ensemble_is_regular():
    A = matrices.gallager(np.random.default_rng(0), 29, 3, 4).toarray()
    assert A.shape == (40, 30) and set(A.sum(axis=0)) == {4} and set(A.sum(axis=1)) == {3}


def test_it_reports_its_rows_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(codes, "_SIDES_A_REPEAT", 2)
    monkeypatch.setattr(codes, "DEGREES", (1, 4))
    monkeypatch.setattr(ensembles, "_SERIES", {"one": ((3, 6),)})
    monkeypatch.setattr(ensembles, "_ENSEMBLES", {"gallager:3:6": (3, 6)})
    monkeypatch.setattr("mod2vqls.methods.quantum.qaoa.method._EXECUTIONS", 20)
    monkeypatch.setattr("mod2vqls.api.forecast._TRIALS", 64)
    report = mv.study.run("dqi", tmp_path, repeats=1, sizes=[12]).read_text()
    with (tmp_path / "runs.csv").open() as stream:
        rows = {(row["matrix"], row["method"]): row for row in csv.DictReader(stream)}
    golay = rows["golay:1", "simulation"]
    assert float(golay["satisfied"]) == pytest.approx(14.449, abs=4 * float(golay["error"]))
    dqi, best = (float(rows["gallager:3:6", name]["satisfied"]) for name in ensembles.METHODS)
    assert f"| {dqi / 24:.3f} | {best / 24:.3f} |" in report
    assert ("Annealing wins" in report) == (best > dqi)
    qaoa = rows["cube:1", "qaoa"]
    assert float(qaoa["satisfied"]) == pytest.approx(12 * 0.6924, abs=0.3)
    assert int(qaoa["two_qubit_gates"]) == 24 * int(qaoa["executions"])
    assert "**Golay.** With a layer for each degree, DQI wins" in report
    pictures = {part.PICTURE for part in (codes, ensembles, rival)}
    assert {path.name for path in tmp_path.glob("*.png")} == pictures
    assert mv.study.run("dqi", tmp_path, repeats=1, sizes=[12]).read_text() == report
