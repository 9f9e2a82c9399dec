"""The best vector that a search found, and what is proved about it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from mod2vqls.errors import BackendError, InputError
from mod2vqls.problem import Problem, described
from mod2vqls.result import Execution, Result, Status, in_full
from mod2vqls.shots import Shots
from mod2vqls.support.display import (
    all_bits,
    as_table,
    finite,
    one_line,
    short_bits,
    weight_and_bound,
)
from mod2vqls.support.types import Bits, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, FigureBase
    from qiskit import QuantumCircuit

_T = TypeVar("_T")
_OF_THE_PROBLEM = "status", "certificate", "violated", "rows", "cols", "names", "notes"


class _Fact(Generic[_T]):
    """An attribute that tells of the problem, as `to_dict` does. None where it does not apply."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, optimum: Optimum | None, _: type) -> _T | None:
        if optimum is None:
            return cast("_T", self)
        return cast("_T | None", described(optimum._problem, ()).get(self._name))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Optimum:
    """The answer to `lightest`, `nearest` or `distance`. Its vector has been checked."""

    x: Bits | None
    """The best vector found, x0 first; None if there is none, or none was found."""
    weight: float
    """Recomputed from `x`; in `nearest`, of the violated equations. Infinite without `x`."""
    lower_bound: float
    """It is proved that no vector does better than this."""
    method: str
    seed: int
    seconds: float
    executions: int = 0
    """Circuits run."""
    shots: int = 0
    """Shots, summed over the executions."""
    certificate: Bits | None = None
    """`lightest` on an inconsistent system: y with yA = 0 and y.b = 1. With infinite weights, A
    and b are what is left once the barred and required unknowns are put in."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search."""
    notes: tuple[str, ...] = ()
    dropped: int = 0
    """Shots that were not weighed: in `lightest` those that did not solve the system, and in DQI
    those whose errors did not clear."""
    improvements: tuple[tuple[int, float], ...] = ()
    """Quantum methods: each execution, from 1, that lowered the best weight, and the new weight."""
    sides: tuple[Optimum, ...] = ()
    """`distance` with `both_sides`: what was found on each side that was searched."""
    _run: Result | None = None
    _problem: Problem | None = None
    _violated: Bits | None = None
    _panel: Callable[[Axes], None] | None = None
    """Draws the first panel of `plot`, for a method that has a picture of its own."""
    _cost_scale: tuple[float, float] = 0.0, 1.0
    """The mean weights at which an execution costs 0 and 1."""

    @property
    def optimal(self) -> bool:
        """Whether the bound meets the weight, which proves that nothing does better."""
        return self.lower_bound >= self.weight

    @property
    def status(self) -> Status:
        """'solved' with an x; else 'inconsistent' if it is proved that none exists."""
        without_x = Status.INCONSISTENT if self.optimal else Status.NOT_FOUND
        return without_x if self.x is None else Status.SOLVED

    @property
    def solved(self) -> bool:
        """Whether it holds a checked x, optimal or not."""
        return self.x is not None

    @property
    def violated(self) -> Bits | None:
        """`nearest`: a one for each equation that x violates."""
        return self._violated

    rows, cols = _Fact[int]("A's rows."), _Fact[int]("A's columns.")
    names = _Fact[list[str]]("The columns', if they have any.")
    n, k = _Fact[int]("`distance`: the code's length."), _Fact[int]("Its logical bits or qubits.")
    pauli = _Fact[str]("`distance` of a quantum code: x as a Pauli string.")
    at_least = _Fact[bool]("Whether the distance is at least what was asked; None if not settled.")
    degree, decoder = _Fact[int]("DQI's."), _Fact[str]("DQI's.")
    layers = _Fact[int]("QAOA's.")

    @property
    def history(self) -> tuple[Execution, ...]:
        """Every circuit run. A cost is a mean weight or, in QAOA, share; a probe has none."""
        return () if self._run is None else self._run.history

    @property
    def qubits(self) -> int:
        """The widest circuit's qubits."""
        return 0 if self._run is None else self._run.qubits

    @property
    def two_qubit_gates(self) -> int:
        """Summed over the executions, each circuit once; as transpiled, on a device."""
        return 0 if self._run is None else self._run.two_qubit_gates

    @property
    def parameters(self) -> Floats | None:
        """The angles of `circuit()`, if it has any."""
        return None if self._run is None else self._run.parameters

    def to_dict(self, *, full: bool = False) -> dict[str, object]:
        """What the command prints with `--json`: plain values, with vectors as strings of bits.

        Strict JSON has no infinity, so an infinite weight or bound is None. `full` adds
        `parameters` and `history`.
        """
        sides = [
            {name: value for name, value in side.to_dict().items() if name not in _OF_THE_PROBLEM}
            for side in self.sides
        ]
        costs = "executions", "shots", "dropped", "qubits", "two_qubit_gates", "seed", "seconds"
        return {
            "status": str(self.status),
            "x": all_bits(self.x),
            "weight": finite(self.weight),
            "lower_bound": finite(self.lower_bound),
            "optimal": bool(self.optimal),
            "method": self.method,
            **{name: getattr(self, name) for name in costs},
            "interrupted": self.interrupted,
            "certificate": all_bits(self.certificate),
            "violated": all_bits(self._violated),
            **described(self._problem, self.notes),
            **({"sides": sides} if sides else {}),
            **(in_full(self.parameters, self.history) if full else {}),
        }

    def plot(self, ax: Axes | FigureBase | None = None) -> Figure:
        """What `--plot` draws: the weights by execution, or A if no circuit ran, beside x.

        Given a Matplotlib Axes, it draws the first panel there; given a Figure, both.
        """
        from mod2vqls.pictures import page, pattern, runs

        problem, x, y = self._problem, self.x, self.certificate
        best = "nearest" if problem is not None and problem.question == "nearest" else "lightest"
        main = partial(pattern.draw_problem, problem=problem, x=x, y=y, violated=self._violated)
        if self.improvements:
            main = partial(
                runs.draw_weights,
                history=self.history,
                improvements=self.improvements,
                bound=self.lower_bound,
                averaged="the shots" if best == "nearest" else "the light shots",
                scale=self._cost_scale,
            )
        vectors = None if x is None else x[None]
        answer = partial(pattern.draw_answer, vectors=vectors, y=y, title=f"The {best} x found")
        verdict = weight_and_bound(self.weight, self.lower_bound)
        if x is None:
            verdict = "there is no such x" if self.optimal else "not found"
        title = page.headline(
            problem, self.method, verdict, self.executions, self.shots, self.notes
        )
        return page.lay_out(ax, title, self._panel or main, answer)

    def circuit(self) -> QuantumCircuit:
        """The last circuit that measured the best weight, as the method describes it.

        For QAOA, the circuit at the best angles.
        """
        return self._quantum_run().circuit()

    def sent_circuit(self) -> QuantumCircuit:
        """The last circuit that ran, as the back end received it. It may be a probe."""
        return self._quantum_run().sent_circuit()

    def counts(self) -> dict[str, int]:
        """What `circuit()` measured in `xs`, most frequent first. Raw: noisy shots are there.

        For DQI, the kept shots of the last execution.
        """
        return self._quantum_run().counts()

    def samples(self) -> Shots:
        """The raw `Shots` of the last execution that measured x."""
        return self._quantum_run().samples()

    def __repr__(self) -> str:
        return one_line("Optimum", self._summary(), self.notes)

    def _repr_html_(self) -> str:
        return as_table("Optimum", self._summary(sizes=True), self.notes)

    def _summary(self, *, sizes: bool = False) -> dict[str, object]:
        return {
            "weight": f"{self.weight:.10g}",
            "lower_bound": f"{self.lower_bound:.10g}",
            "optimal": self.optimal,
            "x": short_bits(self.x),
            "certificate": short_bits(self.certificate),
            "method": self.method,
            "executions": self.executions or None,
            "shots": self.shots or None,
            "qubits": self.qubits if sizes and self.executions else None,
            "two_qubit_gates": self.two_qubit_gates if sizes and self.executions else None,
            "interrupted": self.interrupted or None,
            "seed": self.seed,
            "seconds": round(self.seconds, 3),
        }

    def _quantum_run(self) -> Result:
        if self._run is None:
            raise InputError(f"the method {self.method} ran no circuit")
        return self._run


def answering(problem: Problem, search: Callable[[], Optimum]) -> Optimum:
    """Run a search, and let its answer know the problem, even if a failure cuts it short."""
    try:
        return knowing(problem, search())
    except BackendError as error:
        if isinstance(error.result, Optimum):
            error.result = knowing(problem, error.result)
        raise


def with_facts(optimum: Optimum, **facts: object) -> Optimum:
    if (problem := optimum._problem) is None:
        return optimum
    return replace(optimum, _problem=replace(problem, facts={**problem.facts, **facts}))


def knowing(problem: Problem, optimum: Optimum) -> Optimum:
    violated = None
    if problem.question == "nearest" and optimum.x is not None and problem.b is not None:
        violated = problem.b ^ problem.matrix.image(optimum.x)
    kept = problem if optimum.executions else problem.thinned()
    return replace(optimum, notes=problem.noting(optimum.notes), _problem=kept, _violated=violated)
