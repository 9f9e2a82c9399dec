"""A result as text: for a person, as JSON, or as a SAT solver prints it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import TYPE_CHECKING

from mod2vqls.methods.catalogue import classical_names
from mod2vqls.support.text import bit_string, counted, plain

if TYPE_CHECKING:
    from mod2vqls.optimum import Optimum
    from mod2vqls.result import Result
    from mod2vqls.support.types import Bits
    from mod2vqls.system import System

NEAREST_HINT = "next: `mod2vqls nearest` finds an x that violates as few equations as it can"
_LISTED_EQUATIONS = 20
_SPELLED_BELOW = 20
"""The least nullity that gives over a million solutions."""


def for_a_person(result: Result, system: System) -> Iterator[str]:
    rows = system.A.shape[0]
    if result.certificate is not None:
        yield f"inconsistent: the sum of {listed_equations(result.certificate)} is 0 = 1"
        yield f"y = {bit_string(result.certificate)}"
        yield "checked: yA = 0 and y.b = 1 (mod 2)"
        yield NEAREST_HINT
    elif result.x is None:
        yield "not found: no solution was found, which does not prove that there is none"
    else:
        yield f"solved: {how_many(len(result.solutions), result.nullity)}"
        yield from (assignment(x, system.names) for x in result.solutions)
        if result.likeliest is not None and (result.likeliest != result.x).any():
            yield f"the final circuit's likeliest: {assignment(result.likeliest, system.names)}"
        yield f"checked: Ax = b (mod 2) in {'all ' * (rows > 1)}{counted(rows, 'equation')}"
    yield from what_it_cost(result)


def how_many(found: int, nullity: int | None) -> str:
    """'1 of 2 solutions'. Without the rank, words that suggest no count."""
    if nullity is None:
        some = "a solution" if found == 1 else f"{found:,} distinct solutions"
        return f"found {some}; there may be others"
    if not nullity:
        return "the only solution"
    exist = f"2^{nullity}" if nullity >= _SPELLED_BELOW else f"{1 << nullity:,}"
    return f"{found:,} of {exist} solutions"


def listed_equations(y: Bits) -> str:
    """'equations 1, 3', or just their number if they are many."""
    used = (y.nonzero()[0] + 1).tolist()
    if len(used) > _LISTED_EQUATIONS:
        return counted(len(used), "equation")
    return f"equation{'s' * (len(used) > 1)} {', '.join(map(str, used))}"


def assignment(x: Bits, names: Sequence[str] | None) -> str:
    if names is None:
        return f"x = {bit_string(x)}"
    return ", ".join(f"{plain(name)} = {bit}" for name, bit in zip(names, x, strict=True))


def what_it_cost(result: Result) -> Iterator[str]:
    state = {None: "", True: ", converged", False: ", not converged"}[result.converged]
    kind = "classical" if result.method in classical_names() else "quantum"
    yield f"method: {result.method} ({kind}{state}), seed {result.seed}"
    parts = circuit_costs(result)
    if result.products:
        parts.append(counted(result.products, "matrix-vector product"))
    yield f"cost: {', '.join([*parts, f'{result.seconds:.2f} s'])}"


def circuit_costs(answer: Result | Optimum) -> list[str]:
    if not answer.executions:
        return []
    return [
        counted(answer.executions, "execution"),
        counted(answer.shots, "shot"),
        counted(answer.qubits, "qubit"),
        counted(answer.two_qubit_gates, "two-qubit gate"),
    ]


def as_dimacs(result: Result, system: System) -> Iterator[str]:
    """The SAT competition's lines. Variable k is unknown k - 1; each solution ends in 0."""
    for line in (*system.notes, *what_it_cost(result)):
        yield f"c {plain(line)}"
    for number, name in enumerate(system.names or (), 1):
        yield f"c variable {number} is {plain(name)}"
    if result.solved:
        yield f"c {how_many(len(result.solutions), result.nullity)}"
    verdicts = {"solved": "SATISFIABLE", "inconsistent": "UNSATISFIABLE", "not_found": "UNKNOWN"}
    yield f"s {verdicts[result.status]}"
    for x in result.solutions:
        literals = [str(k if bit else -k) for k, bit in enumerate(x.tolist(), 1)]
        for line in wrap(" ".join([*literals, "0"]), 76, break_on_hyphens=False):
            yield f"v {line}"
