"""The decoder as a plug-in for sinter, which needs the extra of that name.

sinter collect --custom_decoders_module_function mod2vqls.sinter:decoders --decoders mod2vqls ...
"""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from mod2vqls.api.decoder import Decoder, predict_or_zero
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Dense
from mod2vqls.support.importing.extras import require
from mod2vqls.support.types import Bits

__all__ = ["decoders"]

_sinter = require("sinter", "sinter", "the sinter plug-in")
_NAMES = {"mod2vqls": "balanced", "mod2vqls-fast": "fast", "mod2vqls-thorough": "thorough"}


def decoders(discard_below: float | None = None) -> dict[str, Any]:
    """Sinter's custom decoders 'mod2vqls', 'mod2vqls-fast' and 'mod2vqls-thorough'.

    With `discard_below`, they discard the shots of a smaller gap, and those with no solution. The
    kernels are compiled here, once, so that the workers load them from the cache.
    """
    if not (discard_below is None or (isinstance(discard_below, Real) and discard_below >= 0)):
        raise InputError(f"discard_below must be a gap of 0 or more, not {discard_below!r}")
    # Few checks reach the table. Belief propagation fails on many dense ones, which reach the rest.
    checks = np.random.default_rng(0).integers(2, size=(64, 80))
    for rows in 8, 64:
        decoder = Decoder(checks[:rows], 0.1, checks[:1], effort="fast", threads=1)
        shots = np.arange(rows // 2, dtype=np.uint8).reshape(4, -1)
        _Compiled(decoder, rows).decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    return {name: _Plugin(effort, discard_below) for name, effort in _NAMES.items()}


@dataclass(frozen=True)
class _Plugin(_sinter.Decoder):  # type: ignore[misc, name-defined]
    effort: str
    discard_below: float | None = None

    def compile_decoder_for_dem(self, *, dem: Any) -> "_Compiled":
        """Sinter's workers are processes, so each takes one thread."""
        decoder = Decoder(dem, effort=self.effort, threads=1)
        return _Compiled(decoder, dem.num_detectors, self.discard_below)

    def decode_via_files(self, **files: object) -> None:
        """`sinter.predict_observables` wants a prediction for every shot, and discards none."""
        _sinter.Decoder.decode_via_files(replace(self, discard_below=None), **files)


@dataclass(frozen=True)
class _Compiled(_sinter.CompiledDecoder):  # type: ignore[misc, name-defined]
    decoder: Decoder
    detectors: int
    discard_below: float | None = None

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        """A shot with no solution predicts no flip, and so does not end the collection. One more
        byte tells sinter whether to discard the shot.
        """
        syndromes = Dense.from_packed(bit_packed_detection_event_data, self.detectors)
        out = predict_or_zero(self.decoder, syndromes)
        packed = np.packbits(out.observables, axis=1, bitorder="little")
        if self.discard_below is None:
            return packed
        return np.column_stack([packed, ~out.solved | (out.gaps < self.discard_below)])
