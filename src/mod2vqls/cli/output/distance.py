"""A distance as text, for a person or as JSON, and its exit code."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mod2vqls.cli.output import optimum as printing
from mod2vqls.cli.output.terminal import Exit, print_notes

if TYPE_CHECKING:
    from mod2vqls.optimum import Optimum
    from mod2vqls.system import System

_VERDICTS: dict[object, str] = {True: "yes, proved", False: "no", None: "not settled in the time"}


@dataclass(frozen=True)
class Question:
    """What the command was asked, once its files are read."""

    system: System
    dual: System | None
    observables: System | None
    generator: bool
    at_least: int | None

    @property
    def on_qubits(self) -> bool:
        return self.system.kind == "code"

    @property
    def tagged(self) -> bool:
        """Whether observables other than a code's own say which x counts."""
        own = self.system.observables
        brought = own is not None and own.shape[0] > 0 and self.dual is None and not self.on_qubits
        return brought or self.observables is not None

    def reading(self) -> str:
        if self.on_qubits:
            return "the rows are taken as stabilisers, and a weight counts qubits"
        if self.generator:
            return "the rows are taken as a generator matrix: they span the code"
        if self.dual is not None:
            return "the rows of both files are taken as a CSS code's parity checks"
        if self.tagged and self.observables is None:
            return (
                "the rows are checks, and only an x that flips one of the file's observables counts"
            )
        return "the rows are taken as parity checks; --generator takes them as spanning the code"

    def condition(self) -> str:
        if self.on_qubits:
            return "commutes with every stabiliser"
        return "is a sum of the rows (mod 2)" if self.generator else "satisfies every check (mod 2)"


def report(question: Question, both: Optimum, *, as_json: bool) -> Exit:
    systems, sides = filter(None, (question.system, question.dual)), both.sides or (both,)
    print_notes(both.notes, but=[line for system in systems for line in system.notes])
    if as_json:
        print(json.dumps(both.to_dict(), allow_nan=False))
    else:
        print(*_lines(question, sides, both), sep="\n")
    if question.at_least is not None:
        return Exit.NOT_FOUND if both.at_least is None else Exit.OK
    return Exit.OK if all(side.x is not None or side.optimal for side in sides) else Exit.NOT_FOUND


def _lines(question: Question, sides: tuple[Optimum, ...], both: Optimum) -> Iterator[str]:
    n, k = both.n, both.k
    for title, side in zip(_titles(question, k), sides, strict=False):
        if side.x is None:
            yield f"{title}: {'there is none' if side.optimal else 'not found'}"
            continue
        yield f"{title}: {printing.weight_and_bound(side)}"
        yield from (
            [f"x = {side.pauli}"]
            if question.on_qubits
            else printing.witness(side.x, question.system)
        )
    if both.x is not None:
        yield f"checked: x {question.condition()}, and its weight is counted from it"
    if both.x is not None and k is not None:
        d = f"{both.weight:g}" if both.optimal else f"{both.lower_bound:g} to {both.weight:g}"
        quantum = question.on_qubits or question.dual is not None
        yield f"code: [[{n}, {k}, {d}]]" if quantum else f"code: [{n}, {k}, {d}]"
    if question.at_least is not None:
        yield f"at least {question.at_least}: {_VERDICTS[both.at_least]}"
    yield from printing.what_it_cost(both)


def _titles(question: Question, k: object) -> list[str]:
    if question.dual is not None:
        return [
            f"lightest logical operator that {name} does not detect" for name in ("FILE", "--dual")
        ]
    if question.tagged:
        return ["lightest undetected x that flips an observable"]
    if question.on_qubits:
        return ["lightest undetected operator" if k == 0 else "lightest logical operator"]
    return ["lightest codeword"]
