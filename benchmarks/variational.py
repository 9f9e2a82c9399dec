"""The paper's protocol: Table 1, the built-in simulator beside Aer and Qulacs, and start-up."""

from _common import fresh_rng, peak_bytes, report, timed  # isort: skip

import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import qulacs
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2
from qulacs.circuit import QuantumCircuitOptimizer

import mod2vqls as mv
from mod2vqls.backends.builtin.simulator import Simulator
from mod2vqls.backends.builtin.statevector import brickwork_state
from mod2vqls.circuits.ansatz import make_ansatz
from mod2vqls.circuits.trial import Template, Trial
from mod2vqls.inputs.matrices import system_of
from mod2vqls.study.instances import dense, image, xorsat


def planted(rng, n, kind=dense):
    A, x = kind(rng, n, n)
    return A, image(A, x)


def trial(rng, A, b):
    template = Template(*system_of(A, b), make_ansatz("rotations", A.shape[1]), False)
    return Trial(template, rng.uniform(0, np.pi, A.shape[1]))


def table_1(rng):
    for method, published in ("rotations", 33.5), ("brickwork", 122.4):
        runs = [mv.solve(*planted(rng, n), method=method) for n in range(1, 10) for _ in range(10)]
        solved = sum(run.status == "solved" for run in runs)
        mean = np.mean([run.executions for run in runs[-10:]])
        measured = f"{solved} of 90 solved, {mean:.1f} executions at n = 9"
        target = f"all; at most 1.5 times {published}"
        report(f"Table 1, {method}", measured, target, solved == 90 and mean <= 1.5 * published)


def the_wall(rng):
    for n in 9, 10, 12, 14, 16, 20, 24:
        systems = [planted(rng, n) for _ in range(20)]
        runs = [mv.solve(A, b, method="rotations") for A, b in systems]
        guessed = sum(1 - (1 - 2.0 ** -mv.rank(A)) ** (500 * 1024) for A, _ in systems)
        converged, solved = sum(r.converged for r in runs), sum(r.x is not None for r in runs)
        measured = f"{converged} converged, {solved} solved; guessing expects {guessed:.1f}"
        report(f"20 dense systems, n = {n}, 500 executions", measured)


def one_execution(rng):
    systems = [planted(rng, 9) for _ in range(10)]
    records, sampler, simulator = (
        [trial(rng, *system) for system in systems],
        SamplerV2(),
        Simulator(),
    )
    circuits = [record.build() for record in records]
    peer = timed(lambda: [sampler.run([c], shots=1024).result() for c in circuits], 3)[0] / 10
    alone = timed(lambda: [simulator.run([r], 1024, 0) for r in records], 50)[0] / 10
    mv.solve(*planted(rng, 9), method="rotations")  # Imports SciPy's optimizers.
    seconds, runs = timed(lambda: [mv.solve(*system, method="rotations") for system in systems])
    whole = seconds / sum(run.executions for run in runs)
    report("one execution, n = 9, Aer", f"{1e3 * peer:.3g} ms")
    for name, ours, least in ("built-in", alone, 1000), ("with the optimizer", whole, 50):
        measured = f"{1e6 * ours:.0f} us, {peer / ours:,.0f} times as fast"
        report(f"  {name}", measured, f"at least {least}", peer >= least * ours)


def linear_growth(rng):
    costs = []
    for n in 10_000, 100_000, 1_000_000:
        A, b = planted(rng, n, xorsat)

        def run(A=A, b=b):
            return mv.solve(A, b, method="rotations", max_executions=1)

        costs.append((timed(run, 3)[0] / A.nnz, peak_bytes(run) / A.nnz))
        linear = costs[-1][0] < 2.5 * costs[0][0] and costs[-1][1] < 1.2 * costs[0][1]
        measured = f"{1e9 * costs[-1][0]:.0f} ns and {costs[-1][1]:.0f} bytes a non-zero"
        report(f"one execution, {n:,} unknowns", measured, "linear", linear)


def brickwork(rng):
    ansatz = make_ansatz("brickwork", 20, 20)
    angles = rng.uniform(0, np.pi, ansatz.parameters)
    bound = ansatz.build().assign_parameters(angles)
    ours, state = timed(lambda: brickwork_state(ansatz, angles), 5)
    plain = qulacs.QuantumCircuit(20)
    for step in bound.data:
        qubits = [bound.find_bit(qubit).index for qubit in step.qubits]
        if step.name == "cz":
            plain.add_CZ_gate(*qubits)
        else:
            plain.add_RotY_gate(*qubits, step.params[0])
    fused = plain.copy()
    QuantumCircuitOptimizer().optimize(fused, 2)

    def on_qulacs(circuit):
        vector = qulacs.QuantumState(20)
        circuit.update_quantum_state(vector)
        return vector.get_vector()

    bound.save_statevector()
    aer = AerSimulator(method="statevector")
    peers = {
        "Aer": lambda: aer.run(bound).result().get_statevector().data,
        "Qulacs": lambda: on_qulacs(plain),
        "Qulacs, gates fused": lambda: on_qulacs(fused),
    }
    best = np.inf
    for name, run in peers.items():
        seconds, theirs = timed(run, 3)
        assert np.allclose(theirs, state)
        best = min(best, seconds)
        report(f"brickwork, 20 qubits, 20 layers, {name}", f"{seconds:.3g} s")
    report(
        "  built-in",
        f"{ours:.3g} s, {best / ours:.1f} times as fast",
        "at least 2",
        best >= 2 * ours,
    )


def shell():
    command = Path(sys.executable).with_name("mod2vqls")
    example = Path(__file__).parents[1] / "examples" / "paper.txt"
    for words, most in (["solve", example, "--target", "0.1"], 1.5), (["--help"], 0.2):
        seconds, _ = timed(
            lambda w=words: subprocess.run([command, *w], capture_output=True, check=True), 5
        )
        report(f"mod2vqls {words[0]}", f"{seconds:.2f} s", f"{most} s", seconds <= most)


if __name__ == "__main__":
    warnings.simplefilter("ignore", mv.SolverWarning)
    generator = fresh_rng()
    for part in table_1, the_wall, one_execution, linear_growth, brickwork:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(generator)
    shell()
