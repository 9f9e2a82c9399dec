"""Mod2VQLS: an optimizer turns an ansatz's angles until the outputs read b."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Literal

import numpy as np

from mod2vqls.backends.base import Backend
from mod2vqls.backends.builtin.exact import ExactCost
from mod2vqls.circuits.ansatz import check_ansatz, make_ansatz
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.errors import InputError, SolverWarning
from mod2vqls.inputs.arguments import as_angles, check_choice, check_integer
from mod2vqls.methods.method import Plan, QuantumMethod
from mod2vqls.methods.quantum import costs, notes, optimizers
from mod2vqls.methods.quantum.costs import Cost, CostLike
from mod2vqls.methods.quantum.objective import Objective
from mod2vqls.methods.quantum.optimizers import Minimizer, optimizer_of
from mod2vqls.methods.quantum.restarts import train
from mod2vqls.running.run import Run
from mod2vqls.support.caller import warn
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Floats

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_PAPER_SHOTS = 1024
_LOCAL_SHOTS = 64
TARGET = 0.5
"""The paper gives no rule for stopping. This is ours."""
_ALPHA = 0.1
EXECUTIONS = 500
_LOCAL_EXECUTIONS = 5000
_STALL_MARGIN = 3
"""The global cost stalls once the rank is this far above log2(shots): see docs/paper.md."""
_DENSE_ROW = 7


@dataclass(frozen=True, eq=False, kw_only=True)
class Variational(QuantumMethod):
    """The paper's method. Pick it to study Mod2VQLS; with the global cost it stalls past rank 12.

    With `cost="local"` it reaches large systems that are sparse and underdetermined.

    A seed replays its run on the same kind of CPU with the same NumPy and SciPy. Elsewhere the last
    digits differ, and SciPy's minimisers, COBYLA included, then take another path. A journal
    carries a run from one machine to another.
    """

    ansatz: str | QuantumCircuit = "rotations"
    """'rotations', 'brickwork', or a parametrised circuit with a qubit for each unknown."""
    cost: CostLike = "global"
    """'global', the chance of a miss; 'swap', the same through a swap test; 'local', the violated
    share of the equations; 'cvar', that share in the best shots; or a function of the `Shots` that
    returns the number to lower."""
    alpha: float = _ALPHA
    """Cvar: the share of the shots that count, rounded up to whole shots."""
    postselect: bool = False
    """Score only the shots with y = Ax, which takes a classical product for each. An execution
    without one costs 1, or infinity under a function, whose optimizer gets the worst so far."""
    optimizer: str | Callable[..., object] | Minimizer | None = None
    """'cobyla' or another SciPy minimiser's name, 'spsa', 'sweep', 'gradient', a callable
    `f(cost_function, start)`, or an object with such a method `minimize`, as Qiskit's optimizers
    have. None means 'gradient' for the local cost and else 'cobyla'."""
    shots: int | Literal["auto"] | None = "auto"
    """For each execution; None is the exact cost. 'auto' is 1,024, or 64 for the local cost, or
    exact for the sweep."""
    layers: int | None = None
    """Brickwork: the layers of bricks; max(2, n) by default."""
    brick: str | QuantumCircuit = "cz"
    """Brickwork: 'cz' or 'cx', followed by an RY on each qubit; or a two-qubit circuit."""
    target: float | None = None
    """The cost at which a run has converged. By default 0.5 for 'global' and 'swap', and any shot
    that solves for the gradient optimizer. Other runs converge when their optimizer ends."""
    stop: str = "target"
    """'target', or 'first' to stop as soon as the wanted solutions have been measured."""
    restarts: int | None = None
    """The most restarts; by default as many as the budget allows."""
    initial: Sequence[float] | Floats | None = None
    """The first angles; by default pi/2, and 0 in the bricks."""
    simplify: bool = True
    """Send a noisy or real device a shorter block for Ax, found classically from A alone. False
    sends the paper's gates, through Qiskit's transpiler alone."""

    _exhaustive = False

    def __post_init__(self) -> None:
        check_ansatz(self.ansatz, self.layers, self.brick)
        self._check_cost()
        check_choice("stop", self.stop, ("target", "first"))
        if self.optimizer is not None:
            optimizer_of(self.optimizer, "sweep", "gradient")
        if self._shots is not None:
            check_integer("shots", self._shots)
        if self.restarts is not None:
            check_integer("restarts", self.restarts, least=0)
        for optimizer, cost in ("sweep", "global"), ("gradient", "local"):
            if self._optimizer == optimizer and (self.ansatz, self.cost) != ("rotations", cost):
                raise InputError(
                    f"the {optimizer} optimizer needs the rotations ansatz and the {cost} cost"
                )
        if self._optimizer == "sweep" and self._shots is not None:
            raise InputError(f"the sweep needs the exact cost, not {self.shots} shots")
        if self._optimizer == "sweep" and self.initial is not None:
            raise InputError("the sweep always starts from pi/2, so it takes no initial angles")
        if self._shots is None and (self.cost != "global" or self.postselect):
            named = "a post-selected" if self.postselect else "your own"
            named = f"the {self.cost}" if self.cost in costs.NAMES[1:] else named
            raise InputError(f"{named} cost is read from shots; only global can be exact")

    def _check_cost(self) -> None:
        own = callable(self.cost)
        if not (own or (isinstance(self.cost, str) and self.cost in costs.NAMES)):
            names = ", ".join(costs.NAMES)
            raise InputError(f"cost must be one of {names}, or a function, not {self.cost!r}")
        if not (isinstance(self.alpha, Real) and 0 < self.alpha <= 1):
            raise InputError(f"alpha must be a share above 0 and at most 1, not {self.alpha!r}")
        if self.alpha != _ALPHA and self.cost != "cvar":
            raise InputError("alpha is an option of the cost cvar only")
        for name in "postselect", "simplify":
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
        if self.postselect and self.cost == "swap":
            raise InputError("the swap test leaves no Ax to measure, so it cannot be post-selected")
        if (target := self.target) is not None and not (
            isinstance(target, Real) and (math.isfinite(target) if own else 0 <= target <= 1)
        ):
            rule = "a finite number" if own else "a cost from 0 to 1"
            raise InputError(f"target must be {rule}, not {target!r}")

    @property
    def name(self) -> str:
        """What `Result.method` says."""
        if not isinstance(self.ansatz, str):
            return "custom"
        return "local" if (self.cost, self.ansatz) == ("local", "rotations") else self.ansatz

    @property
    def _journal_name(self) -> str:
        """Journals hold it, so it must stay as it is."""
        return "local" if self.cost == "local" else self.name

    @property
    def _target(self) -> float | None:
        if self.target is not None:
            return self.target
        if self._optimizer == "gradient":
            return 1.0
        return TARGET if self.cost in ("global", "swap") else None

    @property
    def _optimizer(self) -> str | Callable[..., object]:
        if self.optimizer is None:
            return "gradient" if (self.cost, self.ansatz) == ("local", "rotations") else "cobyla"
        return optimizer_of(self.optimizer, "sweep", "gradient")

    @property
    def _shots(self) -> int | None:
        if not (isinstance(self.shots, str) and self.shots == "auto"):
            return self.shots
        if self._optimizer == "sweep":
            return None
        return _LOCAL_SHOTS if self.cost == "local" else _PAPER_SHOTS

    def _first_circuit(self, run: Run) -> Trial:
        matrix = run.goal.matrix
        ansatz = make_ansatz(self.ansatz, matrix.cols, self.layers, self.brick)
        check_memory(8 * ansatz.parameters, f"an ansatz on {matrix.cols:,} qubits", "try adaptive")
        template = Template(matrix, run.goal.b, ansatz, self.cost == "swap", self.simplify)
        if self.initial is None:
            return Trial(template, ansatz.start())
        return Trial(template, as_angles(self.initial, ansatz.parameters, "initial"))

    def _plan(self, run: Run) -> Plan:
        goal, shots, backend = run.goal, self._shots, run.backend.traits.name
        if shots is None and backend != "builtin":
            what = "the sweep needs the exact cost, and" if self._optimizer == "sweep" else "an"
            raise InputError(
                f"{what} exact cost comes from the built-in simulator only, not from {backend}"
            )
        if goal.count is None:
            raise InputError(f"{self.name} cannot tell when a basis is whole, so it needs a count")
        if shots is not None and shots > (run.max_shots or shots):
            raise InputError(f"one execution takes {shots} shots, but max_shots is {run.max_shots}")
        trial = self._first_circuit(run)
        run.backend.check(trial, shots or _PAPER_SHOTS)
        if self._optimizer == "sweep":
            goal.reachable(
                max(0, goal.matrix.cols - goal.matrix.rows)
            )  # Only they bound its budget.
            return Plan((goal.matrix.cols + 1) * (1 if goal.count == 1 else 12 * goal.count))
        executions = _LOCAL_EXECUTIONS if self._optimizer == "gradient" else EXECUTIONS
        size, budget = len(trial.angles), run.max_executions or executions
        if self._optimizer in optimizers.SCIPY_MINIMISERS and (
            self._optimizer != "cobyla" or budget > size + 1
        ):
            check_memory(64 * size**2, f"{self._optimizer} on {size:,} angles", "try spsa or local")
        warning = None if self._starts_warm(trial) else self._stall_warning(run)
        return Plan(executions, shots or _PAPER_SHOTS, warning)

    def _rehearse(self, run: Run, simulator: Backend) -> None:
        simulator.size(self._first_circuit(run))

    def _classical_work(self, *, builtin: bool) -> tuple[str, ...]:
        applies = {
            notes.SWEEP if self._optimizer == "sweep" else notes.EXACT: self._shots is None,
            notes.LOCAL: self._optimizer == "gradient",
            notes.POSTSELECTED: self.postselect,
            notes.OWN_COST: callable(self.cost),
        }
        return tuple(note for note in applies if applies[note])

    def _starts_warm(self, trial: Trial) -> bool:
        """Whether the first shots may be better than uniform guesses."""
        if not (isinstance(self.ansatz, str) and isinstance(self.brick, str)):
            return True
        return not np.allclose(trial.angles, trial.template.ansatz.start())

    def _watch_for_stall(self, objective: Objective) -> None:
        """A warm start is warned of only once a step along each angle has found no solution."""
        run, warning = objective.run, self._stall_warning(objective.run)
        due = len(run.history) + objective.template.ansatz.parameters + 1

        def watch(*_: object) -> None:
            if warning is not None and len(run.history) >= due and not run.findings.count:
                objective.watch = None
                warn(warning, SolverWarning)

        objective.watch = watch

    def _stall_warning(self, run: Run) -> str | None:
        matrix, shots = run.goal.matrix, self._shots
        equations = int(np.count_nonzero(matrix.row_weights))
        rank = min(equations, matrix.cols)
        if shots is None or callable(self.cost) or rank <= math.log2(shots) + _STALL_MARGIN:
            return None
        sparse = matrix.nonzeros <= _DENSE_ROW * equations
        if self.cost in ("global", "swap"):
            why = f"at rank up to {rank:,}, one shot in 2^{rank} hits b and a miss teaches nothing"
        elif sparse:
            return None
        else:
            why = f"equations of {matrix.nonzeros / equations:.0f} unknowns give it no slope"
        return f"{self.name} is likely to stall: {why}; use the method adaptive"

    def _jobs(self, run: Run, executions: int) -> int:
        if run.max_shots is not None:
            executions = min(executions, run.max_shots // (self._shots or _PAPER_SHOTS))
        paired = self._optimizer == "spsa" and len(self._first_circuit(run).angles)
        if paired and run.backend.traits.circuits_per_job(self._shots or 1) > 1:
            return -(-executions // 2)
        return executions

    def _solve(self, run: Run) -> None:
        trial = self._first_circuit(run)
        objective = self._objective(run, trial)
        objective.resumes, run.converged = True, False
        run.notes += self._classical_work(builtin=run.backend.traits.name == "builtin")
        if self._starts_warm(trial):
            self._watch_for_stall(objective)
        try:
            train(objective, self._optimizer, trial.angles, self.restarts)
        finally:
            if run.findings.count and not run.converged:
                run.notes.append(notes.SCREENED)
            elif run.converged and self._target is None:
                run.notes.append(notes.NO_TARGET)
            elif run.converged and len(run.history) == 1 and len(trial.angles):
                run.notes.append(notes.UNTRAINED)

    def _objective(self, run: Run, trial: Trial) -> Objective:
        exact = None
        if self._shots is None:
            any_angles = self._optimizer != "sweep"
            exact = ExactCost(trial.template, nonzero=run.goal.bars_zero, any_angles=any_angles)
        patience: int | None = 20 + 2 * len(trial.angles)
        if self._optimizer == "gradient":
            patience = min(200, 4 * len(trial.angles)) if run.goal.bars_zero else None
        elif run.backend.traits.noisy is False or self._target is None:
            patience = None
        return Objective(
            run,
            trial.template,
            cost=Cost(self.cost, trial, run.findings, self.alpha, self.postselect),
            shots=self._shots,
            exact=exact,
            target=self._target,
            stop_at_first=self.stop == "first",
            patience=patience,
        )
