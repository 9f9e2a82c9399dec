"""What callers give in place of a matrix, with all that it says about the problem."""

from mod2vqls.inputs.qec.model import is_model
from mod2vqls.system import System


def problem_of(A: object) -> object:
    """A Stim model as a `System`, with its probabilities and observables; all else as it is."""
    return System(A) if is_model(A) else A
