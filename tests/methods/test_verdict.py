"""What a run says about the solutions that it did not find, and about its own method."""

import json

import numpy as np
import pytest
from reference import bits, planted
from samplers import FunctionSampler, on_stim

import mod2vqls as mv

A, b = bits("101/110"), bits("10")
pytestmark = pytest.mark.filterwarnings("error::mod2vqls.SolverWarning")


@pytest.mark.parametrize("method", ["auto", "adaptive", "gauss", "wiedemann"])
def test_fewer_solutions_than_asked_for_are_said_to_be_all(method):
    result = mv.solve(A, b, method=method, solutions=5, seed=0)
    assert len(result.solutions) == 2
    assert result.notes[-1].startswith("the system has only 2 solutions, so no more exist")
    assert ("chance" in result.notes[-1]) == (method == "wiedemann")
    assert result.executions < 10
    assert not any("exist" in note for note in mv.solve(A, b, method=method, solutions=2).notes)


@pytest.mark.parametrize("method", ["rotations", "local", mv.Variational(optimizer="sweep")])
def test_a_variational_method_says_that_it_cannot_tell(method):
    result = mv.solve(A, b, method=method, solutions=5, max_executions=40, seed=0)
    assert "of the 5 asked for, and could not tell whether more exist" in result.notes[-1]


def test_auto_does_not_search_on_for_long_in_a_wide_system():
    A = np.tril(np.ones((10, 10), int))
    result = mv.solve(A, np.ones(10, int), solutions=5, seed=0)
    assert "only 1 solution" in result.notes[-1]
    assert result.executions < 100


@pytest.mark.parametrize(
    ("rows", "flags", "why"),
    [
        (2, ("--shots", 10**15), "memory"),
        (2, ("--shots", 600, "--max-shots", 1000), "half of the budget"),
        (2, ("--shots", 2000, "--max-shots", 1000), "max_shots is 1000"),
        (11, ("--shots", 5), "up to 10"),
    ],
)
def test_shots_that_auto_cannot_use_are_explained(cli, tmp_path, rows, flags, why):
    np.savetxt(path := tmp_path / "A.txt", np.eye(rows), "%d")
    for extra in (), ("--dry-run",):
        code, out, errors = cli("solve", path, "--rhs", "1" * rows, *flags, *extra)
        assert code == 0
        assert "adaptive ran with its own shots, not rotations" in out + errors
        assert why in out + errors


def test_completeness_by_votes_is_warned_of():
    A, b = planted(np.random.default_rng(0), 6, 9)
    options = {"method": "adaptive", "seed": 0}
    noisy = FunctionSampler(on_stim(gate_error=0.03))
    with pytest.warns(mv.SolverWarning, match="there may be more|classical help") as caught:
        for _ in range(6):
            mv.kernel(A, backend=noisy, **options)
    assert sum("there may be more" in str(warning.message) for warning in caught) == 6
    assert any("rests on votes" in str(warning.message) for warning in caught)
    noisy = FunctionSampler(on_stim())  # Of unknown quality, for all that the solver can see.
    with pytest.warns(mv.SolverWarning, match="solutions found.*votes") as caught:
        mv.solve(A, b, backend=noisy, solutions=99, **options)
    assert caught[0].filename == __file__
    # Nothing rests on votes in these.
    with pytest.warns(mv.SolverWarning, match="classical help") as caught:
        assert len(mv.kernel(A, count=1, backend=noisy, **options)) == 1
        assert len(mv.kernel(np.zeros((1, 3)), backend=noisy, **options)) == 3
        assert len(mv.kernel(A, backend="aer", **options)) == len(mv.kernel(A))
    assert not any("may be more" in str(warning.message) for warning in caught)
    assert mv.factor(87463, backend=FunctionSampler(on_stim()), **options).factors == [149, 587]


def test_the_commands_qualify_it_too(cli, tmp_path):
    (path := tmp_path / "A.txt").write_text("101|1\n110|0\n")
    flags = path, "--method", "adaptive", "--backend", "fake:manila", "--seed", 0
    errors = cli("kernel", *flags)[2]
    assert "warning: there may be more" in errors
    assert "whole basis" not in errors
    assert json.loads(cli("kernel", *flags, "--json")[1])["rests_on_votes"]
    assert "warning: there may be more" in cli("solve", *flags, "--solutions", 5)[2]
    assert "a whole basis" in cli("kernel", path, "--method", "adaptive")[2]
