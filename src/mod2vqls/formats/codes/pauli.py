"""Pauli strings, a row each: the X part, then the Z part."""

import re
from collections.abc import Iterator

import numpy as np

from mod2vqls.errors import InputError
from mod2vqls.formats.parsed import Options, Parsed
from mod2vqls.formats.sample import Sample
from mod2vqls.formats.text.entries import row_lists
from mod2vqls.formats.text.lines import shown
from mod2vqls.formats.text.records import Record, records
from mod2vqls.inputs.qec.paulis import symplectic
from mod2vqls.inputs.qec.qubits import operators_of, pauli_string
from mod2vqls.system import System

LAYOUT = "the columns are the X part, then the Z part"

_ENTRY = r"([-+]?i?)([IXYZ_]*)"
_ROW = rb"""(?x) (?: [\w ]+: | \w+\ *=\ *(?=[\[({]|"?[-+]?[IXYZ_]{3}) | \w*[0-9]\ *=(?=[ "+-]*\w\w)
    | \w*[0-9]"?[,;\t ] )?
    (?: [\s\[({"']*+ (?:stim\.PauliString\(["'])? [-+]?\ ?i? [IXYZ_]++
        (?:[\s\])}"',;]|\xe2\x8a\x97)*+ )++
    (?:\#.*)?"""


def recognise(sample: Sample) -> bool:
    """Strings below any titles, and nothing else."""
    head = [line.text for line in sample.head if line.text.strip(b"[](){};, ")]
    if not any(re.search(rb"[IXYZ]|__", line) for line in head[-1:]):
        return False
    rows = [re.fullmatch(_ROW, line) is not None for line in head]
    titles = head[: rows.count(False)]
    return (
        rows == sorted(rows)
        and len(titles) <= min(len(head) - 1, 4)
        and not any(re.search(rb"[+^]|=\s*\w|^[\W0-9]*$", line) for line in titles)
        and not any(re.fullmatch(rb"(?:[IXYZ] *[-+]+ *)+[IXYZ]", line) for line in head)
    )


def parse(text: bytes, options: Options) -> Parsed:
    text = text.replace("⊗".encode(), b"").replace(b"\\otimes", b"")
    text = re.sub(
        rb"(?m)^[ \t]*\w+[ \t]*=(?=[ \t\"]*[-+IXYZ_])"
        rb"|^\"?\w*[0-9]\"?[,;\t ](?=[ \t\"]*[-+IXYZ_]+\W*$)",
        b"",
        text,
    )
    if not re.search(rb"[XYZ]", text):
        text = text.upper()
    found = records(text, options, re.compile(_ENTRY))
    for line, title in found.titles:
        if re.match(r'"?\w*[0-9]"?[,;\t]', title):
            raise InputError(f"{shown(title)} is not a string of I, X, Y and Z", line=line)
    strings, signed = [], False
    for line, words in map(_joined, found.rows):
        for word in words:
            if not (match := re.fullmatch(_ENTRY, word)) or not match[2]:
                raise InputError(f"{shown(word)} is not a string of I, X, Y and Z", line=line)
            signed |= match[1] not in ("", "+")
            strings.append(match[2])
            if len(match[2]) != len(strings[0]):
                cause = (
                    f"the string has {len(match[2])} qubits, but the first has {len(strings[0])}"
                )
                raise InputError(cause, line=line)
        if len(words) > 1 and len(found.rows) > 1 and not found.bracketed:
            raise InputError("expected one string on each line, with no gap in it", line=line)
    if not strings:
        raise InputError("the file holds no Pauli string", line=1)
    notes = [LAYOUT, *["left out the signs"] * signed]
    return Parsed(symplectic(strings), notes=found.notes + notes, kind="paulis")


def dump(system: System, options: Options) -> Iterator[bytes]:
    operators = operators_of(system.A, system.kind)
    rows, cols = operators.shape
    if not rows or not cols or cols % 2:
        raise InputError(
            f"Pauli strings cannot hold a {rows} x {cols} matrix: they need a row, and an X and a "
            "Z column for each qubit"
        )
    for columns in row_lists(operators, 0):
        bits = np.zeros(cols, np.uint8)
        bits[columns] = 1
        yield f"{pauli_string(bits)}\n".encode()


def _joined(row: Record) -> Record:
    """'- X Z I' is one string."""
    line, words = row
    if len(words) > 1 and words[0] in ("+", "-", "i", "+i", "-i"):
        words = [words[0] + words[1], *words[2:]]
    if words and all(len(word) == 1 for word in [words[0].lstrip("+-i"), *words[1:]]):
        words = ["".join(words)]
    return Record(line, words)
