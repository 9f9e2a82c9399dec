"""Our routing of the block against Qiskit's level 3: gates, shots where y = Ax, and seconds.

python benchmarks/routing.py [dense | shapes] [DEVICE ...]
"""

import sys
import warnings

from _common import fresh_rng, report, timed

# isort: split
import numpy as np
from qiskit import transpile

from mod2vqls.backends.devices.lookup import open_device
from mod2vqls.circuits.ansatz import make_ansatz
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.inputs.matrices import system_of

DEVICES = {"dense": ["torino", "sherbrooke", "miami"], "shapes": ["torino", "cairo"]}
SHOTS = 50_000


def compare(rng, name, A, ansatz="rotations"):
    """Our gates over Qiskit's, whether more of our shots are right, the seconds, and a line."""
    device, (m, n) = open_device(f"fake:{name}", None, None), A.shape
    template = Template(*system_of(A, np.zeros(m, int)), make_ansatz(ansatz, n), False)
    trial = Trial(template, template.ansatz.start())
    seconds, sent = timed(lambda: device.as_sent(trial))
    service = device._service
    if name == "cairo":  # Qiskit by itself fails on its mix of gates.
        theirs = service.wiring.pass_manager(3).run(template.circuit)
    else:
        theirs = transpile(
            template.circuit, service.backend, optimization_level=3, seed_transpiler=0
        )

    def share(circuit):
        if ansatz != "rotations":
            return np.nan
        (shots,) = service.submit(circuit, [trial.angles], SHOTS, int(rng.integers(2**31)), "")
        return np.mean((shots[:, :n] @ A.T & 1 == shots[:, n:]).all(axis=1))

    gates = [circuit.num_nonlocal_gates() for circuit in (sent.circuit, theirs)]
    shares, ratio = [share(sent.circuit), share(theirs)], gates[0] / max(1, gates[1])
    line = f"{gates[0]} gates against {gates[1]} ({ratio:.2f}), in {seconds:.2f} s"
    if ansatz == "rotations":
        line += f"; y = Ax on {shares[0]:.2%} against {shares[1]:.2%}"
    return ratio, shares[0] > shares[1], seconds, line


def random_matrix(rng, m, n, density=0.5):
    return (rng.random((m, n)) < density).astype(np.uint8)


def dense(rng, name):
    for n in 9, 12, 16:
        ratio, righter, seconds, line = compare(rng, name, random_matrix(rng, n, n))
        target = "at most 0.65, more shots right, under 3 s"
        report(f"{name}, dense {n} x {n}", line, target, ratio <= 0.65 and righter and seconds < 3)


def shapes(rng, name):
    qubits = open_device(f"fake:{name}", None, None)._service.backend.num_qubits
    half = qubits // 2 - qubits // 20
    for m, n, density, ansatz in [
        (4, 20, 0.5, "rotations"),
        (20, 4, 0.5, "rotations"),
        (12, 12, 0.15, "rotations"),
        (30, 30, 0.1, "rotations"),
        (half, half, 3 / half, "rotations"),
        (half, half, 0.5, "rotations"),
        (9, 9, 0.5, "brickwork"),
    ]:
        if m + n <= qubits:
            line = compare(rng, name, random_matrix(rng, m, n, density), ansatz)[-1]
            report(f"{name}, {m} x {n} of density {density:.2f}, {ansatz}", line)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Properties of fake")
    generator, parts = fresh_rng(), {"dense": dense, "shapes": shapes}
    compare(generator, "guadalupe", np.ones((4, 4), np.uint8))  # Loads the kernels.
    for part in [word for word in sys.argv[1:] if word in parts] or parts:
        for device_name in [word for word in sys.argv[1:] if word not in parts] or DEVICES[part]:
            parts[part](generator, device_name)
