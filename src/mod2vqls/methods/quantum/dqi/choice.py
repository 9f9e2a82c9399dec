"""Fill in the degree and the decoder that a caller left open, from A and the back end alone."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from mod2vqls.backends.base import Backend
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.backends.journal.replay import Journal
from mod2vqls.circuits.interferometry.record import DECODERS, Equations, Interference, check_degree
from mod2vqls.circuits.synthesis.route import check_buildable
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.methods.quantum.dqi.degrees import best_degree
from mod2vqls.methods.quantum.dqi.estimates import Estimate, Estimator, from_flags, from_table
from mod2vqls.methods.quantum.notes import TABLE
from mod2vqls.running.run import RARELY_FAULTLESS
from mod2vqls.support.types import Bits

_MOST_GATES = 5000
"""Before routing: some seconds of transpiling, or of a state vector of twenty qubits."""


class Choice:
    """`make` sets `circuit` and `notes`. Only `circuit` ever holds b."""

    circuit: Interference
    notes: tuple[str, ...]

    def __init__(self, matrix: Matrix, degree: int | None, decoder: str, shots: int) -> None:
        self._equations, self._shots = Equations(matrix), shots
        self._degree = None if degree is None else check_degree(degree, matrix.rows)
        self._decoders = DECODERS if decoder == "auto" else (decoder,)
        self._chances: dict[tuple[str, int], float] = {}

    def make(self, backend: Backend, b: Bits) -> None:
        if self._degree is not None and len(self._decoders) == 1:
            degree, decoder, how = self._degree, self._decoders[0], ""
        else:
            self._check(backend, self._decoders[0], self._degree or 0)
            forecast, decoder = self._favoured(backend)
            degree, how = forecast.degree, self._explained(backend, forecast)
        self._check(backend, decoder, degree)
        self._take(Interference(self._equations, b, degree, decoder), how)

    def follow(self, journal: Journal) -> None:
        """Take the circuit that was paid for, which another calibration may have favoured."""
        if journal.traits.noisy is False or journal.holds(self.circuit, self._shots):
            return
        degrees = range(self._equations.matrix.rows + 1) if self._degree is None else [self._degree]
        for degree, decoder in product(degrees, self._decoders):
            circuit = replace(self.circuit, degree=degree, decoder=decoder)
            if journal.holds(circuit, self._shots):
                self._take(circuit, ", as in the journal")
                return

    def _take(self, circuit: Interference, how: str) -> None:
        self.circuit, degree = circuit, circuit.degree
        self.notes = (f"degree {degree:,} with the decoder {circuit.decoder}{how}",)
        if degree == 0:
            self.notes += ("at degree 0 the shots are random guesses",)
        elif circuit.decoder == "table":
            listed = int(self._equations.table.up_to(degree).sum())
            self.notes += (f"{TABLE}: it lists the lightest error of {listed:,} syndromes",)

    def _favoured(self, backend: Backend) -> tuple[Estimate, str]:
        """The best that is short enough for the back end, or else the shortest of any use."""
        matrix, degree = self._equations.matrix, self._degree
        lowest, guess = min(1, matrix.rows) if degree is None else degree, matrix.rows / 2
        short, long = [], []
        for decoder in self._decoders:
            if not self._holds(backend, decoder, lowest, any_length=True):
                continue
            estimator, holds = self._estimator(decoder), partial(self._holds, backend, decoder)
            if not holds(lowest):
                long.append((estimator(lowest), decoder))
            elif degree is None:
                spared = partial(self._spared, backend, decoder)
                short.append((best_degree(matrix, estimator, holds, spared), decoder))
            else:
                short.append((estimator(degree), decoder))

        def gain(pair: tuple[Estimate, str]) -> float:
            spared = self._spared(backend, pair[1], pair[0].degree)
            return round((pair[0].satisfied - guess) * spared, 9)

        def length(pair: tuple[Estimate, str]) -> tuple[float, int]:
            return -self._spared(backend, pair[1], lowest), self._gates(pair[1], lowest)

        if useful := [pair for pair in short if pair[0].satisfied > guess]:
            return max(useful, key=gain)
        if useful := [pair for pair in long if pair[0].satisfied > guess]:
            return min(useful, key=length)
        if not short + long:
            self._check(backend, self._decoders[0], lowest)
        return (short + long)[0]

    def _spared(self, backend: Backend, decoder: str, degree: int) -> float:
        """The chance that a shot of the routed circuit meets no fault."""
        if backend.traits.noisy is False:
            return 1.0
        if self._gates(decoder, degree) > _MOST_GATES:
            return 0.0
        if (decoder, degree) not in self._chances:
            faultless = backend.faultless(self._blank(decoder, degree))
            self._chances[decoder, degree] = 1.0 if faultless is None else faultless.chance
        return self._chances[decoder, degree]

    def _gates(self, decoder: str, degree: int) -> int:
        return self._blank(decoder, degree).two_qubit_gates

    def _estimator(self, decoder: str) -> Estimator:
        if decoder == "table":
            return from_table(self._equations.table)
        # A fixed seed, so that a dry run and a journal's next run choose as this one does.
        return from_flags(self._equations.matrix, np.random.default_rng(0))

    def _explained(self, backend: Backend, forecast: Estimate) -> str:
        text = ", chosen by a classical forecast that sees A and not b"
        if backend.traits.noisy is not False:
            text += ", and by the routed circuit's chance of no fault"
        elif not isinstance(backend, Simulator):
            text += f", within {_MOST_GATES:,} two-qubit gates if possible"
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
        if any_length or isinstance(backend, Simulator):  # That one runs no gates.
            return True
        short = self._gates(decoder, degree) <= _MOST_GATES
        return short and self._spared(backend, decoder, degree) >= RARELY_FAULTLESS
