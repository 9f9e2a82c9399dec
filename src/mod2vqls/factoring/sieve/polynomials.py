"""Families of polynomials, each a function of the number and the family's index alone."""

from bisect import bisect_left
from dataclasses import dataclass
from math import isqrt, log2, prod
from random import Random

from mod2vqls.factoring.sieve.base import FactorBase
from mod2vqls.factoring.sieve.parameters import FAMILY_PRIME_BITS

_CHOICES_EACH_SIDE = 30


@dataclass(frozen=True, slots=True)
class Family:
    """The lines u = stride * A * j + B, for 0 <= j < interval, along which A divides u^2 - kn.

    A is the product of the base's primes q at `places`. Each has a term (A / q) * gamma, and B is
    `shift` * A plus the terms, with either sign on all but the last.
    """

    a: int
    places: list[int]
    gammas: list[int]
    terms: list[int]
    shift: int

    def intercepts(self) -> list[int]:
        """Every B; bit i of the index says that term i is subtracted."""
        values = [self.shift * self.a + sum(self.terms)]
        for term in self.terms[:-1]:
            values += [value - 2 * term for value in values]
        return values


def choose_family(base: FactorBase, index: int) -> Family:
    interval = base.parameters.interval
    if not base.parameters.self_initialising:  # A = 1, on intervals ever further from the root.
        away = (index + 1) // 2 * (1 if index % 2 else -1)
        return Family(1, [], [], [], isqrt(base.kn) - interval // 2 + away * interval)
    reach = base.stride * interval // 2
    places = _choose_places(base, isqrt(2 * base.kn) // reach, Random(f"{base.kn} {index}"))
    a = prod(base.primes[place] for place in places)
    gammas, terms = [], []
    for place in places:
        q = base.primes[place]
        gamma = base.roots[place] * pow(a // q, -1, q) % q
        gammas.append(min(gamma, q - gamma))
        terms.append(a // q * gammas[-1])
    to_odd = 1 - sum(terms) % 2
    return Family(a, places, gammas, terms, to_odd - reach)


def _choose_places(base: FactorBase, target: int, random: Random) -> list[int]:
    """Places of distinct odd primes, none in the multiplier, whose product is near `target`."""
    primes = base.primes
    bits = min(FAMILY_PRIME_BITS, log2(primes[len(primes) // 2]))
    count = max(2, round(log2(target) / bits))
    middle = bisect_left(primes, target ** (1 / count))

    def near(place: int, reach: int) -> list[int]:
        around = range(max(1, place - reach), min(len(primes), place + reach))
        return [i for i in around if base.roots[i]]

    places = random.sample(near(middle, _CHOICES_EACH_SIDE), count - 1)
    missing = target // prod(primes[place] for place in places)
    options = set(near(bisect_left(primes, missing), count + 3)).difference(places)
    return [*places, min(options, key=lambda place: (abs(primes[place] - missing), place))]
