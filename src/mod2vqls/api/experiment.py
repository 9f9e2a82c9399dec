"""The paper's circuit at any angles, for a loop of one's own: `Experiment`."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

import numpy as np

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.ansatz import fingerprint, make_ansatz
from mod2vqls.circuits.record import Circuit
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import as_angles, check_integer
from mod2vqls.inputs.matrices import system_of
from mod2vqls.methods.options import Options
from mod2vqls.result import Execution
from mod2vqls.running.findings import Goal
from mod2vqls.running.samples import angles_of, shots_of
from mod2vqls.shots import Shots
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.machine import check_memory
from mod2vqls.support.progress import Reporter
from mod2vqls.support.text import counted
from mod2vqls.support.types import Floats, Seed

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_NO_LIMIT = 2**62


class Experiment:
    """Runs an ansatz and the matrix-vector block at the angles that you give, and measures x and y.

    It reaches the back end as `solve` does: the circuit is routed once, and every cost is counted.
    With a journal, use it in a `with` block or `close` it, so that another run can open the file.

    >>> with Experiment(["101", "110"], "10", seed=1) as lab:
    ...     shots = lab.run([0, 0, np.pi], shots=4)
    >>> shots.xs[0].tolist(), shots.ys[0].tolist(), lab.shots
    ([0, 0, 1], [1, 0], 4)

    Args:
        A: A matrix, or a `System`.
        b: The right-hand side. No gate depends on it; `Shots.violated` does.
        ansatz: 'rotations', 'brickwork', or a parametrised Qiskit circuit on n qubits.
        layers: As in `Variational`, and so are `brick` and `simplify`.

    The other arguments are those of `solve`. Only a remote device has a budget by default.
    """

    def __init__(
        self,
        A: object,
        b: object = None,
        ansatz: str | QuantumCircuit = "rotations",
        backend: object = None,
        seed: Seed = None,
        *,
        layers: int | None = None,
        brick: str | QuantumCircuit = "cz",
        simplify: bool = True,
        max_executions: int | None = None,
        max_shots: int | None = None,
        max_wait: float | None = None,
        debias: bool | None = None,
        callback: Callable[[Execution], object] | None = None,
        progress: Reporter | None = None,
        journal: str | os.PathLike[str] | None = None,
    ) -> None:
        options, goal = Options.among(locals(), method="auto"), Goal(*system_of(A, b))
        made = make_ansatz(ansatz, goal.matrix.cols, layers, brick)
        self._template = Template(goal.matrix, goal.b, made, swap_test=False, simplify=simplify)
        self._run = run = options.open_run(goal)
        run.backend.check(self._first(), 1)
        run.begin("experiment", _NO_LIMIT)
        # A journal tells circuits apart by their sizes and angles alone, and nothing checks a shot.
        own = journal is not None and ansatz != "rotations"
        name = f"experiment on {fingerprint(made.build())[:8] if own else 'rotations'}"
        self._open: ExitStack | None = ExitStack()
        self._open.enter_context(options.journalled(run, name))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        spent = f"{counted(self.executions, 'execution')}, {counted(self.shots, 'shot')}"
        return f"<Experiment on {self._run.backend.traits.name}: {spent}, seed {self.seed}>"

    def close(self) -> None:
        """Let go of the journal. The counts stay, and nothing more can run."""
        if self._open is not None:
            self._open.close()
        self._open = None

    def run(self, parameters: object, shots: int = 1024) -> Shots | list[Shots]:
        """Measure the circuit at these angles. Given a row of them each, one job and a list.

        Raises:
            InputError: An argument is wrong, or the budget falls short. Nothing is then sent.
            BackendError: The device failed.
        """
        if self._open is None:
            raise InputError("the experiment is closed: run it within its with block")
        angles = as_angles(parameters, self._template.ansatz.parameters, "parameters", batch=True)
        trials = [Trial(self._template, point) for point in np.atleast_2d(angles)]
        run, shots, measured = self._run, check_integer("shots", shots), list[Shots]()

        def keep(circuit: Circuit, readout: Readout) -> None:
            measured.append(shots_of(circuit, angles_of(circuit), readout, run.goal))

        if trials:
            self._check(trials, shots)
            run.expected = len(run.history) + len(trials)
            with plain_interrupts():
                run.execute(trials, shots, keep)
        return measured if angles.ndim == 2 else measured[0]

    @property
    def start(self) -> Floats:
        """The angles that `solve` starts from."""
        return self._template.ansatz.start()

    @property
    def seed(self) -> int:
        """Pass it as `seed` to replay the experiment."""
        return self._run.seed

    @property
    def history(self) -> tuple[Execution, ...]:
        return tuple(self._run.history)

    @property
    def executions(self) -> int:
        """Circuits run. Those that a journal replayed count, here and below."""
        return len(self._run.history)

    @property
    def shots(self) -> int:
        return self._run.shots

    @property
    def qubits(self) -> int:
        """The widest circuit's so far."""
        return max((record.qubits for record in self._run.history), default=0)

    @property
    def two_qubit_gates(self) -> int:
        """Summed over the executions, each circuit once; as transpiled, on a device."""
        return sum(record.two_qubit_gates for record in self._run.history)

    def sent_circuit(self) -> QuantumCircuit:
        """The last circuit that ran, as the back end got it; before any, the one at `start`."""
        return (self._run.sent() or self._run.backend.as_sent(self._first())).build()

    def _first(self) -> Trial:
        return Trial(self._template, self.start)

    def _check(self, trials: list[Trial], shots: int) -> None:
        run, count = self._run, len(trials)
        run.backend.check(trials[0], shots)
        if count > 1:
            what = f"holding {count:,} executions of {shots:,} shots"
            check_memory(count * (shots + 64) * trials[0].bits / 4, what, "run fewer at a time")
        for unit, asked, used, most in (
            ("execution", count, len(run.history), run.max_executions),
            ("shot", count * shots, run.shots, run.max_shots),
        ):
            if most is not None and used + asked > most:
                raise InputError(
                    f"this takes {counted(asked, unit)}, but {most - used:,} of the budget's "
                    f"{most:,} {'is' if most - used == 1 else 'are'} left: raise max_{unit}s"
                )
