"""What holds for every method."""

import numpy as np
import pytest
import scipy.sparse as sp
from reference import bits, brute_force, planted, proves_inconsistent, rank, strings, times

import mod2vqls as mv
from mod2vqls.methods.catalogue import METHODS, method_named

EXHAUSTIVE = [name for name in METHODS if method_named(name)._exhaustive]
COMPLETE = {name: name for name in ("auto", *EXHAUSTIVE, "classical")}
VARIATIONAL = {name: name for name in METHODS if name not in EXHAUSTIVE} | {
    "sweep": mv.Variational(optimizer="sweep"),
    "exact": mv.Variational(shots=None),
    "swap": mv.Variational(cost="swap"),
    "spsa": mv.Variational(optimizer="spsa"),
}


def over(methods):
    return pytest.mark.parametrize("method", methods.values(), ids=methods)


every_method = over(VARIATIONAL | COMPLETE)


@every_method
@pytest.mark.parametrize("form", [np.array, sp.csr_array])
@pytest.mark.parametrize(
    ("A", "b", "answers"),
    [
        ("10/11/01", "110", {"10"}),
        ("1100/0111", "10", {"1000", "1011", "0101", "0110"}),
        ("100/110/011", "110", {"100"}),
        ("111/", "1", {"100", "010", "001", "111"}),
        ("110/", "1", {"100", "101", "010", "011"}),
    ],
)
def test_small_cases(method, form, A, b, answers):
    result = mv.solve(form(bits(A)), bits(b), method=method, solutions=len(answers), seed=1)
    assert result.status == "solved"
    assert result.solutions.dtype == np.uint8
    assert len(result.solutions) == len(answers)
    assert strings(result.solutions) == answers
    assert result.certificate is None
    assert result.executions == len(result.history)
    assert result.shots == sum(record.shots for record in result.history)
    assert (result.qubits > 0) == (result.two_qubit_gates > 0) == (result.executions > 0)


@every_method
def test_empty_shapes(method):
    no_unknowns = np.zeros((2, 0), int)
    assert mv.solve(no_unknowns, [0, 0], method=method, solutions=3).solutions.shape == (1, 0)
    assert mv.solve(no_unknowns, [0, 1], method=method).x is None
    free = mv.solve(np.zeros((0, 2), int), [], method=method, solutions=4, seed=1)
    assert strings(free.solutions) == {"00", "01", "10", "11"}
    assert mv.solve(np.zeros((0, 0), int), [], method=method).status == "solved"


@over(COMPLETE)
@pytest.mark.parametrize(
    ("A", "b", "y"), [(bits("110/011/101"), "111", "111"), (np.zeros((2, 0), int), "01", "01")]
)
def test_inconsistency_is_proved(method, A, b, y):
    result = mv.solve(A, bits(b), method=method, seed=1)
    assert (result.status, result.x, result.solutions.shape[0]) == ("inconsistent", None, 0)
    assert result.certificate[bits(y) == 1].all()
    assert proves_inconsistent(result.certificate, A, bits(b))


@over(VARIATIONAL)
def test_a_variational_method_proves_nothing(method):
    result = mv.solve(bits("110/011/101"), bits("111"), method=method, max_executions=30, seed=1)
    assert (result.status, result.certificate) == ("not_found", None)
    assert result.converged is (None if method == "amplify" else False)
    assert 0 < result.executions <= 30


@every_method
def test_nonzero(method):
    result = mv.solve(bits("110/011/101"), [0, 0, 0], method=method, nonzero=True, seed=1)
    assert strings(result.solutions) == {"111"}
    none = mv.solve(bits("110/011/001"), [0, 0, 0], method=method, nonzero=True, max_executions=20)
    assert (none.status, none.x, none.certificate) == ("not_found", None, None)


@over(COMPLETE | {"sweep": VARIATIONAL["sweep"]})
def test_word_boundary(method):
    A = np.eye(65, dtype=int) + np.eye(65, k=1, dtype=int)
    assert mv.solve(A, [0] * 64 + [1], method=method).x.tolist() == [1] * 65


@over(COMPLETE)
def test_against_brute_force(method):
    rng = np.random.default_rng(0)
    for trial in range(25):
        A = rng.integers(0, 2, rng.integers(1, 7, 2), dtype=np.uint8)
        b = rng.integers(0, 2, len(A), dtype=np.uint8) * (trial % 5 > 0)
        nonzero = trial % 2 == 0
        truth = brute_force(A, b)
        result = mv.solve(A, b, method=method, solutions=100, nonzero=nonzero, seed=trial)
        expected = truth - ({"0" * A.shape[1]} if nonzero else set())
        assert strings(result.solutions) == expected
        assert len(result.solutions) == len(expected)
        assert (result.status == "inconsistent") == (not truth)
        assert truth or proves_inconsistent(result.certificate, A, b)


@every_method
def test_the_seed_replays_and_the_input_is_left_alone(method):
    A, b = planted(np.random.default_rng(3), 4, 7)
    A, b = A + 2, b + 4
    kept = A.copy(), b.copy()
    first = mv.solve(A, b, method=method, solutions=2)
    again = mv.solve(A, b, method=method, solutions=2, seed=first.seed)
    assert first.history == again.history
    assert np.array_equal(first.solutions, again.solutions)
    assert all(map(np.array_equal, (A, b), kept))


@every_method
def test_kernel_vectors(method):
    A = bits("110010/011001/101011")
    vectors = mv.kernel(A, count=3, method=method, seed=2)
    assert vectors.shape == (3, 6)
    assert rank(vectors) == 3
    assert not times(A, vectors.T).any()


@over(COMPLETE)
def test_kernel_bases(method):
    assert strings(mv.kernel(bits("110/011/101/100"), left=True, method=method)) == {"1110"}
    assert strings(mv.kernel(sp.csr_array([[3, 2, 1], [0, 1, 1], [1, 1, 2]]), method=method)) == {
        "111"
    }
    assert mv.kernel(bits("110/011/001"), method=method).shape == (0, 3)
    assert mv.kernel(bits("110/011/101"), count=0, method=method).shape == (0, 3)
    assert rank(mv.kernel(np.zeros((2, 70), int), method=method)) == 70
