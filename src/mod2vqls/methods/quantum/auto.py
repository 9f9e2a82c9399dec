"""What 'auto' runs on a back end: the paper's method where it has a chance, and then adaptive."""

from dataclasses import dataclass

from mod2vqls.circuits.ansatz import bit_odds
from mod2vqls.circuits.trial import Trial
from mod2vqls.errors import InputError
from mod2vqls.gf2.dense.costs import bit_operations
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.methods.method import Stage
from mod2vqls.methods.quantum.adaptive import Adaptive
from mod2vqls.methods.quantum.objective import Objective
from mod2vqls.methods.quantum.variational import Variational
from mod2vqls.running.run import Run, Stop

_ROTATIONS_UP_TO = 10
_ROTATIONS_EXECUTIONS = 200
_COBYLA_ANGLES = 30
_SHOTS = 1024
_SURE_DRAWS = 20
"""A solution that was due so often has been missed with a chance of e^-20."""
_FRUITLESS = 60
"""Executions without a new solution: two or three descents."""


@dataclass(frozen=True)
class Auto:
    """'auto', with the shots of each rotations execution set."""

    shots: int | None = None
    name = "auto"


class _Opening(Variational):
    """Rotations, which makes way once it holds solutions and finds no more.

    It cannot tell that none is left, and adaptive can.
    """

    def _objective(self, run: Run, trial: Trial) -> Objective:
        objective = super()._objective(run, trial)
        held, fruitless, draws = 0, 0, 0.0

        def watch(trials: list[Trial], shots: int) -> None:
            nonlocal held, fruitless, draws
            fruitless = fruitless + len(trials) if run.findings.count == held else 0
            held = run.findings.count
            # How often even the least likely x should have been measured by now.
            draws += shots * sum(bit_odds(each.angles).min(axis=1).prod() for each in trials)
            if held and (draws >= _SURE_DRAWS or fruitless >= _FRUITLESS) and not run.replaying:
                raise Stop("it finds no further solution")

        objective.watch = watch
        return objective


def quantum_stages(auto: Auto, run: Run) -> list[Stage]:
    matrix, shots = run.goal.matrix, _SHOTS if auto.shots is None else auto.shots
    frugal = run.backend.traits.remote or matrix.cols > _COBYLA_ANGLES
    rotations = _Opening(shots=shots, stop="first" if frugal else "target")
    # Rotations gets at most half of the caller's budget.
    share = min(
        _ROTATIONS_EXECUTIONS,
        (run.max_executions or 2**62) // 2,
        _ROTATIONS_EXECUTIONS if run.max_shots is None else run.max_shots // 2 // shots,
    )
    if (why := _obstacle(rotations, share, run)) is not None:
        note = f"adaptive ran with its own shots, not rotations with {shots:,}: {why}"
        return [Stage(Adaptive(), note=None if auto.shots is None else note)]
    share = min(share, matrix.cols + 1) if matrix.cols > _COBYLA_ANGLES else share
    note = "rotations did not finish, so adaptive took over"
    return [Stage(rotations, share), Stage(Adaptive(), note=note)]


def _obstacle(rotations: Variational, share: int, run: Run) -> str | None:
    """Why rotations gets no turn."""
    if min(run.goal.matrix.rows, run.goal.matrix.cols) > _ROTATIONS_UP_TO:
        return f"rotations gets a turn only up to {_ROTATIONS_UP_TO} equations or unknowns"
    try:
        rotations._plan(run)
    except InputError as error:
        return str(error)
    return None if share else "half of the budget would not cover one execution"


def simulator_seconds(matrix: Matrix) -> float:
    """A rough model of the built-in simulator's time for those stages."""
    if min(matrix.rows, matrix.cols) <= _ROTATIONS_UP_TO:
        return 1.2e-6 * (matrix.rows + matrix.cols)
    probes = min(matrix.rows, 2 * matrix.cols + 64)
    return probes * (4e-5 + 3e-9 * matrix.cols) + bit_operations(matrix.rows, matrix.cols) / 4e11
