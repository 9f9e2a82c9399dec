"""A Stim circuit's detector error model, which Stim works out."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from mod2vqls.errors import InputError
from mod2vqls.support.text import plain

if TYPE_CHECKING:
    import stim

_NOTE = "the error model is the one that Stim makes of the circuit"


def analysed(circuit: stim.Circuit) -> tuple[stim.DetectorErrorModel, str]:
    """The model, and a note that says how it was made."""
    if not circuit.num_detectors and not circuit.num_observables:
        raise InputError("the circuit has no DETECTOR or OBSERVABLE_INCLUDE, so no error shows")
    model, note = None, _NOTE
    with suppress(ValueError, IndexError):
        model = circuit.detector_error_model()
    try:
        if model is None:
            model = circuit.detector_error_model(approximate_disjoint_errors=True)
            note += ", with errors that exclude each other taken as independent"
    except (ValueError, IndexError) as error:
        raise InputError(f"Stim makes no error model of the circuit: {gist(error)}") from None
    if not model.num_errors:
        raise InputError(
            "no error in the circuit flips a detector or an observable: add its noise, "
            "such as DEPOLARIZE1(0.001)"
        )
    return model, note


def gist(error: Exception) -> str:
    """The first line of Stim's message, which may go on for pages."""
    return plain(str(error).strip().partition("\n")[0][:200])
