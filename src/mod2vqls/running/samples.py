"""From a circuit's record and its readout to the `Shots` that a caller sees."""

from mod2vqls.backends.base import Readout
from mod2vqls.circuits.adaptive import Probe, Superposition
from mod2vqls.circuits.record import Circuit
from mod2vqls.circuits.trial import Trial
from mod2vqls.running.findings import Goal
from mod2vqls.shots import Shots
from mod2vqls.support.types import Floats


def angles_of(circuit: Circuit | None) -> Floats | None:
    return getattr(circuit, "angles", None)


def measures_x(circuit: Circuit, goal: Goal) -> bool:
    """A probe reads an equation, and a certificate's circuit solves another system."""
    if isinstance(circuit, Superposition):
        return circuit.matrix is goal.matrix
    return not isinstance(circuit, Probe)


def shots_of(like: Circuit, angles: Floats | None, readout: Readout, goal: Goal) -> Shots:
    """Of a circuit that differs from `like` in its angles at most."""
    products = isinstance(like, Trial) and not like.template.swap_test
    system = goal.matrix, goal.b
    return Shots(readout.block, readout.shots, system, angles, ys_are_products=products)
