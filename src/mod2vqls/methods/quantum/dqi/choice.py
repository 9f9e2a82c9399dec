"""Fill in the degree and the decoder that a caller left open, from A and the back end alone."""

from functools import partial

import numpy as np

from mod2vqls.backends.base import Backend
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.circuits.interferometry.record import DECODERS, Equations, Interference, check_degree
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.methods.quantum.dqi.degrees import best_degree
from mod2vqls.methods.quantum.dqi.estimates import Estimate, Estimator, from_flags, from_table
from mod2vqls.methods.quantum.dqi.options import DQI
from mod2vqls.methods.quantum.notes import TABLE
from mod2vqls.support.types import Bits

_NOISY_GATES = 300
"""Before routing. With half a percent of error each, a fifth of the shots are then untouched."""
_NOISELESS_GATES = 5000
"""Some seconds of a state vector of twenty qubits."""


class Choice:
    """`make` sets `circuit` and `notes`. Only `circuit` ever holds b."""

    circuit: Interference
    notes: tuple[str, ...]

    def __init__(self, matrix: Matrix, options: DQI) -> None:
        self._equations, self._shots = Equations(matrix), options.shots
        self._degree = None if options.degree is None else check_degree(options.degree, matrix.rows)
        self._decoders = DECODERS if options.decoder == "auto" else (options.decoder,)

    def make(self, backend: Backend, b: Bits) -> None:
        if self._degree is not None and len(self._decoders) == 1:
            degree, decoder, how = self._degree, self._decoders[0], ""
        else:
            self._check(backend, self._decoders[0], self._degree or 0)
            forecast, decoder = self._favoured(backend)
            degree, how = forecast.degree, self._explained(backend, forecast)
        self._check(backend, decoder, degree)
        self.circuit = Interference(self._equations, b, degree, decoder)
        self.notes = (f"degree {degree:,} with the decoder {decoder}{how}",)
        if degree == 0:
            self.notes += ("at degree 0 the shots are random guesses",)
        elif decoder == "table":
            listed = int(self._equations.table.up_to(degree).sum())
            self.notes += (f"{TABLE}: it lists the lightest error of {listed:,} syndromes",)

    def _favoured(self, backend: Backend) -> tuple[Estimate, str]:
        """The best that is short enough for the back end, or else the shortest of any use."""
        matrix, degree = self._equations.matrix, self._degree
        lowest = min(1, matrix.rows) if degree is None else degree
        short, long = [], []
        for decoder in self._decoders:
            if not self._holds(backend, decoder, lowest, any_length=True):
                continue
            estimator, holds = self._estimator(decoder), partial(self._holds, backend, decoder)
            if not holds(lowest):
                long.append((estimator(lowest), decoder))
            elif degree is None:
                short.append((best_degree(matrix, estimator, holds), decoder))
            else:
                short.append((estimator(degree), decoder))
        if useful := [pair for pair in short if pair[0].satisfied > matrix.rows / 2]:
            return max(useful, key=lambda pair: round(pair[0].satisfied, 9))
        if useful := [pair for pair in long if pair[0].satisfied > matrix.rows / 2]:
            return min(useful, key=lambda pair: self._blank(pair[1], lowest).two_qubit_gates)
        if not short + long:
            self._check(backend, self._decoders[0], lowest)
        return (short + long)[0]

    def _estimator(self, decoder: str) -> Estimator:
        if decoder == "table":
            return from_table(self._equations.table)
        # A fixed seed, so that a dry run and a journal's next run choose as this one does.
        return from_flags(self._equations.matrix, np.random.default_rng(0))

    def _explained(self, backend: Backend, forecast: Estimate) -> str:
        text = ", chosen by a classical forecast that sees A and not b"
        if (most := _most_gates(backend)) is not None:
            text += f", within {most:,} two-qubit gates if possible"
        if not forecast.kept:
            return f"{text}: it expects hardly a shot to be kept"
        return (
            f"{text}: without noise, {forecast.kept:.0%} of the shots are kept, and satisfy "
            f"{forecast.satisfied:,.2f} equations on average over all b"
        )

    def _blank(self, decoder: str, degree: int) -> Interference:
        zeros = np.zeros(self._equations.matrix.rows, np.uint8)
        return Interference(self._equations, zeros, degree, decoder)

    def _check(self, backend: Backend, decoder: str, degree: int) -> None:
        circuit = self._blank(decoder, degree)
        backend.check(circuit, self._shots)
        if not isinstance(backend, Simulator):
            check_buildable(circuit.two_qubit_gates)

    def _holds(
        self, backend: Backend, decoder: str, degree: int, *, any_length: bool = False
    ) -> bool:
        try:
            self._check(backend, decoder, degree)
        except InputError:
            return False
        most = None if any_length else _most_gates(backend)
        return most is None or self._blank(decoder, degree).two_qubit_gates <= most


def _most_gates(backend: Backend) -> int | None:
    """The built-in simulator runs no gates."""
    if isinstance(backend, Simulator):
        return None
    return _NOISELESS_GATES if backend.traits.noisy is False else _NOISY_GATES
