"""The hardware study's runs. A case with a `gate_error` runs on `Noisy`, any other on the chip."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.errors import InputError
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.methods import Variational
from mod2vqls.study import instances
from mod2vqls.study.rows import Case, Row
from mod2vqls.study.runs import Settings, attempt

GATE_ERROR = 0.005
TABLE_METHODS = "rotations", "brickwork"
TABLE_SIZES = range(1, 10)
_OFF_THE_TABLE = 3
MOST_SHOTS = 500 * 1024
"""For adaptive: as many as the paper's method may take."""
# The sizes on the chip and on Noisy: up to where the method fails, or brickwork gets too slow.
LADDERS = {
    "rotations": ((*TABLE_SIZES, 12, 16, 20, 24),) * 2,
    "brickwork": ((*TABLE_SIZES, 12, 14),) * 2,
    "local": ((4, 8, 12, 16, 20), (4, 8, 12, 16, 20, 24)),
    "amplify": ((2, 3, 4),) * 2,
    "adaptive": ((4, 8, 16, 24, 32, 40), (4, 8, 16, 24, 32, 48, 64, 96, 112)),
}
METHODS = tuple(method for method in LADDERS if method != "amplify")
"""That one has a ladder for a caller's own `Amplify` alone."""


def in_table(settings: Settings, method: str, n: int) -> bool:
    return settings.like(method) in TABLE_METHODS and n in TABLE_SIZES


def stops_early(method: str, n: int) -> bool:
    """Each faulty shot of brickwork takes a state vector of its own."""
    return method == "brickwork" and n not in TABLE_SIZES


def cases(settings: Settings) -> list[Case]:
    """Off the table, where a failure spends the whole budget, the default is three systems."""
    asked = settings.sizes is not None and settings.methods is not None
    listed = (
        Case("dense", n, method, repeat, gate_error)
        for method in settings.methods or METHODS
        for gate_error, ladder in zip((0.0, GATE_ERROR), _ladders(settings, method), strict=True)
        for n in settings.sizes or ladder
        if asked or n <= ladder[-1]
        for repeat in range(settings.repeats)
    )
    most = settings.repeats if settings.all_repeats else _OFF_THE_TABLE
    return [
        case for case in listed if case.repeat < most or in_table(settings, case.method, case.n)
    ]


def _ladders(settings: Settings, method: str) -> tuple[tuple[int, ...], ...]:
    if (like := settings.like(method)) not in LADDERS:
        raise InputError(f"the method {method} runs no circuit, so it meets no device's noise")
    return LADDERS[like]


def perform(settings: Settings, case: Case) -> Row:
    method = settings.method(case)
    if isinstance(method, Variational) and stops_early(case.method, case.n):
        method = replace(method, stop="first")
    most = MOST_SHOTS if method.name == "adaptive" else None
    device = Noisy(case.gate_error) if case.gate_error else settings.backend
    A, b, _, result, outcome = attempt(settings, case, method, device, shots=most)
    if result is None:
        return Row(case, outcome)
    history = result.history
    counts = result.counts() if result.solved or result.parameters is not None else {}
    spent = zip(history, accumulate(record.shots for record in history), strict=True)
    solving = sum(
        count
        for x, count in counts.items()
        if np.array_equal(instances.image(A, as_vector(x, len(x))), b)
    )
    outcome = replace(
        outcome,
        first_shots=next((shots for record, shots in spent if record.solutions), None),
        most_gates=max((record.two_qubit_gates for record in history), default=0),
        solving=round(solving / sum(counts.values()), 6) if counts else None,
    )
    return Row(case, outcome)
