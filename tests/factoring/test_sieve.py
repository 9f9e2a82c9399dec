import signal
from collections import Counter
from dataclasses import replace
from itertools import islice
from math import prod

import numpy as np
import pytest
import reference
import sympy

from mod2vqls.factoring.matrix import build_matrix
from mod2vqls.factoring.primes import square_root
from mod2vqls.factoring.sieve.base import build_base
from mod2vqls.factoring.sieve.collect import Sieve
from mod2vqls.factoring.sieve.parameters import choose_parameters
from mod2vqls.factoring.sieve.polynomials import choose_family
from mod2vqls.factoring.sieve.tasks import prepare, run_task


def test_square_roots():
    for p in sympy.primerange(300):
        assert all(square_root(x * x, p) in (x, p - x) for x in range(p))


@pytest.mark.parametrize(
    ("digits", "index"), [(5, 0), (16, 0), (19, 0), *((30, i) for i in range(6)), (56, 0), (72, 0)]
)
def test_every_relation_is_true(balanced, digits, index):
    base = build_base(choose_parameters(prod(balanced(digits, index))))
    batch = run_task(prepare(base), 0)
    assert batch.roots
    factors = iter(np.array([-1, *base.primes])[batch.factors].tolist())
    for u, large, length in zip(batch.roots, batch.large, batch.lengths, strict=True):
        assert u * u - base.kn == large * prod(islice(factors, length))
        assert large == 1 or (sympy.isprime(large) and large > base.primes[-1])


def test_the_sieve_finds_most_smooth_values(balanced):
    base = build_base(choose_parameters(prod(balanced(22))))
    family, product = choose_family(base, 0), prod(base.primes)
    smooth = {
        abs(u)
        for start in family.intercepts()
        for j in range(base.parameters.interval)
        for u in [base.stride * family.a * j + start]
        if pow(product, 64, abs(u * u - base.kn)) == 0
    }
    found = set(run_task(prepare(base), 0).roots)
    assert len(smooth & found) > 0.9 * len(smooth) > 10


def test_a_base_that_runs_dry_grows():
    sieve = Sieve(build_base(replace(choose_parameters(87463), base_size=2)))
    columns = sieve.collect(3)
    A = build_matrix(sieve.base, sieve.pool, columns).A
    assert len(sieve.base.primes) > 2
    assert A.shape[1] - reference.rank(A) >= 3


def test_pruning_keeps_the_whole_kernel(balanced):
    base = build_base(choose_parameters(prod(balanced(28))))
    sieve = Sieve(base)
    count = sieve.collect(10)
    whole = np.zeros((count, 1 + len(base.primes)), np.uint8)
    for row, column in zip(whole, sieve.pool.columns, strict=False):
        powers = Counter()
        for member in column:
            powers.update(sympy.factorint(sieve.pool.roots[member] ** 2 - base.kn))
        row[:] = [powers[value] % 2 for value in [-1, *base.primes]]
    A = build_matrix(base, sieve.pool, count).A
    assert count / 2 < A.shape[1] < count
    assert A.shape[1] - reference.rank(A) == count - reference.rank(whole) >= 10


def test_progress_forecasts_the_end(balanced):
    seen = []
    Sieve(build_base(choose_parameters(prod(balanced(52)))), progress=seen.append).collect(24)
    assert seen[-1].done == seen[-1].total
    assert all(step.done < step.total for step in seen[:-1])
    assert seen[len(seen) // 3].total == pytest.approx(seen[-1].total, rel=0.25)
    assert len({step.total for step in seen}) < len(seen)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_ctrl_c_inside_the_kernel_stays_a_keyboard_interrupt(balanced):
    job = prepare(build_base(choose_parameters(prod(balanced(66)))))
    run_task(job, 0)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.01)
            for task in range(1000):
                run_task(job, task)
    finally:
        signal.signal(signal.SIGALRM, previous)
