"""What callers may choose about DQI."""

from dataclasses import dataclass

from mod2vqls.circuits.interferometry.record import DECODERS
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import check_choice, check_integer
from mod2vqls.methods.quantum.dqi.choice import Choice
from mod2vqls.methods.quantum.dqi.method import Interferometry
from mod2vqls.methods.quantum.light.method import EXECUTIONS, Instance, Recipe
from mod2vqls.support.types import Floats


@dataclass(frozen=True)
class DQI(Recipe):
    """Decoded quantum interferometry, a method of `nearest`: one circuit, and no training.

    Pick it to study the algorithm. Its shots satisfy more equations than random guesses do, but
    the method 'classical' finds a better x sooner.

    Args:
        degree: The most equations in an error, from 0, which guesses at random, to m. By default
            the one that `dqi_forecast` favours, among those that the back end can hold. Under
            noise, the gain over guessing counts by the chance that a shot meets no fault.
        decoder: 'flags' clears an equation whose unknowns are all flagged, with one gate each.
            'table' clears the lightest error of each syndrome, with a circuit that is exponential
            in the degree. 'auto' chooses as for the degree.
        shots: Of each execution, dropped ones included.
    """

    degree: int | None = None
    decoder: str = "auto"
    shots: int = 1024

    _name = "dqi"

    def __post_init__(self) -> None:
        if self.degree is not None:
            check_integer("degree", self.degree, least=0)
        check_choice("decoder", self.decoder, ("auto", *DECODERS))
        check_integer("shots", self.shots)

    def _method(self, instance: Instance) -> Interferometry:
        check_equal(instance.weights)
        choice = Choice(instance.matrix, self.degree, self.decoder, self.shots)
        executions = EXECUTIONS if instance.timed else 1
        return Interferometry.of(instance, shots=self.shots, choice=choice, executions=executions)


def check_equal(weights: Floats) -> None:
    if len(other := (weights != weights[:1]).nonzero()[0]):
        raise InputError(
            f"DQI counts every equation alike, but weights[0] is {weights[0]:g} and "
            f"weights[{other[0]}] is {weights[other[0]]:g}; the methods classical, local and qaoa "
            "take such weights"
        )
