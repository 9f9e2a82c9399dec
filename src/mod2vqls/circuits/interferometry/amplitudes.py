"""The errors that the circuit superposes: the amplitude of each weight, and random draws."""

from typing import NamedTuple

import numpy as np

from mod2vqls.support.types import Floats, Indices


class Amplitudes(NamedTuple):
    """The top eigenpair of the tridiagonal matrix with sqrt(k (m - k + 1)) beside its diagonal."""

    of_weight: Floats
    """For the weights from 0 to the degree. Their squares add up to 1."""
    gain: float
    """Half the eigenvalue: the mean satisfied count less m / 2, if decoding never fails."""
    shares: Floats
    """The part of the gain that weight k gives by interfering with k - 1, for k from 1."""


def best_amplitudes(rows: int, degree: int) -> Amplitudes:
    if degree == 0:
        return Amplitudes(np.ones(1), 0.0, np.zeros(0))
    from scipy.linalg import eigh_tridiagonal

    k = np.arange(1.0, degree + 1)
    steps = np.sqrt(k * (rows - k + 1))
    top = eigh_tridiagonal(np.zeros(degree + 1), steps, select="i", select_range=(degree, degree))
    of_weight = np.abs(top[1][:, 0])
    gains = of_weight[1:] * of_weight[:-1] * steps
    return Amplitudes(of_weight, float(top[0][0]) / 2, gains / gains.sum())


def log_error_counts(rows: int, degree: int) -> Floats:
    """The natural logarithm of the number of errors of each weight, from 0 to the degree."""
    k = np.arange(1.0, degree + 1)
    return np.append(0.0, np.cumsum(np.log((rows - k + 1) / k)))


def random_orders(rng: np.random.Generator, count: int, rows: int) -> Indices:
    """`count` permutations. The entries below k mark a uniformly random error of weight k."""
    orders = np.tile(np.arange(rows, dtype=np.int32), (count, 1))
    return rng.permuted(orders, axis=1, out=orders)
