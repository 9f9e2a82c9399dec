"""Which bits a shot has."""

from typing import NamedTuple

from mod2vqls.errors import InputError
from mod2vqls.support.text import counted
from mod2vqls.support.types import Floats


class Layout(NamedTuple):
    detectors: int
    observables: int
    """The model's, whether or not the shots have them."""
    appended: bool
    """Whether they follow the detectors in each shot."""
    rates: Floats
    """How often each detector, and then each observable, should fire. Only a model with
    observables needs them."""

    @property
    def width(self) -> int:
        return self.detectors + self.appended * self.observables

    @property
    def contents(self) -> str:
        """'24 detectors and 1 observable'."""
        more = f" and {counted(self.observables, 'observable')}" * self.appended
        return counted(self.detectors, "detector") + more

    @property
    def advice(self) -> str:
        """For shots that may have the other layout."""
        if self.appended:
            return "if no observables are appended, leave out --in-includes-observables"
        return "if observables are appended, add --in-includes-observables"

    def other(self) -> "Layout":
        return self._replace(appended=not self.appended)

    def misfit(self, before: int, cause: str) -> InputError:
        """The error for a shot of another width, which comes after so many."""
        return wrong(before, f"{cause}; {self.advice}" if self.observables else cause)


def wrong(before: int, cause: str) -> InputError:
    return InputError(f"shot {before + 1}: {cause}")
