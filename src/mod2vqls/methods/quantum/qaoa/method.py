"""QAOA as a search: train the angles, and keep the best x that any shot measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.layered import MOST_LAYERS, Layered, Layers
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import as_angles, check_integer
from mod2vqls.methods.method import Plan
from mod2vqls.methods.quantum import notes
from mod2vqls.methods.quantum.light.method import Instance, Recipe
from mod2vqls.methods.quantum.light.weighing import NearestMethod
from mod2vqls.methods.quantum.optimizers import Minimizer, Optimizer, optimizer_of
from mod2vqls.methods.quantum.qaoa.training import Training, ramp
from mod2vqls.running.run import Run
from mod2vqls.support.types import Floats

_SHOTS = 1024
_EXECUTIONS = 500


@dataclass(frozen=True)
class QAOA(Recipe):
    """The quantum approximate optimization algorithm, a method of `nearest`.

    Pick it to study the algorithm: the method 'classical' finds a better x sooner. An execution's
    cost is the mean share of the weight that is violated. The last one is at the best angles.

    Args:
        layers: Each is exp(-i gamma V), where V is the violated weight, and then exp(-i beta X) on
            each qubit.
        shots: Of each execution. None trains on exact costs, which only the built-in simulator
            gives; x then comes from 1,024 shots at the first angles and at the best.
        optimizer: As in `Variational`, but for 'sweep' and 'gradient'. None is 'cobyla' for exact
            costs and else 'l-bfgs-b', whose long differences get further through the shots' noise.
        initial: The first angles: gamma 1, beta 1, gamma 2 and so on. By default a ramp.
    """

    layers: int = 3
    shots: int | None = _SHOTS
    optimizer: str | Callable[..., object] | Minimizer | None = None
    initial: Sequence[float] | Floats | None = None

    _name = "qaoa"

    def __post_init__(self) -> None:
        check_integer("layers", self.layers, most=MOST_LAYERS)
        if self.shots is not None:
            check_integer("shots", self.shots)
        if self.optimizer is not None:
            optimizer_of(self.optimizer)
        if self.initial is not None:
            as_angles(self.initial, 2 * self.layers, "initial")

    def _method(self, instance: Instance) -> "Alternation":
        layers = Layers(instance.matrix, instance.b, instance.weights, int(self.layers))
        given = self.initial
        angles = ramp(layers) if given is None else as_angles(given, 2 * layers.count)
        default = "cobyla" if self.shots is None else "l-bfgs-b"
        return Alternation.of(
            instance,
            shots=self.shots or _SHOTS,
            exact=self.shots is None,
            optimizer=optimizer_of(default if self.optimizer is None else self.optimizer),
            first=Layered(layers, angles),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Alternation(NearestMethod):
    exact: bool
    optimizer: Optimizer
    first: Layered

    @property
    def name(self) -> str:
        return "qaoa"

    def _plan(self, run: Run) -> Plan:
        if self.exact and (name := run.backend.traits.name) != "builtin":
            raise InputError(
                f"an exact cost comes from the built-in simulator only, not from {name}"
            )
        run.backend.check(self.first, self.shots)
        self._check_shots(run)
        return Plan(_EXECUTIONS, self.shots)

    def _first_circuit(self, run: Run) -> Layered:
        return self.first

    def _facts(self) -> dict[str, object]:
        return {"layers": self.first.layers.count}

    def _cost_scale(self) -> tuple[float, float]:
        return self.first.layers.span

    def _solve(self, run: Run) -> None:
        run.notes += [*[notes.EXACT_MEANS] * self.exact, notes.QAOA_WEIGHED]
        run.weigh_faults(self.first)

        def weigh(readout: Readout) -> float:
            return self._weigh(run, readout, self.best.final)[0]

        training = Training(run, self.first, self.best, self.shots, weigh, exact=self.exact)
        training.train(self.optimizer)

    def _conclude(self, run: Run) -> None:
        super()._conclude(run)
        if self.best.weight > self.best.bound:
            self.best.has_seen_all(run, self.goal.matrix.cols, surely=True)
