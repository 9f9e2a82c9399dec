"""Stim's detector error model: a row for each detector, a column for each error."""

import re
from collections.abc import Iterator

from mod2vqls.errors import InputError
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
_GATE = re.compile(
    rb"QUBIT_COORDS\(|TICK\s*$|DETECTOR.*rec\[|"
    rb"(?:DEPOLARIZE[12]|[XYZ]_ERROR)\(|(?:CX|CNOT) [0-9]+ [0-9]+$"
)
_PRINTED = re.compile(rb"""(?s)(\s*)stim\.DetectorErrorModel\(('{3}|"{3})(.*)\2\)\s*""")


def recognise(sample: Sample) -> bool:
    head = [line.text[:2000] for line in sample.head]
    return any(map(_INSTRUCTION.match, head)) or sum(bool(_GATE.match(line)) for line in head) > 1


def parse(text: bytes, options: Options) -> Parsed:
    for line in Sample(text).head:
        if _GATE.match(line.text):
            raise InputError(
                "this is a Stim circuit, not its error model; make one with `stim analyze_errors`",
                line=line.number,
            )
    if printed := _PRINTED.fullmatch(text):
        text = printed[1] + printed[3]
    model = flatten(text, check_shape)
    return Parsed(model.detectors, probabilities=model.probabilities, observables=model.observables)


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
