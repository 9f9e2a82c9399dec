"""A search whose angles differ from its journal's takes the paid executions over."""

import numpy as np
import pytest

import mod2vqls as mv

LIGHT = "mod2vqls.methods.quantum.light"
RNG = np.random.default_rng(5)
WIDE, TALL = RNG.random((12, 40)) < 0.15, RNG.random((60, 20)) < 0.15
SEARCHES = {
    "lightest": (WIDE, WIDE @ RNG.integers(2, size=40) % 2, "variational", "training._FLIPS"),
    "nearest": (TALL, RNG.integers(2, size=60), "local", "nearest._STEP"),
}


def executions_in(journal):
    return journal.read_text().count('"bits"')


@pytest.mark.filterwarnings("error::mod2vqls.SolverWarning")
@pytest.mark.parametrize("question", SEARCHES)
def test_on_another_path_nothing_is_paid_for_again(tmp_path, monkeypatch, question):
    A, b, method, constant = SEARCHES[question]
    options = {"method": method, "seed": 1, "journal": tmp_path / "paid"}
    first = getattr(mv, question)(A, b, max_executions=55, **options)
    monkeypatch.setattr(f"{LIGHT}.{constant}", 3.0)
    again = getattr(mv, question)(A, b, max_executions=55, **options)
    assert executions_in(options["journal"]) == 55
    assert (again.history, again.improvements) == (first.history, first.improvements)
    assert again.circuit() == first.circuit()
    assert any("took over" in note for note in again.notes)
    longer = getattr(mv, question)(A, b, max_executions=60, **options)
    assert executions_in(options["journal"]) == longer.executions == 60


def test_the_shots_of_other_networks_are_weighed_too(tmp_path):
    A, b, method, _ = SEARCHES["lightest"]
    options = {"method": method, "seed": 1, "journal": tmp_path / "paid"}
    first = mv.lightest(A, b, max_executions=55, **options)
    trained = sum(record.cost is not None for record in first.history)
    weights = np.linspace(1, 9, A.shape[1])
    with pytest.warns(mv.SolverWarning, match="departs"):
        again = mv.lightest(A, b, weights, max_executions=12 + trained, **options)
    assert any(f"took over {trained} executions" in note for note in again.notes)
    assert executions_in(options["journal"]) <= 55 + 12
    assert np.array_equal(A @ again.x.astype(int) % 2, b)
    assert again.weight == pytest.approx(weights @ again.x)
    assert again.weight <= weights @ first.x + 1e-9
