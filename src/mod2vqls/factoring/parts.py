"""A number part-way through being factored."""

from dataclasses import dataclass
from math import gcd

import gmpy2

from mod2vqls.factoring.number import digits
from mod2vqls.factoring.shortcuts import perfect_power, pollard_rho, rho_steps, trial_primes


@dataclass(frozen=True, slots=True)
class Part:
    """`value` to the power `exponent` divides the number; `step` is what set it apart."""

    value: int
    exponent: int
    step: str


class Parts:
    """Primes and composites whose product is the number. No composite is a perfect power."""

    def __init__(self, n: int, *, shortcuts_above: int) -> None:
        """Take the easy factors; an odd composite of up to `shortcuts_above` digits stays whole."""
        self.primes: list[Part] = []
        self.composites: list[Part] = []
        step = "primality test"
        for p in trial_primes() if digits(n) > shortcuts_above else [2]:
            if n % p == 0 and n > p:
                rest, exponent = gmpy2.remove(n, p)
                n, step = int(rest), "trial division"
                self.primes.append(Part(p, exponent, step))
        self._add(Part(n, 1, step))
        stubborn = []
        while self.composites:
            part = self.composites.pop()
            size = digits(part.value)
            if size > shortcuts_above and (divisor := pollard_rho(part.value, rho_steps(size))):
                self._divide(part, divisor, "Pollard rho")
            else:
                stubborn.append(part)
        self.composites = stubborn

    def split(self, multiple: int, step: str) -> list[tuple[int, int]]:
        """Split each composite by its gcd with `multiple`; return the (composite, gcd) pairs."""
        splits = []
        waiting, self.composites = self.composites, []
        for part in waiting:
            divisor = gcd(multiple, part.value)
            if 1 < divisor < part.value:
                self._divide(part, divisor, step)
                splits.append((part.value, divisor))
            else:
                self.composites.append(part)
        return splits

    def _divide(self, part: Part, divisor: int, step: str) -> None:
        rest, times = gmpy2.remove(part.value, divisor)
        self._add(Part(divisor, part.exponent * times, step))
        self._add(Part(int(rest), part.exponent, step))

    def _add(self, part: Part) -> None:
        if part.value == 1:
            return
        if power := perfect_power(part.value):
            self._add(Part(power[0], part.exponent * power[1], "perfect power"))
        elif gmpy2.is_prime(part.value):
            self.primes.append(part)
        else:
            self.composites.append(part)
