"""Stim's detector error model: a row for each detector, a column for each error.

A circuit is read as its model.
"""

import re
from collections.abc import Iterator

from mod2vqls.errors import InputError
from mod2vqls.formats.codes.circuit import is_circuit, model_text
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import row_lists
from mod2vqls.inputs.qec.model import flatten
from mod2vqls.system import System

_INSTRUCTION = re.compile(
    rb"""(?ix) error (?:\[.*\])? [ \t]* \( [ \t]* [-+.0-9][^()]* \) [ \t]* (?:[DL^]|\#|$)
    | (?:detector|logical_observable) (?:\[.*\])? (?:\(.*\))? [ \t]+ [DL][0-9]+ [ \t]* (?:\#|$)
    | shift_detectors [(\[ \t] | repeat (?:\[.*\])? [ \t]+ [0-9]+ [ \t]* \{
    | stim\.DetectorErrorModel\("""
)
_PRINTED = re.compile(rb"""(?s)(\s*)stim\.DetectorErrorModel\(('{3}|"{3})(.*)\2\)\s*""")


def recognise(sample: Sample) -> bool:
    return any(_INSTRUCTION.match(line.text[:2000]) for line in sample.head) or is_circuit(sample)


def parse(text: bytes, options: Options) -> Parsed:
    if not is_circuit(Sample(text)):
        printed = _PRINTED.fullmatch(text)
        return _flattened(printed[1] + printed[3] if printed else text, [])
    text, note = model_text(text)
    try:
        return _flattened(text, [note])
    except InputError as error:  # Its line is the model's, and not the file's.
        raise InputError(str(error).removeprefix(f"line {error.line}: ")) from None


def dump(system: System, options: Options) -> Iterator[bytes]:
    rows, cols = system.A.shape
    if system.probabilities is None:
        raise InputError(
            "a detector error model needs each column's probability: write "
            "mod2vqls.System(A, probabilities=p), or choose another format"
        )
    L = system.A[:0] if system.observables is None else system.observables
    columns = system.probabilities.tolist(), row_lists(system.A.T, 0), row_lists(L.T, 0)
    for chance, detectors, observables in zip(*columns, strict=True):
        targets = [f" D{i}" for i in detectors] + [f" L{i}" for i in observables]
        yield f"error({chance!r}){''.join(targets)}\n".encode()
    # The last row may be one that no error flips.
    if rows:
        yield b"detector D%d\n" % (rows - 1)
    if L.shape[0]:
        yield b"logical_observable L%d\n" % (L.shape[0] - 1)
    if not rows and not cols:
        yield b"shift_detectors 0\n"


def _flattened(text: bytes, notes: list[str]) -> Parsed:
    A, probabilities, observables = flatten(text, check_shape)
    return Parsed(A, notes=notes, probabilities=probabilities, observables=observables)
