"""An error or a warning that says what to do instead: doing just that gives the right answer."""

import json
import warnings

import numpy as np
import pytest
import qiskit.quantum_info as qi
import stim
from qiskit import QuantumCircuit
from qiskit.circuit.library import LinearFunction
from qiskit.primitives import BitArray

import mod2vqls as mv

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
HAMMING = ["0001111", "0110011", "1010101"]
bell = QuantumCircuit(2)
bell.h(0)
bell.cx(0, 1)
cnot = QuantumCircuit(2)
cnot.cx(0, 1)
UNOBSERVED = "X_ERROR(0.1) 0 1 2\nM 0 1 2\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2] rec[-3]\n"
NAMES = {
    **vars(qi),
    **{name: getattr(mv, name) for name in mv.__all__},
    "mod2vqls": mv,
    "numpy": np,
    "stim": stim,
    "LinearFunction": LinearFunction,
    "FIVE": FIVE,
    "H": HAMMING,
    "code": mv.stabilizer_code(FIVE),
    "clifford": qi.Clifford(bell),
    "state": qi.StabilizerState(bell),
    "tableau": stim.Tableau.from_stabilizers(map(stim.PauliString, ["XX", "ZZ"])),
    "circuit": cnot,
    "model": stim.Circuit(UNOBSERVED),
    "UNOBSERVED": UNOBSERVED,
    "bits": BitArray.from_samples(["001", "011"], 3),
    "b": [1, 1, 1, -1],
    "op": qi.SparsePauliOp(["XX", "ZZ", "ZI"], [1, 1, 0]),
}

# The call, words of its advice, the call that follows it, and the right answer.
IN_PYTHON = """
rank(clifford) | PauliList(clifford.to_labels(mode='S')) | distance(ADVICE).weight | 2
rank(state) | PauliList(state.clifford.to_labels(mode='S')) | distance(ADVICE).weight | 2
rank(tableau) | tableau.to_stabilizers() | distance(ADVICE).weight | 2
rank(circuit) | LinearFunction(circuit) | matmul(ADVICE, "10").tolist() | [1, 1]
rank(model) | mod2vqls.System(circuit) | rank(System(model)) | 2
rank(bits) | bits.to_bool_array(order='little') | System(ADVICE).A.tolist() | [[1,0,0], [1,1,0]]
distance(op) | simplify() | distance(op.simplify()).weight | 2
rank([Pauli("IX"), "XZ"]) | all as objects | rank([Pauli("IX"), Pauli("XZ")]) | 2
lightest(code, b) | numpy.less(b, 0) | lightest(code, ADVICE).x.argmax() | code.names.index("X0")
distance(model) | System(model).A | distance(ADVICE).weight | 3
distance(model.detector_error_model()) | give observables | distance(model, None, "100").weight | 3
distance(model) | add OBSERVABLE_INCLUDE | distance(stim.Circuit(UNOBSERVED + \
    "OBSERVABLE_INCLUDE(0) rec[-1]")).weight | 3
System(stim.Circuit("M 0\\nDETECTOR rec[-1]")) | DEPOLARIZE1(0.001) | \
    rank(System(stim.Circuit("DEPOLARIZE1(0.001) 0\\nM 0\\nDETECTOR rec[-1]"))) | 1
lightest(FIVE, "0001") | stabilizer_code | lightest(stabilizer_code(FIVE), "0001").weight | 1
logicals(["XXXX"], ["ZZZZ"]) | stabilizer_code | \
    len(stabilizer_code(["XXXX", "ZZZZ"]).observables) | 4
distance(["XXXX"], ["1111"]) | both as Pauli strings | distance(["XXXX"], ["ZZZZ"]).weight | 2
distance(["XXXX"], ["1111"]) | both as a CSS code's | distance(["1111"], ["1111"]).weight | 2
stabilizer_code(x=["XXXX"], z=["ZZZZ"]) | as the first argument | \
    distance(stabilizer_code(["XXXX", "ZZZZ"])).weight | 2
stabilizer_code() | as x= and z= | distance(stabilizer_code(x=H, z=H)).weight | 3
distance(["000110", "000011"], None, ["ZII"]) | stabilizer_code | \
    distance(stabilizer_code(["000110", "000011"]), None, ["ZII"]).weight | 3
stabilizer_code(["XXII", "IIXX", "ZIZI", "IZIZ"]) | subsystem_code | \
    distance(subsystem_code(["XXII", "IIXX", "ZIZI", "IZIZ"])).weight | 2
logicals(["1100", "0011"], ["1010", "0101"]) | subsystem_code | \
    distance(subsystem_code(x=["1100", "0011"], z=["1010", "0101"])).weight | 2
distance(System(H, kind="generator")) | generator=True | distance(H, generator=True).weight | 4
distance(FIVE, generator=True) | without it | distance(FIVE).weight | 3
Decoder(H).decode(["10", "01", "11"]) | transpose it | \
    Decoder(H).decode(["101", "011"]).x.argmax(axis=1).tolist() | [4, 2]
solve(H, "101", shots=64) | method=mod2vqls.Variational(shots=...) | \
    solve(H, "101", method=Variational(shots=64), seed=0).history[0].shots | 64
lightest(H, "101", method="variational", prove=True) | use the method classical | \
    lightest(H, "101", method="classical", prove=True).lower_bound | 1
lightest(H, "101", shots=9) | or choose variational | \
    lightest(H, "101", method="variational", shots=9, seed=0).weight | 1
nearest(["1"] * 2, "01", [1, 2], "dqi") | classical, local and qaoa take such weights | \
    [nearest(["1"] * 2, "01", [1, 2], way).x[0] for way in ("classical", "local", "qaoa")] \
    | [1, 1, 1]
solve(H) | give that many bits | solve(H, "101", method="gauss").solved | True
circuits.cost(numpy.eye(30), [1] * 30) | kind='local' | \
    len(circuits.cost(numpy.eye(30), [1] * 30, kind="local")) | 31
equations(*unknowns(4)) | write word == value | \
    solve(equations(unknowns(4)[0] == 3), method="gauss").x.tolist() | [1, 1, 0, 0]
write("a.dem", System(H)) | mod2vqls.System(A, probabilities=p) | \
    write("a.dem", System(H, probabilities=0.1)) or rank(read("a.dem")) | 3
"""

