"""From the `method` argument to the methods that run, in order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.gf2.product.multiply import kernel_name
from mod2vqls.inputs.arguments import check_choice
from mod2vqls.methods.classical.gauss import Gauss
from mod2vqls.methods.classical.wiedemann import Wiedemann
from mod2vqls.methods.quantum.adaptive import Adaptive
from mod2vqls.methods.quantum.variational import Variational
from mod2vqls.running.run import Method, Run


@dataclass(frozen=True)
class Auto:
    """'auto', with the shots of each rotations execution set."""

    shots: int = 1024
    name = "auto"


MethodLike: TypeAlias = str | Auto | Variational | Adaptive | Gauss | Wiedemann

_NAMED: dict[str, Callable[[], Method]] = {
    "rotations": Variational,
    "brickwork": lambda: Variational(ansatz="brickwork"),
    "local": lambda: Variational(cost="local"),
    "adaptive": Adaptive,
    "gauss": Gauss,
    "wiedemann": Wiedemann,
}
NAMES = ("auto", *_NAMED, "classical")

_ROTATIONS_UP_TO = 10
_ROTATIONS_EXECUTIONS = 200
_COBYLA_ANGLES = 30
_SIMULATOR_SECONDS = 10.0


class Stage(NamedTuple):
    method: Method
    executions: int | None = None
    """A limit of its own, which leaves room for the next stage."""
    note: str | None = None
    """Why it runs, if it does."""


def check_method(method: object) -> None:
    if not isinstance(method, Auto | Variational | Adaptive | Gauss | Wiedemann):
        check_choice("method", method, NAMES)


def is_classical(method: object) -> bool:
    return isinstance(method, Gauss | Wiedemann) or method in ("gauss", "wiedemann", "classical")


def stages(method: MethodLike, run: Run, *, own_backend: bool) -> list[Stage]:
    """A later stage runs only if the earlier ones did not finish."""
    if method == "classical":
        return _classical(run, None)
    if isinstance(method, str) and method != "auto":
        return [Stage(_NAMED[method]())]
    if isinstance(method, str | Auto):
        return _auto(Auto() if isinstance(method, str) else method, run, own_backend)
    return [Stage(method)]


def _auto(auto: Auto, run: Run, own_backend: bool) -> list[Stage]:
    matrix = run.goal.matrix
    frugal = run.backend.traits.remote or matrix.cols > _COBYLA_ANGLES
    rotations = Variational(shots=auto.shots, stop="first" if frugal else "target")
    if not own_backend and (seconds := _simulator_seconds(matrix)) > _SIMULATOR_SECONDS:
        why = f"solved classically: simulating the circuits would take about {seconds:,.0f} s"
        return _classical(run, why)
    # Rotations gets at most half of the caller's budget.
    share = min(
        _ROTATIONS_EXECUTIONS,
        (run.max_executions or 2**62) // 2,
        (run.max_shots or 2**62) // 2 // auto.shots,
    )
    if min(matrix.rows, matrix.cols) > _ROTATIONS_UP_TO or not share or not _fits(rotations, run):
        return [Stage(Adaptive())]
    share = min(share, matrix.cols + 1) if matrix.cols > _COBYLA_ANGLES else share
    note = "rotations did not finish, so adaptive took over"
    return [Stage(rotations, share), Stage(Adaptive(), note=note)]


def _classical(run: Run, note: str | None) -> list[Stage]:
    matrix = run.goal.matrix
    if not _fits(Gauss(), run):
        return [Stage(Wiedemann(), note=note)]
    dense = gauss_seconds(matrix)
    # A whole basis takes block Wiedemann a round for every few hundred vectors.
    rounds = 1 + (run.goal.count or abs(matrix.cols - matrix.rows)) // 256 * run.goal.independent
    if dense < 0.3 or dense < rounds * _wiedemann_seconds(matrix):
        return [Stage(Gauss(), note=note)]
    return [Stage(Wiedemann(), note=note), Stage(Gauss(), note="gauss took over")]


def _fits(method: Method, run: Run) -> bool:
    try:
        method._plan(run)
    except InputError:
        return False
    return True


# Rough models of one core's time, fitted to the figures in docs/performance.md.


def _bit_operations(matrix: Matrix) -> float:
    short, long = sorted((matrix.rows, matrix.cols))
    return short**2 * (long - short / 3) / 2


def gauss_seconds(matrix: Matrix) -> float:
    rate = 9e12 if kernel_name() == "gfni" else 3e12
    return _bit_operations(matrix) / rate + matrix.rows * matrix.cols * 1e-10


def _wiedemann_seconds(matrix: Matrix) -> float:
    rank = min(matrix.rows, matrix.cols)
    return (rank + 2000) * ((matrix.nonzeros + 10 * matrix.cols) * 1.2e-11 + rank * 2e-10)


def _simulator_seconds(matrix: Matrix) -> float:
    if min(matrix.rows, matrix.cols) <= _ROTATIONS_UP_TO:
        return 1.2e-6 * (matrix.rows + matrix.cols)
    probes = min(matrix.rows, 2 * matrix.cols + 64)
    return probes * (4e-5 + 3e-9 * matrix.cols) + _bit_operations(matrix) / 4e11
