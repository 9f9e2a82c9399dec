"""Factor integers: a quadratic sieve whose matrix goes to any of the solvers."""

from mod2vqls.factoring.factorization import Factorization
from mod2vqls.factoring.pipeline import factor

__all__ = ["Factorization", "factor"]
