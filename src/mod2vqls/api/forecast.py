"""What DQI would satisfy, at sizes that no one can simulate: `dqi_forecast`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mod2vqls.api.decoder import Decoder
from mod2vqls.api.problems import problem_of
from mod2vqls.circuits.interferometry.amplitudes import best_amplitudes
from mod2vqls.circuits.interferometry.record import DECODERS, check_degree
from mod2vqls.circuits.interferometry.table import Table
from mod2vqls.gf2.bits import block_of, vectors_of
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.arguments import as_seed, check_choice, check_progress
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.methods.quantum.dqi.degrees import best_degree
from mod2vqls.methods.quantum.dqi.estimates import Estimator, Sampled, from_flags, from_table
from mod2vqls.support.progress import Reporter, unreported
from mod2vqls.support.types import Bits, Seed

_TRIALS = 1024
_DECODER_SEED = 0
"""A reversible decoder is a fixed function of the syndrome, whatever errors are drawn."""


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """What `dqi_forecast` expects of a noiseless DQI circuit. No circuit was run."""

    degree: int
    satisfied: float
    """The equations that a kept shot satisfies, on average over all b. NaN if `kept` is 0."""
    error: float
    """The standard error of `satisfied`; 0 where it is exact."""
    kept: float
    """The share of shots whose errors clear; 0 if too few do to be seen."""
    ideal: float
    """What `satisfied` would be at this degree if decoding never failed."""
    decoder: str
    trials: int
    """The pairs of errors that were decoded at this degree; 0 where the forecast is exact."""
    seed: int
    """Pass it as `seed` to replay the forecast."""


def dqi_forecast(
    A: object,
    degree: int | None = None,
    decoder: str = "beliefs",
    seed: Seed = None,
    *,
    progress: Reporter | None = None,
) -> Forecast:
    """How many equations of A x = b a shot of DQI satisfies, on average over all b.

    It is classical work: it decodes random errors, and finds no x.

    >>> triangle = dqi_forecast(["110", "011", "101"], 1, "table")
    >>> round(triangle.satisfied, 3), round(triangle.kept, 3)
    (2.366, 1.0)

    Args:
        A: A matrix, or a `System`. No b is used.
        degree: From 0 to m. By default the best one that keeps a tenth of the shots or more.
        decoder: 'beliefs' for a `Decoder` of the effort 'fast', which has no circuit here; or
            'flags' or 'table', as in `DQI`. With 'table' the forecast is exact.
        seed: Fixes the errors that are drawn.
        progress: Called with a `Progress` as errors are decoded.

    Raises:
        InputError: An argument is wrong, or the table would be too large.
    """
    check_choice("decoder", decoder, ("beliefs", *DECODERS))
    check_progress(progress)
    matrix, seed = matrix_of(problem_of(A)), as_seed(seed)
    degree = None if degree is None else check_degree(degree, matrix.rows)
    estimator = _estimator(matrix, decoder, np.random.default_rng(seed), progress or unreported)
    estimate = estimator(best_degree(matrix, estimator).degree if degree is None else degree)
    ideal = matrix.rows / 2 + best_amplitudes(matrix.rows, estimate.degree).gain
    return Forecast(**estimate._asdict(), ideal=ideal, decoder=decoder, seed=seed)


def _estimator(
    matrix: Matrix, decoder: str, rng: np.random.Generator, progress: Reporter
) -> Estimator:
    if decoder == "table":
        return from_table(Table(matrix))
    if decoder == "flags":
        return from_flags(matrix, rng, progress)
    checks = matrix.transposed()
    beliefs = Decoder(checks, effort="fast", seed=_DECODER_SEED)

    def clears(errors: Bits) -> NDArray[np.bool_]:
        syndromes = vectors_of(checks.times(block_of(errors)), len(errors))
        cleared: NDArray[np.bool_] = (beliefs.decode(syndromes).x == errors).all(axis=1)
        return cleared

    return Sampled(matrix, clears, rng, _TRIALS, slow_to_fail=True, progress=progress)
