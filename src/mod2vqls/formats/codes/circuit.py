"""A Stim circuit, which is read as its detector error model."""

import re

from mod2vqls.errors import InputError
from mod2vqls.formats.limits import check_shape
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.lines import last_line
from mod2vqls.inputs.qec.circuits import analysed, gist
from mod2vqls.inputs.qec.model import MAX_DEPTH
from mod2vqls.support.importing.extras import require_stim

_GATE = re.compile(
    rb"QUBIT_COORDS\(|TICK\s*$|DETECTOR.*rec\[|OBSERVABLE_INCLUDE[(\[]|"
    rb"(?:DEPOLARIZE[12]|[XYZ]_ERROR|PAULI_CHANNEL_[12])\(|(?:CX|CNOT|CZ)(?: [0-9]+ [0-9]+)+$"
)
_ANNOTATION = re.compile(
    rb"(?im)^[ \t]*+(?:DETECTOR\b[^#\n]*rec\[-|OBSERVABLE_INCLUDE(?:\[[^\]\n]*\])?\([0-9 ]+\))"
)
_TAG_OR_COMMENT = re.compile(r"(?m)#.*|(?<=\w)(?<!rec)(?<!sweep)\[[^\]\n]{0,1000}\]")
_PRINTED = re.compile(rb"""(?s)(\s*)stim\.Circuit\(('{3}|"{3})(.*)\2\)\s*""")


def is_circuit(sample: Sample) -> bool:
    if sum(bool(_GATE.match(line.text[:2000])) for line in sample.head) > 1:
        return True
    worded = any(line.text[:1].isalpha() for line in sample.head[:1])
    clued = worded and any(clue in sample.data for clue in (b"rec[-", b"_INCLUDE", b"_include"))
    return clued and _ANNOTATION.search(sample.data) is not None


def model_text(data: bytes) -> tuple[bytes, str]:
    """The circuit's model as a .dem file, and a note on how it was made."""
    require_stim("reading a Stim circuit")
    import stim

    if printed := _PRINTED.fullmatch(data):
        data = printed[1] + printed[3]
    # Stim's reader does not stop at the end of the text within an open tag.
    text = data.decode(errors="replace") + "\n"
    statements = [line.strip() for line in _TAG_OR_COMMENT.sub("", text).split("\n")]
    _check_blocks(statements, last_line(data))
    try:
        circuit = stim.Circuit(text)
    except (ValueError, IndexError) as error:
        cause = f"Stim cannot read the circuit: {gist(error)}"
        raise InputError(cause, line=_first_refused(statements)) from None
    check_shape(max(circuit.num_detectors, circuit.num_observables), 0)
    model, note = analysed(circuit)
    return str(model).encode(), note


def _check_blocks(statements: list[str], last: int) -> None:
    depth = 0
    for number, statement in enumerate(statements, 1):
        depth += statement.count("{") - statement.count("}")
        if depth < 0:
            raise InputError("'}' closes no block", line=number)
        if depth > MAX_DEPTH:
            raise InputError(f"the blocks nest past the limit of {MAX_DEPTH} deep", line=number)
    if depth:
        raise InputError("the file is truncated: a block has no closing '}'", line=last)


def _first_refused(statements: list[str]) -> int | None:
    """Stim's messages name no line, so it is shown one at a time."""
    import stim

    for number, statement in enumerate(statements, 1):
        try:
            stim.Circuit(statement.lstrip("}") + "\n" + "}" * statement.endswith("{"))
        except (ValueError, IndexError):
            return number
    return None
