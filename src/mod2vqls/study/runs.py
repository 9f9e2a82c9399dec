"""What a study is made of, and how one of its runs is performed."""

import hashlib
import warnings
from collections.abc import Callable
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.api import algebra, solving
from mod2vqls.api.runs import MethodLike
from mod2vqls.backends import open_backend
from mod2vqls.errors import InputError, SolverWarning
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.methods import Adaptive, Gauss, Variational, Wiedemann
from mod2vqls.result import Result
from mod2vqls.study import instances
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.support.types import Bits

_NO_BACKEND = ("sweep", "gauss", "wiedemann")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None stands for the study's default."""

    study: str
    seed: int
    sizes: tuple[int, ...] | None
    repeats: int
    methods: tuple[str, ...] | None
    shots: int | None
    backend: object

    def manifest(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {"backend": open_backend(self.backend, None).traits.name}


@dataclass(frozen=True, kw_only=True)
class Study:
    methods: tuple[str, ...]
    repeats: int
    pictures: tuple[str, ...]
    cases: Callable[[Settings], list[Case]]
    report: Callable[[Settings, list[Row], Path], str]
    """Draws the pictures into the folder and returns the report's text."""
    perform: Callable[[Settings, Case], Row]
    columns: tuple[str, ...] = ()
    """Which of the last fields of `Outcome` its rows hold."""
    backend: str | None = None
    """Its default back end."""


class Attempt(NamedTuple):
    """A run, with its system and the solution planted in it."""

    A: Any
    b: Bits
    x: Bits
    result: Result | None
    """None if it was refused."""
    outcome: Outcome


def perform(settings: Settings, case: Case) -> Row:
    backend = None if case.method in _NO_BACKEND else settings.backend
    return Row(case, attempt(settings, case, method_of(case, settings.shots), backend).outcome)


def attempt(
    settings: Settings,
    case: Case,
    method: MethodLike,
    backend: object,
    limit: int | None = None,
    shots: int | None = None,
) -> Attempt:
    """Every method and noise level meets the same system at a given size and repeat.

    `limit` and `shots` are the budgets of executions and of shots.
    """
    A, x = _system(
        case, np.random.default_rng(seed_of(settings.seed, case.matrix, case.n, case.repeat))
    )
    b, seed = instances.image(A, x), seed_of(settings.seed, *astuple(case))
    refused = Outcome(seed=seed, rows=len(b), cols=len(x), rank=algebra.rank(A), status="refused")
    nonzero = case.matrix == "factoring"
    try:
        result = quietly(A, b, method, backend, seed, limit, shots, nonzero=nonzero)
    except InputError:
        return Attempt(A, b, x, None, refused)
    solves = [
        np.array_equal(instances.image(A, guess), b) and (guess.any() or not nonzero)
        for guess in proposals(result)
    ]
    costs = "converged", "executions", "shots", "qubits", "two_qubit_gates", "products"
    outcome = replace(
        refused,
        status=str(result.status),
        valid=int(sum(solves)),
        invalid=len(solves) - int(sum(solves)),
        seconds=round(result.seconds, 4),
        **{name: getattr(result, name) for name in costs},
    )
    return Attempt(A, b, x, result, outcome)


def quietly(
    A: object,
    b: Bits,
    method: MethodLike,
    backend: object,
    seed: int,
    limit: int | None,
    shots: int | None = None,
    *,
    nonzero: bool = False,
) -> Result:
    """Solve, and let Ctrl-C through. Where a method stalls is what is studied: no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SolverWarning)
        result = solving.solve(
            A,
            b,
            method=method,
            backend=backend,
            seed=seed,
            max_executions=limit,
            max_shots=shots,
            nonzero=nonzero,
        )
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def proposals(result: Result) -> list[Bits]:
    """A variational run proposes the outcomes of its final circuit that are at least half as
    frequent as the most frequent one. Any other run proposes its solutions."""
    counts = result.counts() if result.parameters is not None else {}
    if not counts:
        return list(result.solutions)
    most = max(counts.values())
    return [as_vector(x, len(x)) for x, count in counts.items() if 2 * count >= most]


def seed_of(*parts: object) -> int:
    """48 bits, so that a spreadsheet keeps every digit."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:6])


def _system(case: Case, rng: np.random.Generator) -> tuple[Any, Bits]:
    n = case.n
    if case.matrix == "dense":
        return instances.dense(rng, n, n)
    if case.matrix == "sparse":
        return instances.xorsat(rng, (n + 1) // 2, n)
    cols = max(2, n)
    excess, weight = max(1, min(100, cols // 8)), max(1, min(30, cols // 4))
    return instances.factoring_like(rng, cols, excess, weight), np.zeros(cols, np.uint8)


def method_of(case: Case, shots: int | None) -> MethodLike:
    variational = Variational() if shots is None else Variational(shots=shots)
    methods: dict[str, MethodLike] = {
        "rotations": variational,
        "brickwork": replace(variational, ansatz="brickwork"),
        "swap": replace(variational, cost="swap"),
        "local": replace(variational, cost="local"),
        "sweep": Variational(optimizer="sweep"),
        "adaptive": Adaptive(),
        "gauss": Gauss(threads=1),
        "wiedemann": Wiedemann(threads=1),
    }
    return methods[case.method]
