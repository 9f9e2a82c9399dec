"""What a variational result says about the part of the solving that was classical."""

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
