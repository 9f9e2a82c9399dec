"""What a quantum result says about the part of the solving that was classical, and its limits."""

SWEEP = (
    "the sweep is classical work: the simulator eliminates the system to compute each exact cost, "
    "and x is read off the final angles; no shot is measured"
)
EXACT = (
    "the exact costs are classical work: the simulator eliminates the system to compute them, "
    "which no device can; only the solutions come from measured shots"
)
CLOSED_FORM = (
    "the built-in simulator eliminates the system to draw these shots from their closed form; the "
    "controller saw only the shots"
)
EXACT_MEANS = (
    "the exact costs are classical work: the simulator weighs every x to compute them, which no "
    "device can; only x itself comes from measured shots"
)
LOCAL = (
    "the descent is a classical local search: from the measured bits and the ones of A, the "
    "controller works out which way each unknown should move, and it reweights the equations"
)
SCREENED = (
    "the cost did not reach its target: a classical check of every measured x picked out what "
    "solves the system"
)
POSTSELECTED = (
    "classical help: to post-select, the controller multiplied each measured x by A, and scored "
    "only the shots whose outputs agreed"
)
OWN_COST = "the cost is the caller's own function, and what that does classically is not counted"
ELIMINATION = (
    "classical help: the circuits are Clifford circuits, and the method is an elimination that "
    "they share with the controller"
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
LIGHT_SEARCH = (
    "classical help: the controller weighed the shots, set the angles and chose the pivots, and "
    "the first lower bound comes from the weights alone; this is no quantum speed-up"
)
WEIGHED = (
    "classical help: the controller weighed each kept x by its product with A, and kept the best"
)
QAOA_WEIGHED = (
    "classical help: the controller weighed each measured x by its product with A, set the angles "
    "by their mean, and kept the best"
)
TABLE = "the table is classical work on A, though not on b"

UNTRAINED = "the first angles met the target, so nothing was trained"
NO_TARGET = "the cost has no target: converged says only that the optimizer ended"
DIFFERENCES = (
    "an angle enters a gate through a curved function, so its slope is a finite difference and not "
    "an exact shift rule"
)
