"""What a quantum result says about the part of the solving that was classical."""

SWEEP = (
    "the sweep is classical work: the simulator eliminates the system to compute each exact cost, "
    "and x is read off the final angles; no shot is measured"
)
EXACT = (
    "the exact costs are classical work: the simulator eliminates the system to compute them, "
    "which no device can; only the solutions come from measured shots"
)
LOCAL = (
    "the descent is a classical local search: from the measured bits and the ones of A, the "
    "controller works out which way each unknown should move, and it reweights the equations"
)
SCREENED = (
    "the cost did not reach its target: a classical check of every measured x picked out what "
    "solves the system"
)
SIMPLIFIED = (
    "classical help: the controller simplified each CNOT network before sending it, which does "
    "the back-substitution of an elimination; simplify=False (--no-simplify) sends it as it is"
)
_SPELLED_OUT = (
    "classical help: with no qubit left free, simplifying worked the {} out, and the circuit "
    "sent for it holds only X gates that spell it"
)
SPELLED_OUT_X, SPELLED_OUT_Y = map(_SPELLED_OUT.format, ("candidate x", "certificate"))

CLASSICAL_WORK = SWEEP, EXACT, LOCAL, SCREENED, SIMPLIFIED, SPELLED_OUT_X, SPELLED_OUT_Y
