"""What `factor` found and what it cost."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mod2vqls.factoring.explanation import Working, explain, power_product


@dataclass(frozen=True, eq=False, kw_only=True)
class Factorization:
    """The answer to `factor`. The factors are probable primes, and their product is `n`."""

    n: int
    factors: list[int]
    """Ascending, with multiplicity; empty for 1."""
    found_by: Mapping[int, str]
    """For each distinct prime, the step that set it apart: "trial division", "perfect power",
    "Pollard rho", "quadratic sieve", or "primality test" when it is n itself."""
    method: str | None
    """The method that found the kernel vectors; None if no matrix was needed."""
    matrix: Any = field(repr=False)
    """The last matrix solved, a SciPy CSR array with a row for each prime and a column for each
    relation; None if no matrix was needed."""
    executions: int
    """Circuits run, over all calls of the solver."""
    shots: int
    """Shots, summed over the executions."""
    seed: int
    """Pass it as `seed` to replay the run."""
    seconds: float
    stage_seconds: Mapping[str, float] = field(repr=False)
    """The time spent on each of "shortcuts", "factor base", "sieve", "filter", "solve" and
    "square root" that ran."""
    notes: tuple[str, ...]
    """What else a person should know, such as how many relations came from a file."""
    _workings: tuple[Working, ...] = field(repr=False)

    def __str__(self) -> str:
        return f"{self.n} = {power_product(Counter(self.factors).items())}"

    def explain(self) -> str:
        """The relations, the matrix, each vector tried, its congruence of squares and the gcd."""
        steps = [f"  {prime}: {step}" for prime, step in self.found_by.items()]
        return "\n\n".join([*map(explain, self._workings), "\n".join([str(self), *steps])])
