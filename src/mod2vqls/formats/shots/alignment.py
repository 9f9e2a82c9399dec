"""Tell from where their ones fall whether packed shots are being cut in the wrong places.

b8 and ptb64 mark no ends of shots, so a file with appended observables can pass for more shots
without them. But the model says how often each detector fires, and that spare bits never do.
"""

import math

import numpy as np

from mod2vqls.formats.shots.layout import Layout
from mod2vqls.gf2.matrix import Sparse
from mod2vqls.support.types import Bits, Floats

_SAMPLED_BYTES = 1 << 17
_ODDS = 3000
"""How much likelier the other layout must make the sample."""
_STRAY = 0.01
"""Of the mean rate: how often a detector may fire where the model says that it never does."""


def firing_rates(checks: Sparse, probabilities: Floats | None) -> Floats:
    """For each row, the chance of an odd number of errors; without probabilities, to scale."""
    if probabilities is None:
        return checks.row_weights.astype(np.float64)
    biases = np.ones(checks.rows)
    np.multiply.at(biases, checks.row_of_each(), 1 - 2 * probabilities[checks.indices])
    return (1 - biases) / 2


def looks_misaligned(octets: Bits, format: str, layout: Layout) -> bool:
    """Only the places of the ones count, so shots may be noisier or quieter than the model."""
    bits = np.unpackbits(octets[:_SAMPLED_BYTES], bitorder="little")
    given, other = (_log_likelihood(bits, format, each) for each in (layout, layout.other()))
    return other > given + math.log(_ODDS)


def _log_likelihood(bits: Bits, format: str, layout: Layout) -> float:
    rates = layout.rates[: layout.width]
    rates = rates + (_STRAY * rates.mean() or 1)
    period = np.pad(rates, (0, -len(rates) % 8)) if format == "b8" else np.repeat(rates, 64)
    expected = np.resize(period, len(bits))
    with np.errstate(divide="ignore"):
        return float(np.log(expected[bits == 1] / expected.mean()).sum())
