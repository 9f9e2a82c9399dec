"""`factor`: the easy factors first, then the sieve, the matrix and the square root."""

import os
import time
from math import lcm, prod
from typing import SupportsIndex

from mod2vqls.api.runs import MethodLike, Options
from mod2vqls.errors import InputError
from mod2vqls.factoring.factorization import Factorization
from mod2vqls.factoring.ledger import Ledger
from mod2vqls.factoring.number import MOST_DIGITS, as_number, digits
from mod2vqls.factoring.parts import Parts
from mod2vqls.factoring.sieve.parameters import MOST_SIEVED_DIGITS
from mod2vqls.inputs.arguments import as_seed, check_executor, check_resumable
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Seed

QUICK_DIGITS = 30
"""A composite this short sieves in a moment, so whoever asks about the matrix gets one."""


def factor(
    N: SupportsIndex | str,
    *,
    method: MethodLike = "auto",
    backend: object = None,
    matrix_only: bool = False,
    relations: str | os.PathLike[str] | None = None,
    max_executions: int | None = None,
    max_shots: int | None = None,
    max_wait: float | None = None,
    debias: bool | None = None,
    seed: Seed = None,
    progress: Reporter | None = None,
    journal: str | os.PathLike[str] | None = None,
    executor: AnyExecutor = None,
) -> Factorization:
    """Factor a positive integer, with a quadratic sieve for whatever is not easy.

    >>> factor("87,463", method="adaptive").factors
    [149, 587]

    Args:
        N: An integer, or its digits, which commas, spaces or underscores may group.
        method: What finds kernel vectors of the sieve's matrix; see `solve`. With no back end,
            "auto" means "classical" unless the matrix is tiny. Naming a method or a back end
            also leaves every odd composite of up to 30 digits to the matrix.
        backend: Where circuits run; see `solve`.
        matrix_only: Skip trial division and Pollard's rho at every size. Twos and perfect
            powers, which no congruence of squares can split, are still taken directly.
        relations: A file in which the sieve keeps its relations, and from which it resumes.
        max_executions: The most circuits to run, over all calls of the solver.
        max_shots: The most shots, likewise.
        max_wait: As in `solve`, for each call of the solver.
        debias: As in `solve`.
        seed: Seeds the solver. The sieve finds the same relations whatever the seed.
        progress: Called with a `Progress` as the work advances.
        journal: As in `solve`. Further calls of the solver add ".2", ".3" to its name.
        executor: A `concurrent.futures.Executor` or a Dask client, to share out the sieve.

    Raises:
        InputError: N is not a positive integer, it leaves a composite of more than 90 digits,
            or the method could not handle the matrix. No other method is tried in its place.
    """
    began = time.perf_counter()
    n = as_number(N)
    ledger = Ledger(as_seed(seed))
    check_executor(executor)
    if relations is not None:
        check_resumable("relations", relations)
    # A journal may bring its own seed. The executor is for the sieve.
    options = Options.among(locals(), seed=None if seed is None else ledger.seed, executor=None)
    named = method != "auto" or backend is not None
    with ledger.stage("shortcuts"):
        above = MOST_DIGITS if matrix_only else QUICK_DIGITS if named else 0
        parts = Parts(n, shortcuts_above=above)
    if parts.composites:
        _check_size(parts, matrix_only)
        from mod2vqls.factoring.splitting import split_composites  # SciPy is slow to import.

        split_composites(parts, options, ledger, relations, executor)
    return _checked(n, parts, ledger, time.perf_counter() - began)


def _check_size(parts: Parts, matrix_only: bool) -> None:
    size = digits(lcm(*(part.value for part in parts.composites)))
    if size > MOST_SIEVED_DIGITS:
        known = sorted({part.value for part in parts.primes})
        easy = f"after the factors {', '.join(map(str, known))}, " if 0 < len(known) <= 8 else ""
        raise InputError(
            f"{easy}a composite of {size} digits is left to sieve, but the limit is "
            f"{MOST_SIEVED_DIGITS}; {'allow the shortcuts, or ' if matrix_only else ''}"
            "use CADO-NFS, a number field sieve"
        )


def _checked(n: int, parts: Parts, ledger: Ledger, seconds: float) -> Factorization:
    primes = sorted(parts.primes, key=lambda part: part.value)
    factors = [part.value for part in primes for _ in range(part.exponent)]
    if prod(factors) != n:
        raise RuntimeError(f"the factors found do not multiply to {n}")
    last = ledger.workings[-1] if ledger.workings else None
    return Factorization(
        n=n,
        factors=factors,
        found_by={part.value: part.step for part in primes},
        method=last.method if last else None,
        matrix=last.matrix.A if last else None,
        executions=ledger.executions,
        shots=ledger.shots,
        seed=ledger.seed,
        seconds=seconds,
        stage_seconds=ledger.seconds,
        notes=tuple(ledger.notes),
        _workings=tuple(ledger.workings),
    )
