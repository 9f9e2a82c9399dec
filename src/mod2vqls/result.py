"""What a run found and what it cost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Protocol

from mod2vqls.errors import InputError
from mod2vqls.problem import Problem, described
from mod2vqls.shots import Shots
from mod2vqls.support.display import all_bits, as_table, finite, one_line, short_bits
from mod2vqls.support.text import bit_string
from mod2vqls.support.types import Bits, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, FigureBase
    from qiskit import QuantumCircuit


class Status(StrEnum):
    """How a run ended."""

    SOLVED = "solved"
    """At least one solution was found and checked."""
    INCONSISTENT = "inconsistent"
    """There is no solution, and a checked certificate proves it."""
    NOT_FOUND = "not_found"
    """The run ended with neither a solution nor a proof."""


@dataclass(frozen=True)
class Execution:
    """One circuit, run once with some number of shots."""

    index: int
    """Its place in the run, from 1."""
    method: str
    shots: int
    """0 for an exact evaluation."""
    cost: float | None
    """The variational cost; None for a circuit that has none."""
    solutions: int
    """Distinct checked solutions held after it."""
    qubits: int
    two_qubit_gates: int

    @property
    def parameters(self) -> Floats | None:
        """Its angles, if it has any. A callback always gets them; a `history` up to 256."""
        # No field, so that `asdict` and `astuple` give plain values.
        angles: Floats | None = vars(self).get("angles")
        return angles

    def __setstate__(self, state: dict[str, object] | list[object]) -> None:
        names = (each.name for each in fields(self))
        vars(self).update(state if isinstance(state, dict) else zip(names, state, strict=True))


def at_angles(record: Execution, angles: Floats | None) -> Execution:
    if angles is not None:
        vars(record := replace(record))["angles"] = angles.copy()
    return record


def in_full(parameters: Floats | None, history: Sequence[Execution]) -> dict[str, object]:
    """What `to_dict(full=True)` adds. Strict JSON has no infinity, so such a cost is None."""

    def listed(angles: Floats | None) -> object:
        return None if angles is None else angles.tolist()

    records = [
        asdict(record) | {"cost": finite(record.cost), "parameters": listed(record.parameters)}
        for record in history
    ]
    return {"parameters": listed(parameters), "history": records}


class _Buildable(Protocol):
    def build(self) -> QuantumCircuit: ...


class _Final(_Buildable, Protocol):
    """The circuit that a quantum run ended on, and what it measured."""

    def inputs(self) -> Bits: ...


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """The answer to `solve`. Every solution and certificate in it has been checked."""

    status: Status
    method: str
    """The method that gave the answer."""
    solutions: Bits
    """Distinct solutions, one a row, x0 first."""
    certificate: Bits | None
    """When inconsistent: y with yA = 0 and y.b = 1."""
    converged: bool | None
    """Variational methods: whether the cost met its target or, with none, the optimizer ended."""
    executions: int
    """Circuits run."""
    shots: int
    """Shots, summed over the executions."""
    qubits: int
    """The widest circuit's qubits."""
    two_qubit_gates: int
    """Summed over the executions, each circuit once; as transpiled, on a device."""
    products: int
    """Matrix-vector products: block Wiedemann's, where a block of k vectors counts k; or the blocks
    that amplification ran, over all its shots."""
    seed: int
    """Pass it as `seed` to replay the run."""
    seconds: float
    interrupted: bool
    """Whether Ctrl-C ended the run."""
    notes: tuple[str, ...]
    """What else a person should know, such as why the method changed or the run stopped."""
    history: tuple[Execution, ...] = field(repr=False)
    parameters: Floats | None = field(repr=False)
    """Variational methods: the angles of the final circuit, which had the lowest cost."""
    nullity: int | None = None
    """The unknowns less the rank, so that a solved system has 2^nullity solutions. None unless the
    method learned the rank for sure: an elimination does, and so does adaptive without noise."""
    likeliest: Bits | None = field(default=None, repr=False)
    """Variational methods: the checked solution that the final circuit measured most often. `x` is
    the first that the run met, which may have come by chance before any training."""
    _final: _Final | None = field(repr=False)
    _samples: Shots | None = field(default=None, repr=False)
    _sent: _Buildable | None = field(default=None, repr=False)
    _problem: Problem | None = field(default=None, repr=False)

    @property
    def x(self) -> Bits | None:
        """The first solution, or None."""
        return self.solutions[0] if len(self.solutions) else None

    @property
    def solved(self) -> bool:
        """Whether it holds a checked solution. `bool(result)` is true whatever the status."""
        return self.status == Status.SOLVED

    @property
    def _trained_elsewhere(self) -> Bits | None:
        """`likeliest`, where it is not `x`."""
        return None if all_bits(self.likeliest) == all_bits(self.x) else self.likeliest

    def __repr__(self) -> str:
        return one_line("Result", self._summary(), self.notes)

    def _repr_html_(self) -> str:
        return as_table("Result", self._summary(sizes=True), self.notes)

    def _summary(self, *, sizes: bool = False) -> dict[str, object]:
        return {
            "status": str(self.status),
            "x": short_bits(self.x),
            "likeliest": short_bits(self._trained_elsewhere),
            "solutions": len(self.solutions) if len(self.solutions) > 1 else None,
            "certificate": short_bits(self.certificate),
            "method": self.method,
            "nullity": self.nullity,
            "converged": self.converged,
            "executions": self.executions or None,
            "shots": self.shots or None,
            "qubits": self.qubits if sizes and self.executions else None,
            "two_qubit_gates": self.two_qubit_gates if sizes and self.executions else None,
            "products": self.products or None,
            "interrupted": self.interrupted or None,
            "seed": self.seed,
            "seconds": round(self.seconds, 3),
        }

    def to_dict(self, *, full: bool = False) -> dict[str, object]:
        """What `mod2vqls solve --json` prints: plain values, with vectors as strings of bits.

        `full` adds `likeliest`, `parameters` and `history`.
        """
        costs = "executions", "shots", "qubits", "two_qubit_gates", "products", "seed", "seconds"
        return {
            "status": str(self.status),
            "method": self.method,
            "solutions": [bit_string(x) for x in self.solutions],
            "nullity": self.nullity,
            "certificate": all_bits(self.certificate),
            "converged": self.converged,
            **{name: getattr(self, name) for name in costs},
            **described(self._problem, self.notes),
            **({"likeliest": all_bits(self.likeliest)} if full else {}),
            **(in_full(self.parameters, self.history) if full else {}),
        }

    def plot(self, ax: Axes | FigureBase | None = None) -> Figure:
        """What `--plot` draws: the executions, or A if no circuit ran, beside the answer.

        Given a Matplotlib Axes, it draws the first panel there; given a Figure, both.
        """
        from mod2vqls.pictures import page, pattern, runs

        problem, y = self._problem, self.certificate
        main = partial(pattern.draw_problem, problem=problem, x=self.x, y=y)
        if self.history:
            main = partial(runs.draw_history, history=self.history)
        answer = partial(
            pattern.draw_answer, vectors=self.solutions, y=y, title="Checked solutions"
        )
        counts = self.counts() if self._final is not None and y is None else None
        if counts and problem is not None and problem.b is not None:
            marked = {"likeliest": self._trained_elsewhere, "first found": self.x}
            answer = partial(
                runs.draw_outcomes,
                counts=counts,
                matrix=problem.matrix,
                b=problem.b,
                marked={} if self._trained_elsewhere is None else marked,
            )
        verdict = self.status.replace("_", " ")
        title = page.headline(
            problem, self.method, verdict, self.executions, self.shots, self.notes
        )
        return page.lay_out(ax, title, main, answer)

    def circuit(self) -> QuantumCircuit:
        """The final circuit as the method describes it, bound, and measured into `xs` and `ys`.

        A device may have received a much shorter one: see `sent_circuit`.
        """
        return self._ended_on().build()

    def sent_circuit(self) -> QuantumCircuit:
        """The last circuit that ran, as the back end received it: simplified, transpiled and bound.

        The built-in simulator takes each circuit as the method describes it.
        """
        if self._sent is None:
            raise InputError(f"this {self.method} result holds no circuit that was sent")
        return self._sent.build()

    def counts(self) -> dict[str, int]:
        """What the final circuit measured in `xs`, most frequent first. Raw: not all solve."""
        return dict(Counter(map(bit_string, self._ended_on().inputs())).most_common())

    def samples(self) -> Shots:
        """The raw `Shots` of the last execution that measured x: not always the final circuit."""
        if self._samples is None:
            raise InputError(f"this {self.method} result holds no measured x")
        return self._samples

    def _ended_on(self) -> _Final:
        if self._final is None:
            raise InputError(f"this {self.method} run has no circuit: it ran none to the end")
        return self._final
