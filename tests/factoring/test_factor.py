import re
from math import gcd, prod

import numpy as np
import pytest
import reference
import sympy
from hypothesis import given
from hypothesis import strategies as st

import mod2vqls as mv

RSA_100 = int(
    "15226050279225333605356183781326374297180681149613"
    "80688657908494580122963258952897654000350692006139"
)


def expected(n):
    return sympy.factorint(n, multiple=True)


@pytest.mark.parametrize("matrix_only", [False, True])
@pytest.mark.parametrize(
    "n",
    [
        1,
        2,
        2**127 - 1,
        2**200,
        3**77,
        1_000_003**6,
        (10_007 * 10_009) ** 3,
        10_007**2 * 1_000_003,
        2**5 * 8051,
        561,
        41_041,
        3_825_123_056_546_413_051,  # A strong pseudoprime to the first nine prime bases.
        prod(sympy.primerange(60)),
        3**9 * 5**4 * 7**2 * 11 * 1_000_003,
        2**64 + 1,
    ],
)
def test_every_kind_of_number(n, matrix_only):
    assert mv.factor(n, matrix_only=matrix_only, seed=1).factors == expected(n)


def test_every_small_number_through_the_matrix():
    for n in range(1, 700):
        assert mv.factor(n, method="gauss", seed=n).factors == expected(n)


@given(st.lists(st.integers(1, 10**8), min_size=1, max_size=4), st.booleans())
def test_products_agree_with_sympy(numbers, matrix_only):
    result = mv.factor(prod(numbers), method="gauss" if matrix_only else "auto", seed=0)
    assert result.factors == sorted(p for number in numbers for p in expected(number))


@pytest.mark.parametrize("digits", [*range(6, 37, 2), 17, 19, 43, 50])
def test_balanced_semiprimes(balanced, digits):
    primes = balanced(digits)
    result = mv.factor(prod(primes), matrix_only=True, seed=1)
    assert result.factors == primes
    assert set(result.found_by.values()) == {"quadratic sieve"}


def test_one_matrix_splits_three_large_primes(balanced):
    primes = sorted([*balanced(26), balanced(28)[0]])
    result = mv.factor(prod(primes), seed=1)
    assert result.factors == primes
    assert result.explain().count("Matrix:") == 1


def test_the_result_names_each_step(balanced):
    p, q = balanced(36)
    result = mv.factor(12 * 100_003 * p * q, seed=5)
    assert result.found_by == {
        2: "trial division",
        3: "trial division",
        100_003: "Pollard rho",
        p: "quadratic sieve",
        q: "quadratic sieve",
    }
    assert (result.method, result.executions, result.shots, result.seed) == ("gauss", 0, 0, 5)
    assert str(result) == f"{result.n} = 2^2 * 3 * 100003 * {p} * {q}"
    assert mv.factor(p**3).found_by == {p: "perfect power"}
    prime = mv.factor(p)
    assert (prime.found_by, prime.method, prime.matrix) == ({p: "primality test"}, None, None)


@pytest.mark.parametrize(
    "method", ["rotations", mv.Variational(ansatz="brickwork", layers=2), "local", "adaptive"]
)
@pytest.mark.parametrize("n", [8051, 87463])
def test_quantum_methods_find_the_dependency(n, method):
    result = mv.factor(n, method=method, seed=1)
    assert (result.factors, result.method) == (expected(n), getattr(method, "name", method))
    assert result.shots >= result.executions > 0
    assert reference.rank(result.matrix) >= 6


@pytest.mark.parametrize("method", ["adaptive", "wiedemann", "classical", mv.Gauss()])
def test_methods_for_any_size(balanced, method):
    primes = balanced(36)
    result = mv.factor(prod(primes), method=method, seed=1)
    assert result.factors == primes
    assert (result.executions > 0) == (method == "adaptive")
    rows, cols = result.matrix.shape
    assert cols > rows > 200


def test_a_qiskit_sampler_runs_the_circuits():
    from qiskit_aer.primitives import SamplerV2

    sampler = SamplerV2(seed=1, options={"backend_options": {"method": "stabilizer"}})
    result = mv.factor(8051, method="adaptive", backend=sampler, seed=1)
    assert result.factors == [83, 97]
    assert result.executions > 0


