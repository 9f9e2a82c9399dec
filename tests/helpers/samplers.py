"""Samplers for tests, on Qiskit's public interface alone, and the methods to try on them."""

from types import SimpleNamespace

import numpy as np
import stim
from qiskit.primitives import BaseSamplerV2, BitArray, DataBin, PrimitiveResult, SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub

import mod2vqls as mv

METHODS = {
    "rotations": mv.Variational(shots=128),
    "brickwork": mv.Variational(ansatz="brickwork", shots=128),
    "local": "local",
    "spsa": mv.Variational(optimizer="spsa", shots=128),
    "adaptive": "adaptive",
}
"""What every back end is tried with."""


class FunctionSampler(BaseSamplerV2):
    """`measure(bound circuit, shots)` gives a row for each shot, classical bit 0 first."""

    def __init__(self, measure):
        self.measure = measure
        self.jobs = []

    def run(self, pubs, *, shots=None):
        pubs = [SamplerPub.coerce(pub, shots) for pub in pubs]
        self.jobs.append(pubs)
        name = f"job-{len(self.jobs)}"
        return SimpleNamespace(
            result=lambda: PrimitiveResult([self._result(pub) for pub in pubs]),
            job_id=lambda: name,
            cancel=lambda: None,
        )

    def _result(self, pub):
        circuit = pub.parameter_values.bind(pub.circuit, ())
        rows = np.asarray(self.measure(circuit, pub.shots), bool)
        registers = {
            register.name: BitArray.from_bool_array(
                rows[:, [circuit.find_bit(bit).index for bit in register]], "little"
            )
            for register in circuit.cregs
        }
        return SamplerPubResult(DataBin(**registers))


def on_stim(seed=0, gate_error=0.0):
    """A `measure` that runs the real gates of a Clifford circuit on Stim.

    It also runs the rotations circuit: before CNOTs and measurements alone, an RY acts exactly as a
    random bit flip does.
    """
    rng = np.random.default_rng(seed)

    def measure(circuit, shots):
        lines, measured = [], {}
        for step in circuit.data:
            qubits = " ".join(str(circuit.find_bit(qubit).index) for qubit in step.qubits)
            if step.name == "measure":
                measured[circuit.find_bit(step.clbits[0]).index] = qubits
                continue
            if step.name == "ry":
                lines.append(f"X_ERROR({np.sin(float(step.params[0]) / 2) ** 2}) {qubits}")
                continue
            lines.append({"h": "H", "x": "X", "cx": "CX"}[step.name] + f" {qubits}")
            if gate_error and step.name == "cx":
                lines.append(f"DEPOLARIZE2({gate_error}) {qubits}")
        lines.append("M " + " ".join(measured[bit] for bit in sorted(measured)))
        program = stim.Circuit("\n".join(lines))
        return program.compile_sampler(seed=int(rng.integers(2**62))).sample(shots)

    return measure
