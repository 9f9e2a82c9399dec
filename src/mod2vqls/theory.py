"""The paper's closed forms for the rotations ansatz.

These are classical calculations, by elimination, for checking and teaching. No method uses them
to find an answer.
"""

import cmath
import math
from collections.abc import Sized
from itertools import product

import numpy as np

from mod2vqls.circuits.ansatz import bit_odds
from mod2vqls.errors import InputError
from mod2vqls.gf2.dense.chance import SolutionSet
from mod2vqls.inputs.arguments import as_angles, check_integer
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.inputs.matrices import system_of
from mod2vqls.support.types import Bits, Floats

__all__ = [
    "amplitude",
    "cost",
    "gradient",
    "optimal_parameters",
    "q_amplitude",
    "q_integer",
    "success_probability",
    "uniform_cost",
]


def success_probability(A: object, b: object, theta: object) -> float | Floats:
    """The chance that a shot solves the system: 1 - cost, without its rounding to 1."""
    solutions, angles = _prepare(A, b, theta)
    chances = [math.exp2(solutions.log2_chance(bit_odds(row))) for row in np.atleast_2d(angles)]
    return np.array(chances) if angles.ndim == 2 else chances[0]


def cost(A: object, b: object, theta: object) -> float | Floats:
    """The global cost: 1 minus the squared amplitudes of all solutions.

    Given a row of angles each, it returns a cost for each, from one elimination.

    >>> round(cost([[1, 0, 1], [1, 1, 0]], [1, 0], [0.3, 1.1, 2.0]), 6)
    0.495085
    """
    return 1 - success_probability(A, b, theta)


def gradient(A: object, b: object, theta: object) -> Floats:
    """The cost's gradient: entry j sums (-1)^(x_j) a(x) a(x + e_j) over the solutions x.

    The paper prints the opposite sign. Given a row of angles each, it returns a row for each.

    >>> gradient([[1, 0, 1], [1, 1, 0]], [1, 0], [0.3, 1.1, 2.0]).round(6).tolist()
    [0.064257, 0.305569, -0.320285]
    """
    solutions, angles = _prepare(A, b, theta)
    slopes = np.zeros(angles.shape)
    for point, own in zip(np.atleast_2d(angles), np.atleast_2d(slopes), strict=True):
        odds = bit_odds(point)
        # Both amplitudes share every factor but qubit j's, whose product is sin(theta_j) / 2.
        for j, (value, sign) in product(range(len(point)), ((0, 1), (1, -1))):
            pinned = odds.copy()
            pinned[j] = 1 - value, value
            own[j] += sign * math.exp2(solutions.log2_chance(pinned))
    return slopes * np.sin(angles) / 2


def uniform_cost(A: object, b: object) -> float:
    """The cost where each angle is an odd multiple of pi/2: 1 - 2^-rank, or 1 if inconsistent."""
    solutions = SolutionSet(*system_of(A, b))
    return 1 - math.exp2(-solutions.rank) if solutions.consistent else 1.0


def optimal_parameters(x: object) -> Floats:
    """The angles that prepare the basis state x. The cost there is 0 if x solves, else 1."""
    return _bits(x).astype(np.float64) * math.pi


def amplitude(x: object, theta: object) -> float:
    """a(x): the amplitude of the basis state x in the ansatz."""
    bits = _bits(x)
    halves = as_angles(theta, len(bits)) / 2
    return float(np.prod(np.where(bits, np.sin(halves), np.cos(halves))))


def q_integer(k: int, q: complex) -> complex:
    """[k]_q = (q^k - q^-k) / (q - q^-1), and its limit at q = 1 or -1."""
    k = check_integer("k", k, least=-(2**63))
    if q == 0:
        raise InputError("q must not be 0")
    return complex(k * q ** (k - 1) if q * q == 1 else (q**k - q**-k) / (q - 1 / q))


def q_amplitude(x: object, p: object) -> float:
    """a(x) at theta = pi p / 2n for whole numbers p, as the paper's product of q-integers."""
    bits = _bits(x).tolist()
    n = len(bits)
    steps = as_angles(p, n, "p")
    if (steps % 1).any():
        raise InputError(f"p must hold whole numbers, but holds {steps[steps % 1 != 0][0]}")
    root = cmath.exp(1j * math.pi / (4 * max(n, 1)))
    factors = (
        q_integer(2 * n * (1 - bit) + int(step), root) / q_integer(2 * n, root)
        for bit, step in zip(bits, steps, strict=True)
    )
    return math.prod(factor.real for factor in factors)


def _bits(x: object) -> Bits:
    return as_vector(x, len(x) if isinstance(x, Sized) else 1, "x")


def _prepare(A: object, b: object, theta: object) -> tuple[SolutionSet, Floats]:
    matrix, rhs = system_of(A, b)
    angles = as_angles(theta, matrix.cols, batch=True)
    solutions = SolutionSet(matrix, rhs)
    if not solutions.summable:
        raise InputError(
            f"the closed form has 2^{min(solutions.rank, solutions.nullity)} terms at rank "
            f"{solutions.rank} and nullity {solutions.nullity}, too many to sum"
        )
    return solutions, angles
