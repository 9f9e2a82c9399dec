"""An optimum as text, for a person or as JSON, and its exit code."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mod2vqls.cli.output.answers import NEAREST_HINT, assignment, circuit_costs, listed_equations
from mod2vqls.cli.output.terminal import Exit
from mod2vqls.support import display
from mod2vqls.support.text import bit_string, counted

if TYPE_CHECKING:
    from mod2vqls.optimum import Optimum
    from mod2vqls.support.types import Bits
    from mod2vqls.system import System


def exit_code(optimum: Optimum) -> Exit:
    if optimum.x is not None:
        return Exit.OK
    return Exit.INCONSISTENT if optimum.optimal else Exit.NOT_FOUND


def for_a_person(question: str, optimum: Optimum, system: System) -> Iterator[str]:
    from mod2vqls.inputs.matrices import system_of

    rows, violated = system.A.shape[0], optimum.violated
    if (y := optimum.certificate) is not None:
        matrix, b = system_of(system, None)
        whole = matrix.refuted_by(y, b)
        given = "" if whole else "with the barred and required unknowns put in, "
        yield f"inconsistent: {given}the sum of {listed_equations(y)} is 0 = 1"
        yield f"y = {bit_string(y)}"
        yield f"checked: {given}yA = 0 and y.b = 1 (mod 2)"
        if whole:
            yield NEAREST_HINT
    elif optimum.x is None:
        yield "not found: the search ended before it had an answer"
    else:
        yield f"{question}: {weight_and_bound(optimum)}"
        yield from witness(optimum.x, system)
        if violated is None or not violated.any():
            yield f"checked: Ax = b (mod 2) in {'all ' * (rows > 1)}{counted(rows, 'equation')}"
        else:
            yield f"checked: x violates {listed_equations(violated)}, of {rows:,} in all"
    yield from what_it_cost(optimum)


def witness(x: Bits, system: System) -> Iterator[str]:
    """An error model's x as its errors, in Stim's words. Any other as its bits."""
    from mod2vqls.inputs.matrices import matrix_of

    if system.probabilities is None or system.names is not None:
        yield assignment(x, system.names)
        return
    columns, parts = x.nonzero()[0], {"D": system.A, "L": system.observables}
    effects = {
        k: matrix_of(A).sparse().transposed().take(columns)
        for k, A in parts.items()
        if A is not None
    }
    yield f"x holds {counted(len(columns), 'error')}, of {len(x):,}"
    for k, column in enumerate(columns.tolist()):
        targets = (f"{kind}{i}" for kind, A in effects.items() for i in A.part(k, k + 1).indices)
        yield f"  column {column}: error({system.probabilities[column]:.3g}) {' '.join(targets)}"


def weight_and_bound(optimum: Optimum) -> str:
    return display.weight_and_bound(optimum.weight, optimum.lower_bound)


def what_it_cost(optimum: Optimum) -> Iterator[str]:
    kind = "" if optimum.method == "classical" else " (quantum)"
    yield f"method: {optimum.method}{kind}, seed {optimum.seed}"
    parts = circuit_costs(optimum)
    yield f"cost: {', '.join([*parts, f'{optimum.seconds:.2f} s'])}"
