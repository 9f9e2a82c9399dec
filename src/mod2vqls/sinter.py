"""The decoder as a plug-in for sinter, which needs the extra of that name.

sinter collect --custom_decoders_module_function mod2vqls.sinter:decoders --decoders mod2vqls ...
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mod2vqls.api.decoder import Decoder, predict_or_zero
from mod2vqls.gf2.hashing import alike
from mod2vqls.gf2.matrix import Dense
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.support.importing.extras import require
from mod2vqls.support.types import Bits
from mod2vqls.system import System

__all__ = ["decoders"]

_sinter = require("sinter", "sinter", "the sinter plug-in")
_NAMES = {"mod2vqls": "balanced", "mod2vqls-fast": "fast", "mod2vqls-thorough": "thorough"}


def decoders() -> dict[str, Any]:
    """Sinter's custom decoders 'mod2vqls', 'mod2vqls-fast' and 'mod2vqls-thorough'.

    The kernels are compiled here, once, so that the workers load them from the cache.
    """
    # Belief propagation fails on dense checks, so these reach the elimination too.
    checks = np.random.default_rng(0).integers(2, size=(64, 80))
    decoder = _decoder_for(System(checks, probabilities=0.1, observables=checks[:1]), "fast")
    shots = np.arange(32, dtype=np.uint8).reshape(4, 8)
    _Compiled(decoder, 64).decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    return {name: _Plugin(effort) for name, effort in _NAMES.items()}


@dataclass(frozen=True)
class _Plugin(_sinter.Decoder):  # type: ignore[misc, name-defined]
    effort: str

    def compile_decoder_for_dem(self, *, dem: Any) -> "_Compiled":
        return _Compiled(_decoder_for(System(dem), self.effort), dem.num_detectors)


@dataclass(frozen=True)
class _Compiled(_sinter.CompiledDecoder):  # type: ignore[misc, name-defined]
    decoder: Decoder
    detectors: int

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        """A shot with no solution predicts no flip, and so does not end the collection."""
        syndromes = Dense.from_packed(bit_packed_detection_event_data, self.detectors)
        return np.packbits(predict_or_zero(self.decoder, syndromes)[0], axis=1, bitorder="little")


def _decoder_for(system: System, effort: str) -> Decoder:
    """Sinter splits an error in several ways, which are one error again here. Its workers are
    processes, so each takes one thread.
    """
    import scipy.sparse as sp

    whole = sp.vstack([sp.csr_array(system.A), sp.csr_array(system.observables)], format="csr")
    kinds, firsts = alike(matrix_of(whole).sparse().transposed())
    chances = np.zeros(len(firsts) + 1)
    for kind, p in zip(kinds.tolist(), np.asarray(system.probabilities).tolist(), strict=True):
        chances[kind] += p * (1 - 2 * chances[kind])
    A, observables = system.A[:, firsts], system.observables[:, firsts]
    return Decoder(A, chances[:-1].clip(0, 1), observables, effort=effort, threads=1)
