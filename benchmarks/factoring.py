"""Factor fresh balanced semiprimes on one thread, beside FLINT and SymPy; then on two workers.

Name sizes in digits to run only those: `python benchmarks/factoring.py 40 50`.
"""

from _common import fresh_rng, report, timed  # isort: skip

import multiprocessing
import sys
from collections import Counter
from math import isqrt

import flint
import gmpy2
import numpy as np
import sympy

import mod2vqls as mv
from mod2vqls.factoring.sieve.tasks import load_kernel
from mod2vqls.support.parallel import local_processes

NUMBERS = {40: 5, 50: 5, 60: 3, 70: 1}
TARGET_DIGITS = (50, 60)
SYMPY_SECONDS = 30


def semiprime(rng, digits):
    """Two primes of the same length whose product has that many digits."""
    low, high = isqrt(10 ** (digits - 1)) + 1, isqrt(10**digits) * 99 // 100
    draws = (int.from_bytes(rng.bytes(64)) % (high - low) for _ in range(2))
    return sorted(int(gmpy2.next_prime(low + draw)) for draw in draws)


def ours(primes, **options):
    seconds, result = timed(lambda: mv.factor(primes[0] * primes[1], **options))
    assert result.factors == primes
    return seconds, result


def flint_seconds(primes):
    seconds, found = timed(flint.fmpz(primes[0] * primes[1]).factor)
    assert sorted(int(prime) for prime, _ in found) == primes
    return seconds


def sympy_seconds(primes):
    seconds, found = timed(lambda: sympy.factorint(primes[0] * primes[1]))
    assert sorted(found) == primes
    return seconds


def capped_sympy(primes):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(sympy_seconds, ([149, 587],))
        try:
            return f"{pool.apply_async(sympy_seconds, (primes,)).get(SYMPY_SECONDS):.3g} s"
        except multiprocessing.TimeoutError:
            return f"over {SYMPY_SECONDS} s"


def compare(digits, numbers):
    theirs = sum(map(flint_seconds, numbers)) / len(numbers)
    report(f"{digits} digits, FLINT", f"{theirs:.3g} s, mean of {len(numbers)}")
    report(f"{digits} digits, SymPy", f"{capped_sympy(numbers[0])} on the first number")
    for method in ("auto", "adaptive") if digits == 50 else ("auto",):
        runs = [ours(primes, method=method) for primes in numbers]
        mean = sum(seconds for seconds, _ in runs) / len(runs)
        target = ("at most 10 times", mean <= 10 * theirs) if digits in TARGET_DIGITS else ()
        measured = f"{mean:.3g} s, {mean / theirs:.2f} times FLINT's"
        report(f"{digits} digits, {method}", measured, *target)
        stages = sum((Counter(result.stage_seconds) for _, result in runs), Counter())
        report("  stages", ", ".join(f"{s} {t / stages.total():.0%}" for s, t in stages.items()))
        last = runs[-1][1]
        report("  last matrix", "{:,} x {:,}, by {}".format(*last.matrix.shape, last.method))


def two_workers(numbers):
    """The mean of ten alternating turns on each number: a shared host's speed drifts."""

    def alone(primes):
        return ours(primes)[1].stage_seconds["sieve"]

    def on_two(primes):
        start, pool = timed(lambda: local_processes(2, load_kernel))  # As `factor --workers 2`.
        with pool:
            return start + ours(primes, executor=pool)[1].stage_seconds["sieve"]

    turns = [(alone(primes), on_two(primes)) for _ in range(10) for primes in numbers]
    one, two = np.mean(turns, axis=0)
    measured = f"{one:.3g} s and {two:.3g} s, {one / two:.2f} times as fast"
    work = "60 digits, the sieve in one process and on two workers, their start included"
    report(work, measured, "at least 1.7", one >= 1.7 * two)


def main():
    rng = fresh_rng()
    for method in ("auto", "adaptive"):  # Compile, or load what was compiled.
        ours(semiprime(rng, 40), method=method)
    for digits in map(int, sys.argv[1:] or NUMBERS):
        numbers = [semiprime(rng, digits) for _ in range(NUMBERS.get(digits, 1))]
        compare(digits, numbers)
        if digits == 60:
            two_workers(numbers)


if __name__ == "__main__":
    main()
