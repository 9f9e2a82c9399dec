"""What 'auto' runs on a back end: the paper's method where it has a chance, and then adaptive."""

from dataclasses import dataclass

from mod2vqls.gf2.dense.costs import bit_operations
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.methods.method import Stage
from mod2vqls.methods.quantum.adaptive import Adaptive
from mod2vqls.methods.quantum.variational import Variational
from mod2vqls.running.run import Run

_ROTATIONS_UP_TO = 10
_ROTATIONS_EXECUTIONS = 200
_COBYLA_ANGLES = 30


@dataclass(frozen=True)
class Auto:
    """'auto', with the shots of each rotations execution set."""

    shots: int = 1024
    name = "auto"


def quantum_stages(auto: Auto, run: Run) -> list[Stage]:
    matrix = run.goal.matrix
    frugal = run.backend.traits.remote or matrix.cols > _COBYLA_ANGLES
    rotations = Variational(shots=auto.shots, stop="first" if frugal else "target")
    # Rotations gets at most half of the caller's budget.
    share = min(
        _ROTATIONS_EXECUTIONS,
        (run.max_executions or 2**62) // 2,
        (run.max_shots or 2**62) // 2 // auto.shots,
    )
    if min(matrix.rows, matrix.cols) > _ROTATIONS_UP_TO or not share or not rotations._fits(run):
        return [Stage(Adaptive())]
    share = min(share, matrix.cols + 1) if matrix.cols > _COBYLA_ANGLES else share
    note = "rotations did not finish, so adaptive took over"
    return [Stage(rotations, share), Stage(Adaptive(), note=note)]


def simulator_seconds(matrix: Matrix) -> float:
    """A rough model of the built-in simulator's time for those stages."""
    if min(matrix.rows, matrix.cols) <= _ROTATIONS_UP_TO:
        return 1.2e-6 * (matrix.rows + matrix.cols)
    probes = min(matrix.rows, 2 * matrix.cols + 64)
    return probes * (4e-5 + 3e-9 * matrix.cols) + bit_operations(matrix.rows, matrix.cols) / 4e11