BARRED = "[1 0 0 1 0|0 1 1 0 0]/[0 1 0 0 1|0 0 1 1 0]/[1 0 1 0 0|0 0 0 1 1]/[0 1 0 1 0|1 0 0 0 1]"
# The file's lines, the command, its advice with any value, and part of the JSON that then comes.
ON_THE_COMMAND_LINE = [
    (BARRED, "distance", "--stabilizers", {"weight": 3, "n": 5}),
    (BARRED, "info", "--no-augmented", {"cols": 10}),
    ("XXII/IIXX/ZIZI/IZIZ", "distance", "--gauges", {"weight": 2}),
    ("XZZXI/IXZZX/XIXZZ/ZXIXZ", "lightest --rhs 0001", "--stabilizers", {"weight": 1}),
    ("# generator matrix/0001111/0110011/1010101", "distance", "--generator", {"weight": 4}),
    ("# generator matrix/0001111/0110011/1010101", "distance", "--no-generator", {"weight": 3}),
    ("1 0 1/1 1 0", "solve", "--augmented", {"solutions": ["11"]}),
    ("1 0/1 1", "solve", "--rhs 10", {"solutions": ["11"]}),
    ("p cnf 2 2/x1 2 0/1 2 0", "info", "--xor-only", {"rows": 1}),
    ("0,2/2,4", "info", "--format indices", {"cols": 5}),
    ("1 3/3 5", "info --format indices", "--base 1", {"cols": 5}),
    ("0 1/1 -1", "info --format qc", "--lift 3", {"rows": 6, "rank": 6}),
    ("5/3", "info --format integers", "--columns 4", {"cols": 4, "rank": 2}),
    ("110 101/101 110", "info", "--format bits", {"cols": 6}),
    ("0 0 1/0 2 1/1 1 1/1 2 1", "info", "--format triples", {"rows": 2, "cols": 3}),
    ('{"P": [[1, 0]], "Q": [[1, 1, 1]]}', "info", "--variable Q", {"cols": 3}),
    ("x,y,total/1,0,1/1,1,0", "solve", "--augmented", {"solutions": ["11"]}),
    ("a ^ b = 2/b = 4", "solve", "--words", {"status": "solved"}),
]


@pytest.mark.parametrize("case", IN_PYTHON.replace("\\\n", "").strip().split("\n"))
def test_in_python(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    call, advice, followed, right = (part.strip() for part in case.split(" | "))
    with warnings.catch_warnings(action="error", category=mv.InputWarning):
        with pytest.raises((mv.InputError, mv.InputWarning)) as caught:
            eval(call, dict(NAMES))
        assert advice in str(caught.value)
        assert eval(followed.replace("ADVICE", advice), dict(NAMES)) == eval(right, dict(NAMES))


@pytest.mark.parametrize(("lines", "command", "advice", "right"), ON_THE_COMMAND_LINE)
def test_on_the_command_line(cli, tmp_path, lines, command, advice, right):
    (path := tmp_path / "given").write_text(lines.replace("/", "\n") + "\n")
    errors = cli(*command.split(), path)[2].splitlines()
    said = [line for line in errors if line.startswith(("error:", "warning:"))]
    assert (advice if "--format" in advice else advice.split()[0]) in " ".join(said)
    code, out, errors = cli(*command.split(), path, *advice.split(), "--json")
    assert code == 0 and "warning:" not in errors and right.items() <= json.loads(out).items()


def test_a_circuit_without_an_observable_is_no_classical_code(cli, tmp_path):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=2, after_clifford_depolarization=0.01
    )
    lines = [line for line in str(circuit).splitlines() if "OBSERVABLE" not in line]
    (tmp_path / "a.stim").write_text("\n".join(lines))
    cli("convert", tmp_path / "a.stim", tmp_path / "a.npz")
    for name in "a.stim", "a.npz":
        code, _, errors = cli("distance", tmp_path / name)
        assert code == 2 and "OBSERVABLE_INCLUDE" in errors and "convert it to .mtx" in errors
    cli("convert", tmp_path / "a.stim", tmp_path / "a.mtx")
    assert cli("distance", tmp_path / "a.mtx")[0] == 0
