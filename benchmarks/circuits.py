"""Short CNOT circuits, on fresh matrices at the default effort, against their targets and peers.

python benchmarks/circuits.py [linear | product | chips | states | aes | large | noise]
"""

import sys
from functools import partial

from _common import fresh_rng, peak_bytes, public_file, report, timed

# isort: split
import numpy as np
from codes import bicycle
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import LinearFunction
from qiskit.synthesis import synth_cnot_count_full_pmh
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2
from scipy.sparse import random_array

import mod2vqls as mv
from mod2vqls.circuits import linear, product, solutions


def dense(rng, n):
    return rng.integers(2, size=(n, n), dtype=np.uint8)


def invertible(rng, n):
    while mv.rank(M := dense(rng, n)) < n:
        pass
    return M


def cnots(circuit):
    return circuit.count_ops().get("cx", 0)


def mean(function, cases):
    """The mean CNOTs, and the mean seconds."""
    runs = [timed(partial(function, case)) for case in cases]
    return np.mean([cnots(circuit) for _, circuit in runs]), np.mean([run[0] for run in runs])


def transpiled(M, **options):
    circuit = QuantumCircuit(len(M))
    circuit.append(LinearFunction(M.astype(bool)), range(len(M)))
    return transpile(circuit, basis_gates=["cx", "u"], seed_transpiler=0, **options)


by_plugin = partial(transpiled, hls_config=HLSConfig(linear_function=["mod2vqls"]))


