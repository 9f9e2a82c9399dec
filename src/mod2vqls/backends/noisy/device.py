"""A device of stated error rates."""

from dataclasses import astuple, dataclass, fields
from numbers import Real

from mod2vqls.errors import InputError


@dataclass(frozen=True)
class Noisy:
    """A simulated device on which any two qubits can meet, as trapped ions can. Pass it as
    `backend=`. It has no limit on width, and runs each circuit as the method describes it.

    >>> Noisy(two_qubit=0.01, readout=0.02).name
    'noisy:0.01,0,0.02'
    """

    two_qubit: float = 0.005
    """The chance of a fault after a two-qubit gate: any of the 15 Pauli errors, all alike."""
    one_qubit: float = 0.0
    """The chance of an X, Y or Z after a one-qubit gate."""
    readout: float = 0.0
    """The chance that a measured bit is flipped."""

    def __post_init__(self) -> None:
        for field in fields(self):
            rate = getattr(self, field.name)
            if isinstance(rate, bool) or not (isinstance(rate, Real) and 0 <= float(rate) <= 1):
                raise InputError(f"{field.name} must be an error rate from 0 to 1, not {rate!r}")
            object.__setattr__(self, field.name, abs(float(rate)))

    @property
    def name(self) -> str:
        """How `--backend`, journals and studies write it."""
        rates = [repr(rate).removesuffix(".0") for rate in astuple(self)]
        while rates[1:] and rates[-1] == "0":
            rates.pop()
        return f"noisy:{','.join(rates)}"
