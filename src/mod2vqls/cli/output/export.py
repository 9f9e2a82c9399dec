"""Write a circuit as OpenQASM, QPY, Stim's text or a picture, and an answer's plot."""

from __future__ import annotations

import re
import sys
import unicodedata
from typing import TYPE_CHECKING

from mod2vqls.errors import InputError
from mod2vqls.formats.endings import CIRCUIT_SUFFIXES, ending
from mod2vqls.support.figures import PICTURE_SUFFIXES, save_figure
from mod2vqls.support.files import atomic_write

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from mod2vqls.optimum import Optimum
    from mod2vqls.result import Result

_SUFFIXES = (*CIRCUIT_SUFFIXES, ".stim", *PICTURE_SUFFIXES)
_STROKES = dict(zip("─═│║┤├■░«»†", "-=||||*:<>'", strict=True))
_STIM_GATES = {"h": "H", "x": "X", "z": "Z", "cx": "CX", "cz": "CZ", "swap": "SWAP"}
_MOST_DRAWN = 25_000
"""Qubits times gates. Past it a picture takes minutes and cannot be read."""
_LONGEST_SIDE = 8000


def check_circuit_path(path: str) -> None:
    from mod2vqls.inputs.arguments import check_writable

    if ending(path) not in _SUFFIXES:
        raise InputError(f"OUT must end in {', '.join(_SUFFIXES)}, not {path!r}")
    check_writable(path)


def as_text(circuit: QuantumCircuit, *, qasm3: bool) -> str:
    if qasm3:
        return _qasm(circuit, qasm3=True)
    _check_drawable(circuit)
    text = "\n".join(circuit.draw("text").lines())
    try:
        text.encode(sys.stdout.encoding or "ascii")
    except UnicodeEncodeError:
        return _in_ascii(text)
    return text


def _in_ascii(drawing: str) -> str:
    """Its columns stay in line: the second letter of 'pi' takes the place of the next blank."""
    while (shorter := re.sub("π([^ ─\n]*)[ ─]?", r"pi\1", drawing)) != drawing:
        drawing = shorter
    return "".join(map(_ascii_for, drawing))


def _ascii_for(character: str) -> str:
    if character.isascii() or character in _STROKES:
        return _STROKES.get(character, character)
    # Corners and crossings; and Greek letters, by their initials.
    name = unicodedata.name(character, "?")
    return "+" if name.startswith("BOX") else name.split()[-1][0].lower()


def export(circuit: QuantumCircuit, path: str, *, qasm3: bool) -> None:
    suffix = ending(path)
    if suffix in PICTURE_SUFFIXES:
        return _draw(circuit, path)
    with atomic_write(path) as stream:
        if suffix == ".qpy":
            from qiskit import qpy

            qpy.dump(circuit, stream)
        elif suffix == ".stim":
            stream.write(_stim(circuit).encode())
        else:
            stream.write(_qasm(circuit, qasm3=qasm3 or suffix == ".qasm3").encode() + b"\n")
    return None


def _stim(circuit: QuantumCircuit) -> str:
    if others := ", ".join(sorted(circuit.count_ops().keys() - _STIM_GATES.keys())):
        raise InputError(
            f"a .stim file is for --product, --linear, --solutions and --matvec, but this circuit "
            f"has {others}: write it to a .qasm file"
        )
    index = {qubit: str(k) for k, qubit in enumerate(circuit.qubits)}
    lines = [" ".join([_STIM_GATES[s.name], *(index[q] for q in s.qubits)]) for s in circuit.data]
    # Stim counts the qubits up to the last that a gate names.
    if index and not any(circuit.qubits[-1] in step.qubits for step in circuit.data):
        lines.append(f"I {len(index) - 1}")
    return "".join(f"{line}\n" for line in lines)


def _qasm(circuit: QuantumCircuit, *, qasm3: bool) -> str:
    import qiskit.qasm2
    import qiskit.qasm3

    if qasm3:
        return str(qiskit.qasm3.dumps(circuit)).rstrip()
    if "mcx" in circuit.count_ops():  # Qiskit would define it with gates that OpenQASM 2 lacks.
        gates = ["x", "z", "h", "ry", "u3", "cx", "ccx"]
        circuit = qiskit.transpile(circuit, basis_gates=gates, optimization_level=0)
    # OpenQASM 2's standard library has no cswap.
    return str(qiskit.qasm2.dumps(circuit.decompose("cswap")))


def _draw(circuit: QuantumCircuit, path: str) -> None:
    _check_drawable(circuit)
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure = circuit.draw("mpl", fold=40)
    try:
        save_figure(figure, path, dpi=min(90, _LONGEST_SIDE / max(figure.get_size_inches())))
    finally:
        pyplot.close(figure)


def _check_drawable(circuit: QuantumCircuit) -> None:
    if circuit.num_qubits * len(circuit) > _MOST_DRAWN:
        raise InputError(
            f"a circuit of {circuit.num_qubits:,} qubits and {len(circuit):,} gates is too large "
            "to draw; write it with -o to a .qasm or .qpy file"
        )


def check_plot_path(path: str | None) -> None:
    from mod2vqls.inputs.arguments import check_writable

    if path is not None:
        if ending(path) not in PICTURE_SUFFIXES:
            raise InputError(f"--plot must end in .png, .svg or .pdf, not {path!r}")
        check_writable(path)


def save_plot(answer: Result | Optimum, path: str) -> None:
    from mod2vqls.pictures.page import blank_figure

    save_figure(answer.plot(blank_figure()), path)
