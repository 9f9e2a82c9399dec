"""Ways to split a number that need no matrix."""

from functools import cache

import gmpy2

from mod2vqls.factoring.primes import primes_below

TRIAL_BOUND = 10_000
_STEPS_PER_GCD = 128


@cache
def trial_primes() -> list[int]:
    return primes_below(TRIAL_BOUND)


def perfect_power(n: int) -> tuple[int, int] | None:
    """(root, exponent) for the least exponent above 1 at which n > 1 is a power, if any."""
    if gmpy2.is_power(n):
        for exponent in primes_below(n.bit_length() + 1):
            root, exact = gmpy2.iroot(n, exponent)
            if exact:
                return int(root), exponent
    return None


def rho_steps(digits: int) -> int:
    """How long Pollard's rho may try: a small share of what the sieve would then cost."""
    if digits <= 20:  # Enough to finish, which spares a short run from loading the sieve.
        return 2**19
    if digits <= 90:
        return 1 << min(max(13, digits // 3 - 4), 23)
    return min(2**21, 2**34 // digits**2)  # No sieve will follow, and a refusal must be quick.


def pollard_rho(n: int, steps: int) -> int | None:
    """A proper divisor of the composite n, if Brent's form of rho meets one in about `steps`."""
    modulus = gmpy2.mpz(n)
    constant = 0
    while steps > 0:
        constant += 1
        divisor, taken = _walk(modulus, constant, steps)
        if 1 < divisor < n:
            return divisor
        steps -= taken
    return None


def _walk(n: int, constant: int, steps: int) -> tuple[int, int]:
    """Iterate y -> y^2 + constant; return a divisor of n, perhaps 1 or n, and the steps taken."""
    y = anchor = gmpy2.mpz(2)
    taken = 0
    while taken < steps:
        if taken & (taken - 1) == 0:
            anchor = y
        start, product = y, 1
        count = min(max(taken, 1), _STEPS_PER_GCD)
        for _ in range(count):
            y = (y * y + constant) % n
            product = product * (y - anchor) % n
        taken += count
        if gmpy2.gcd(product, n) > 1:
            while True:  # Go over the batch again, in case it met several primes.
                start = (start * start + constant) % n
                if (divisor := gmpy2.gcd(start - anchor, n)) > 1:
                    return int(divisor), taken
    return 1, taken
