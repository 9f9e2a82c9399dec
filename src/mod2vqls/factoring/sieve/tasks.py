"""One task of the sieve. Tasks are independent, and each depends only on its index."""

from bisect import bisect_left
from dataclasses import dataclass
from math import inf, log2

import numpy as np

from mod2vqls.factoring.sieve.base import FactorBase, build_base
from mod2vqls.factoring.sieve.family import sieve_family
from mod2vqls.factoring.sieve.parameters import BLOCK, choose_parameters
from mod2vqls.factoring.sieve.polynomials import Family, choose_family
from mod2vqls.factoring.sieve.relations import Batch
from mod2vqls.factoring.sieve.tables import Tables
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.types import Indices

_BITS_FOR_POWERS = 5.0
"""The sieve counts each prime once, so a value may be this much smoother than it looks."""


@dataclass(frozen=True, slots=True)
class Job:
    """What every task shares; it travels to each worker once."""

    base: FactorBase
    tables: Tables


def prepare(base: FactorBase) -> Job:
    parameters = base.parameters
    interval = parameters.interval
    block = min(BLOCK, interval)
    primes = np.array(base.primes, np.uint32)
    roots = np.array(base.roots, np.uint32)
    if parameters.self_initialising:
        first_sieved = max(1, bisect_left(base.primes, parameters.sieve_from))
        largest_bits = log2(interval / 2 / base.stride) + (log2(base.kn) - 1) / 2
        threshold = max(1.0, largest_bits - log2(base.large_bound) - parameters.allowance)
        unexplained_bits = log2(base.large_bound) + _BITS_FOR_POWERS
    else:  # So few values are needed that all are tried, and none is missed.
        first_sieved, threshold, unexplained_bits = len(primes), 0.0, inf
    units_per_bit = 120 / max(threshold, 60)
    first_wide = max(first_sieved, bisect_left(base.primes, block // 4))
    inverses = primes.copy()
    for _ in range(4):  # Newton's iteration, modulo 2^32.
        inverses *= 2 - primes * inverses
    limits = np.uint32(2**32 - 1) // primes
    inverses[0], limits[0] = 1, 0  # Twos are counted from the low bits instead.
    logs = np.log2(primes) * units_per_bit / np.where(roots, 1, 2)  # A double root hits twice.
    tables = Tables(
        primes=primes,
        roots=roots,
        logs=np.rint(logs).astype(np.uint8),
        inverses=inverses,
        limits=limits,
        first_sieved=first_sieved,
        first_wide=first_wide,
        interval=interval,
        block=block,
        stride=base.stride,
        start=128 - round(threshold * units_per_bit),
        units_per_bit=units_per_bit,
        unexplained_bits=unexplained_bits,
        large_bound=base.large_bound,
        kn_low=np.uint64(base.kn % 2**64),
        kn_float=float(base.kn),
    )
    return Job(base, tables)


def run_task(job: Job, task: int) -> Batch:
    base, families = job.base, job.base.parameters.families
    roots: list[int] = []
    large, lengths, factors = [], [], []
    for index in range(task * families, (task + 1) * families):
        family = choose_family(base, index)
        found, listed = _sieve(job.tables, family)
        signs, positions, cofactors, ends = found.reshape(-1, 4).T
        step, intercepts = base.stride * family.a, family.intercepts()
        roots += [
            abs(step * position + intercepts[sign])
            for sign, position in zip(signs.tolist(), positions.tolist(), strict=True)
        ]
        large += cofactors.tolist()
        lengths.append(np.diff(ends, prepend=0))
        factors.append(listed)
    return Batch(
        roots,
        large,
        np.concatenate(lengths, dtype=np.int32),
        np.concatenate(factors, dtype=np.int32),
    )


def load_kernel() -> None:
    """Have the compiled sieve ready in this process, by running it on a tiny number."""
    run_task(prepare(build_base(choose_parameters(8051))), 0)


def _sieve(tables: Tables, family: Family) -> tuple[Indices, Indices]:
    places, gammas = np.array([family.places, family.gammas], np.int64)
    with plain_interrupts():
        return sieve_family(tables, places, gammas, family.shift)
