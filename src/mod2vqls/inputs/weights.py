"""Turn callers' weights or probabilities into one weight for each column or equation."""

import math

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.inputs.foreign import refuse_quantum
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Floats

LARGEST = 1e100
"""Sums of finite weights must stay finite."""


def as_weights(
    weights: object,
    probabilities: object,
    count: int,
    of: str = "columns",
    *,
    shots: int | None = None,
) -> Floats:
    """`count` weights, 1 by default. Infinity bars a column, and minus infinity requires it. With
    `shots`, a row of them for each may be given.
    """
    if weights is not None and probabilities is not None:
        raise InputError("give weights or probabilities, not both")
    if probabilities is not None:
        return log_odds(as_probabilities(probabilities, count, of, shots=shots))
    values = _reals(1.0 if weights is None else weights, "weights", count, of, shots)
    huge = np.isfinite(values) & (np.abs(values) > LARGEST)
    _refuse(np.isnan(values) | huge, values, "weights", f"a number up to {LARGEST:g}, or infinite")
    return values


def as_probabilities(
    value: object, count: int, of: str = "columns", *, shots: int | None = None
) -> Floats:
    """One probability for each of `count`; with `shots`, a row of them for each may be given."""
    values = _reals(value, "probabilities", count, of, shots)
    _refuse(~((values >= 0) & (values <= 1)), values, "probabilities", "a number from 0 to 1")
    return values


def log_odds(probabilities: Floats) -> Floats:
    """log((1 - p) / p): infinite at 0 and 1, and exactly 0 at one half."""
    with np.errstate(divide="ignore"):
        odds: Floats = np.log1p(-probabilities) - np.log(probabilities)
    return odds


def weight_of(x: Bits, weights: Floats) -> float:
    """The sum over the ones of x. A required column, which every answer holds, adds nothing."""
    chosen = weights[x == 1]
    return float(chosen[chosen > -np.inf].sum())


def _reals(value: object, name: str, count: int, of: str, shots: int | None = None) -> Floats:
    refuse_quantum(value, name)
    if hasattr(value, "toarray"):
        if name == "weights":
            raise InputError("weights must be dense: one that is left out would weigh nothing")
        shape = getattr(value, "shape", ())
        check_memory(8 * math.prod(shape), f"holding {name}", "give fewer shots")
        value = value.toarray().reshape(count if shape == (1, count) else shape)
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"they are of type {given.dtype}")
        values = np.array(given, np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be real numbers: {error}") from None
    if values.ndim == 0:
        return np.full(count, values)
    if values.shape not in ((count,), (shots, count)):
        size = f"{len(values):,} entries" if values.ndim == 1 else f"shape {values.shape}"
        batch = "" if shots is None or values.ndim == 1 else f" and there are {shots:,} shots"
        raise InputError(f"{name} has {size}, but A has {count:,} {of}{batch}")
    return values


def _refuse(wrong: np.typing.NDArray[np.bool_], values: Floats, name: str, rule: str) -> None:
    if wrong.any():
        place = np.unravel_index(wrong.argmax(), wrong.shape)
        index = ", ".join(map(str, place))
        raise InputError(f"{name}[{index}] is {values[place]}, but it must be {rule}")


def equation_weights(weights: object, rows: int) -> Floats:
    prices = as_weights(weights, None, rows, "equations")
    for row in np.flatnonzero(np.isinf(prices))[:1]:
        raise InputError(f"weights[{row}] is {prices[row]}, but an equation's must be finite")
    return prices