def test_a_seed_replays_the_run():
    first = mv.factor(87463, method="rotations")
    again = mv.factor(87463, method="rotations", seed=first.seed)
    assert (again.explain(), again.shots) == (first.explain(), first.shots)


@pytest.mark.filterwarnings("ignore::mod2vqls.SolverWarning")
def test_a_method_that_cannot_cope_is_not_replaced(balanced):
    with pytest.raises(mv.InputError, match=r"rotations found no kernel vector.*adaptive"):
        mv.factor(prod(balanced(20)), method="rotations", max_executions=5, seed=1)


def test_a_method_that_cannot_start_names_the_matrix(balanced):
    with pytest.raises(mv.InputError, match=r"brickwork cannot take the \d+ x \d+ matrix"):
        mv.factor(prod(balanced(28)), method="brickwork")


def test_a_journal_replays_the_run(tmp_path):
    first, again = (mv.factor(8051, method="adaptive", journal=tmp_path / "bits") for _ in "12")
    assert (again.seed, again.explain()) == (first.seed, first.explain())
    assert "came from" in again.notes[0]


def test_the_budget_covers_every_call_of_the_solver():
    n = prod(sympy.primerange(3, 20))
    free = mv.factor(n, method="adaptive", seed=1)
    assert free.explain().count("Matrix:") > 1
    with pytest.raises(mv.InputError, match="budget"):
        mv.factor(n, method="adaptive", seed=1, max_executions=free.executions - 3)


def test_every_line_of_the_explanation_is_true():
    n = 87463
    text = mv.factor(n, method="rotations", seed=1).explain()

    def value(product):
        powers = (term.partition("^") for term in product.split(" * "))
        return prod(int(base) ** int(exponent or 1) for base, _, exponent in powers)

    relations = re.findall(r"^  r\d+ +(\d+)\^2 = (.*)$", text, re.MULTILINE)
    assert [int(u) ** 2 - n for u, _ in relations] == [value(p) for _, p in relations]
    rows = re.findall(r"^ +(-?\d+)((?: +[01])+)$", text, re.MULTILINE)
    for prime, bits in rows:
        odd = [sympy.factorint(int(u) ** 2 - n).get(int(prime), 0) % 2 for u, _ in relations]
        assert [int(bit) for bit in bits.split()] == odd
    A = np.array([bits.split() for _, bits in rows]).astype(np.uint8)
    vector = re.findall(r"Kernel vector from rotations: ([01]+)", text)[-1]
    assert not reference.times(A, reference.bits(vector)).any()
    x, y, divisor = map(int, re.search(rf"gcd\((\d+) - (\d+), {n}\) = (\d+)", text).groups())
    assert (x * x - y * y) % n == 0
    assert divisor == gcd(x - y, n) in (149, 587)


@pytest.mark.parametrize(
    "text", ["87463", "87,463", "87 463", "87_463", " +87\u202f463\n", "087463", np.int32(87463)]
)
def test_digits_may_be_grouped(text):
    assert mv.factor(text).factors == [149, 587]


@pytest.mark.parametrize(
    ("n", "cause"),
    [
        *[(n, "at least 1") for n in (0, -15, "-15", "0")],
        *[(n, "whole number") for n in ("", "ten", "1e9", "87.463", "1,,2", 15.0, True, None)],
        pytest.param("1" * 5000, "at most 4,000 digits", id="long text"),
        pytest.param(10**5000, "at most 4,000 digits", id="long integer"),
        (3 * RSA_100, "factors 3, a composite of 100 digits.*limit is 90.*CADO-NFS"),
    ],
)
def test_bad_numbers(n, cause):
    with pytest.raises(mv.InputError, match=cause):
        mv.factor(n)


@pytest.mark.parametrize(
    "option",
    [
        {"method": "gaus"},
        {"backend": "no such device"},
        {"seed": -1},
        {"executor": 2},
        {"max_shots": 0},
        {"max_wait": -1},
        {"relations": 3},
        {"relations": "no/such/folder/relations.jsonl"},
    ],
)
def test_bad_options_are_refused_before_sieving(balanced, option):
    with pytest.raises(mv.InputError):
        mv.factor(prod(balanced(40)), progress=lambda _: pytest.fail("it sieved"), **option)