def in_place(rng):
    relabelled = {9: 16.3, 16: 49, 24: 108, 32: 205, 40: 360, 64: 880}
    for name, function, targets in [
        ("relabelled", partial(linear, relabel=True), relabelled),
        ("not relabelled", linear, {16: 62, 32: 240}),
        ("by the plug-in", by_plugin, {16: 62, 32: 240}),
    ]:
        for n, most in targets.items():
            gates, seconds = mean(
                function, [invertible(rng, n) for _ in range(max(3, 8000 // n**2))]
            )
            limit = 1 if n <= 16 else 5
            line, met = f"{gates:.1f} CNOTs in {seconds:.2f} s", gates <= most and seconds <= limit
            report(f"linear, {name}, n = {n}", line, f"{most} in {limit} s", met)


def block(rng):
    for n, most in {9: 0.66, 16: 0.53, 32: 0.46, 64: 0.47}.items():
        cases = [dense(rng, n) for _ in range(max(3, 160 // n))]
        gates, seconds = mean(product, cases)
        share = gates / np.mean([A.sum() for A in cases])
        line = f"{gates:.1f} CNOTs, {share:.3f} of the ones, in {seconds:.2f} s"
        report(f"product, n = {n}", line, f"{most} in 10 s", share <= most and seconds <= 10)


def steiner_gauss(M, name):
    from pyzx import Mat2
    from pyzx.routing import architecture, cnot_mapper
    from pyzx.routing.parity_maps import CNOT_tracker

    chip, circuit = architecture.create_architecture(name, n_qubits=16), CNOT_tracker(16)
    mode = cnot_mapper.ElimMode.STEINER_MODE
    cnot_mapper.gauss(mode, Mat2(M.tolist()), architecture=chip, y=circuit, full_reduce=True)
    return circuit.count_cnots()


def chips(rng):
    cases, guadalupe = [invertible(rng, 16) for _ in range(5)], FakeGuadalupeV2().coupling_map

    def level_3(M):
        return cnots(transpiled(M, coupling_map=guadalupe, optimization_level=3))

    for name, chip, peer, most in [
        ("a 4 x 4 grid", CouplingMap.from_grid(4, 4), partial(steiner_gauss, name="square"), 0.72),
        ("a line", CouplingMap.from_line(16), partial(steiner_gauss, name="line"), 0.9),
        ("fake:guadalupe", guadalupe, level_3, 0.4),
    ]:
        gates, seconds = mean(partial(linear, backend=name if ":" in name else chip), cases)
        plugged, theirs = mean(partial(by_plugin, coupling_map=chip), cases)[0], [*map(peer, cases)]
        ratio = gates / np.mean(theirs)
        line = f"{gates:.0f} against {np.mean(theirs):.0f} ({ratio:.2f}), in {seconds:.1f} s"
        report(f"linear on {name}", f"{line}; plug-in {plugged:.0f}", most, ratio <= most)


def surface_checks(d):
    checks = []
    for row, col in np.ndindex(d + 1, d - 1):
        if (row + col) % 2:
            checks.append(face := np.zeros((d, d), np.uint8))
            face[max(row - 1, 0) : row + 1, col : col + 2] = 1
    return np.reshape(checks, (-1, d * d))


def states(_):
    golay = [1, 1, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1] + [0] * 10
    for name, Hx, most, deepest in [  # mqt.qecc 2.0's figures, but for the last one's 352 gates.
        ("Steane", ["1010101", "0110011", "0001111"], 8, 3),
        ("Golay", [np.roll(golay, k) for k in range(11)], 50, 7),
        ("surface 7", surface_checks(7), 60, 5),
        ("[[72, 12, 6]]", bicycle(72, 12, 6)[0], 150, 11),
        ("[[90, 8, 10]]", bicycle(90, 8, 10)[0], 240, 19),
    ]:
        seconds, short = timed(partial(solutions, Hx, generator=True))
        depth = solutions(Hx, generator=True, minimize="depth").metadata["cnot_depth"]
        line = f"{cnots(short)} CNOTs in {seconds:.1f} s; depth {depth}"
        met = cnots(short) <= most and depth <= deepest
        report(f"logical zero, {name}", line, f"{most}; {deepest}", met)


def aes(_):
    if path := public_file("codes/aes_mixcolumns.txt"):
        M = np.loadtxt(path, np.uint8, skiprows=2)
        for effort, target in ("balanced", 99), ("thorough", None):
            gates, seconds = mean(partial(linear, relabel=True, effort=effort), [M])
            line = f"{gates:.0f} CNOTs in {seconds:.1f} s; the published record is 91"
            report(f"MixColumns, {effort}", line, target, gates <= 99)


def large(rng):
    M, A = invertible(rng, 256), random_array((2000, 2000), density=0.003, rng=rng) > 0
    pmh = min(synth_cnot_count_full_pmh(M.astype(bool), size).size() for size in range(3, 9))
    for name, work, theirs in [
        ("linear, n = 256, against Patel, Markov and Hayes", partial(linear, M), pmh),
        ("product, sparse 2,000 x 2,000, against its ones", partial(product, A), A.nnz),
    ]:
        (seconds, circuit), held = timed(work), peak_bytes(work) / 2**30
        line = f"{cnots(circuit):,} against {theirs:,}, in {seconds:.1f} s and {held:.2f} GB"
        met = cnots(circuit) < theirs and seconds < 30 and held < 1
        report(name, line, "fewer, in 30 s and 1 GB", met)


def noise(rng):
    for n in 9, 16, 24, 32:
        A, parts = dense(rng, n), []
        for simplify in False, True:
            lab = mv.Experiment(A, [0] * n, backend=mv.Noisy(0.005), simplify=simplify)
            valid = lab.run(lab.start, shots=100_000).valid.mean()
            parts.append(f"{lab.two_qubit_gates} gates, y = Ax on {valid:.0%}")
        report(f"Noisy(0.005), n = {n}, the paper's block; ours", "; ".join(parts))


if __name__ == "__main__":
    generator = fresh_rng()
    parts = {"linear": in_place, "product": block} | {
        part.__name__: part for part in (chips, states, aes, large, noise)
    }
    linear(invertible(generator, 30), effort="fast")  # These load the kernels.
    by_plugin(invertible(generator, 4), coupling_map=CouplingMap.from_line(4))
    for word in sys.argv[1:] or parts:
        parts[word](generator)
