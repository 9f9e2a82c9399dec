"""What a study is made of, and how one of its runs is performed."""

import hashlib
import warnings
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mod2vqls.api import algebra
from mod2vqls.api.runs import Method, MethodLike, Options, is_classical, system_solver
from mod2vqls.backends import open_backend
from mod2vqls.errors import InputError, SolverWarning
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.methods import Adaptive, Amplify, Gauss, Variational, Wiedemann
from mod2vqls.result import Result
from mod2vqls.study import instances
from mod2vqls.study.own import Own
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.support.types import Bits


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
    target: float | None = None
    """Of the paper's cost, in a study that trains on it."""
    own: Mapping[str, Own] = field(default_factory=dict)
    all_repeats: bool = False
    """Whether the caller named the repeats, so that no size may have fewer."""
    short_blocks: bool = True
    """False in a folder whose first runs sent an all-to-all device the paper's own block."""

    @cached_property
    def backend_name(self) -> str:
        return open_backend(self.backend, None).traits.name

    def manifest(self) -> dict[str, Any]:
        names = "study", "seed", "sizes", "repeats", "methods", "shots", "target"
        own = {name: method.described() for name, method in self.own.items()}
        values = {name: getattr(self, name) for name in names}
        return values | {"backend": self.backend_name, "own": own or None}

    def stop_rule(self) -> str | None:
        """The paper gives none, so every figure of ours rests on this choice."""
        if self.target is None:
            return None
        return f"at the first execution whose measured cost is at most {self.target:g}"

    def like(self, method: str) -> str:
        """The method of ours whose sizes it takes."""
        return self.own[method].like if method in self.own else method

    def method(self, case: Case, shots: int | None = None) -> Method:
        """`shots` stands in if the caller gave none."""
        shots = self.shots or shots
        if case.method in self.own:
            return self.own[case.method].at(case.n, shots, self.target)
        simplify = self.short_blocks or not self._is_all_to_all(case)
        variational = Variational(shots="auto" if shots is None else shots, simplify=simplify)
        trained = replace(variational, target=self.target)
        methods: dict[str, Method] = {
            "rotations": trained,
            "brickwork": replace(trained, ansatz="brickwork"),
            "swap": replace(trained, cost="swap"),
            "local": replace(variational, cost="local"),
            "sweep": Variational(optimizer="sweep"),
            "adaptive": Adaptive(),
            "amplify": Amplify(),
            "gauss": Gauss(threads=1),
            "wiedemann": Wiedemann(threads=1),
        }
        return methods[case.method]

    def _is_all_to_all(self, case: Case) -> bool:
        own_device = bool(case.gate_error or case.readout_error)
        return own_device or self.backend_name.lower().startswith(("noisy", "ionq"))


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
    solves: bool = True
    """Whether its runs are calls of `solve`, so that a caller's own methods can join them."""


class Attempt(NamedTuple):
    """A run, with its system and the solution planted in it."""

    A: Any
    b: Bits
    x: Bits
    result: Result | None
    """None if it was refused."""
    outcome: Outcome


def perform(settings: Settings, case: Case) -> Row:
    method = settings.method(case)
    backend = None if is_classical(method) or case.method == "sweep" else settings.backend
    return Row(case, attempt(settings, case, method, backend).outcome)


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
    A, x = system_for(settings, case)
    b, seed = instances.image(A, x), seed_of(settings.seed, *astuple(case))
    refused = Outcome(seed=seed, rows=len(b), cols=len(x), rank=algebra.rank(A), status="refused")
    nonzero = case.matrix == "factoring"
    solver = None
    try:
        options = Options(
            method=method, backend=backend, seed=seed, max_executions=limit, max_shots=shots
        )
        solver = system_solver(A, b, 1, nonzero, options)
        result = quietly(solver.solve)
    except InputError:
        if solver is not None and case.method in settings.own:
            raise  # The caller's own code may be at fault, and not the size.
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


def quietly(solve: Callable[[], Result]) -> Result:
    """Let Ctrl-C through. Where a method stalls is what is studied, so there is no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SolverWarning)
        result = solve()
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


def system_for(settings: Settings, case: Case) -> tuple[Any, Bits]:
    """A, and the solution planted in it."""
    n, rng = case.n, np.random.default_rng(seed_of(settings.seed, case.matrix, case.n, case.repeat))
    if case.matrix == "dense":
        return instances.dense(rng, n, n)
    if case.matrix == "sparse":
        return instances.xorsat(rng, (n + 1) // 2, n)
    cols = max(2, n)
    excess, weight = max(1, min(100, cols // 8)), max(1, min(30, cols // 4))
    return instances.factoring_like(rng, cols, excess, weight), np.zeros(cols, np.uint8)
