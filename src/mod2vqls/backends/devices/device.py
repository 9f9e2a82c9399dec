"""A back end over a Qiskit service: transpile, hand the job to the courier, check the reply."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from mod2vqls.backends.base import Faultless, JobLog, Readout, Size
from mod2vqls.backends.devices.compiler import Compiler
from mod2vqls.backends.devices.courier import Courier
from mod2vqls.backends.devices.failures import EmptyReply
from mod2vqls.backends.devices.patience import Patience
from mod2vqls.backends.devices.service import Service
from mod2vqls.backends.devices.wiring import Wiring
from mod2vqls.backends.noisy.channels import Stated, faultless_chance
from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.circuits.record import Circuit, DeviceForm
from mod2vqls.circuits.trial import Trial
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import pack, word_count
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Floats

_BYTES_A_SHOT = 200
"""Qiskit holds a shot as a string."""


class _Sent(NamedTuple):
    circuit: QuantumCircuit
    values: Floats

    def build(self) -> QuantumCircuit:
        return self.circuit.assign_parameters(self.values)


class Device:
    def __init__(self, service: Service, patience: Patience) -> None:
        self.traits = service.traits
        self._service, self._courier = service, Courier(service, patience)
        self._compile = Compiler(service).compile

    @property
    def wiring(self) -> Wiring | None:
        return self._service.wiring

    def check(self, circuit: Circuit, shots: int) -> None:
        clifford = getattr(circuit, "clifford", not isinstance(circuit, Trial))
        name, width = self.traits.name, self._service.width(clifford=clifford)
        if circuit.qubits > width:
            raise InputError(
                f"the circuit needs {circuit.qubits:,} qubits, but {name} has {width}"
                + self._service.width_hint
            )
        if shots > self.traits.most_shots:
            raise InputError(f"{name} runs at most {self.traits.most_shots:,} shots, not {shots:,}")
        what = f"a reply of {shots:,} shots of {circuit.bits:,} bits"
        check_memory(shots * (4 * circuit.bits + _BYTES_A_SHOT), what, "ask for fewer shots")

    def size(self, circuit: Circuit) -> Size:
        return self._compile(circuit).size

    def faultless(self, circuit: Circuit) -> Faultless | None:
        if self.traits.noisy is False:
            return None
        sent = self._compile(circuit).circuit
        if (errors := self._service.errors) is not None:
            return Faultless(faultless_chance(sent, errors))
        assumed = f"{Noisy.two_qubit:.1%} a two-qubit gate, since the back end states no errors"
        return Faultless(faultless_chance(sent, Stated(Noisy())), assumed)

    def as_sent(self, circuit: Circuit) -> _Sent:
        compiled = self._compile(circuit)
        return _Sent(compiled.circuit, circuit.for_device().values[compiled.kept])

    def run(
        self, circuits: Sequence[Circuit], shots: int, seed: int, log: JobLog | None = None
    ) -> list[Readout]:
        """With a `log`, the circuits must fit one job, which then outlives a failed wait."""
        step = self.traits.circuits_per_job(shots)
        jobs = (circuits[first : first + step] for first in range(0, len(circuits), step))
        seeds = np.random.default_rng(seed)
        return [
            readout
            for job in jobs
            for readout in self._run_job(job, shots, int(seeds.integers(1, 2**62)), log)
        ]

    def fetch(
        self, tag: str | None, job: str | None, like: Circuit, count: int | None
    ) -> list[Readout] | None:
        """All readouts of an earlier job, whose circuits are `like` one. None if it left none."""
        return self._courier.fetch(tag, job, self._reader(like, like.for_device(), count, 0))

    def _run_job(
        self, circuits: Sequence[Circuit], shots: int, seed: int, log: JobLog | None
    ) -> list[Readout]:
        forms = [circuit.for_device() for circuit in circuits]
        if not forms[0].circuit.num_clbits:
            block = np.zeros((circuits[0].bits, word_count(shots)), np.uint64)
            return [Readout(block, shots, 0, 0)] * len(forms)
        compiled = self._compile(circuits[0])
        points = [form.values[compiled.kept] for form in forms]
        submit = partial(self._service.submit, compiled.circuit, points, shots, seed)
        read = self._reader(circuits[0], forms[0], len(forms), seed)
        return self._courier.deliver(submit, read, log)

    def _reader(
        self, like: Circuit, form: DeviceForm, count: int | None, seed: int
    ) -> Callable[[Any], list[Readout]]:
        _, compiled, size, _ = self._compile(like)

        def read(job: Any) -> list[Readout]:
            replies = self._service.collect(job, compiled)
            if count not in (None, len(replies)) or not (replies and all(map(len, replies))):
                raise EmptyReply
            return [_readout(form, like.bits, size, reply, seed) for reply in replies]

        return read


def _readout(form: DeviceForm, width: int, size: Size, reply: Bits, seed: int) -> Readout:
    if reply.shape[1:] != (len(form.bits),):
        raise ValueError(f"the reply has shape {reply.shape}, not {len(form.bits)} bits a shot")
    block = np.zeros((width, word_count(len(reply))), np.uint64)
    # Counts come sorted, and the first solutions kept should not be the smallest ones.
    block[list(form.bits)] = pack(np.random.default_rng(seed).permutation(reply).T)
    return Readout(block, len(reply), size.qubits, size.two_qubit_gates)
