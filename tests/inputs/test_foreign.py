"""Other libraries' operators, states, circuits and fields: read as what they are, or refused."""

import warnings

import galois
import numpy as np
import pytest
import qiskit.quantum_info as qi
import stim
import sympy
from qiskit import QuantumCircuit
from qiskit.circuit.library import CXGate, LinearFunction
from reference import bits
from sympy.polys.matrices import DomainMatrix

import mod2vqls as mv

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
SHOR = [
    *("I" * i + "ZZ" + "I" * (7 - i) for i in (0, 1, 3, 4, 6, 7)),
    *("XXXXXXIII", "IIIXXXXXX"),
]
HOLDERS = {
    "PauliList": qi.PauliList,
    "SparsePauliOp": lambda labels: -2j * qi.SparsePauliOp(labels),
    "SparseObservable": lambda labels: qi.SparseObservable.from_list([(p, 1) for p in labels]),
    "QubitSparsePauliList": qi.QubitSparsePauliList,
    "Paulis": lambda labels: [qi.Pauli(f"-{label}") for label in labels],
    "sparse Paulis": lambda labels: tuple(map(qi.QubitSparsePauli, labels)),
    "operators": lambda labels: map(qi.SparsePauliOp, labels),
    "mixed": lambda labels: [stim.PauliString(labels[0][::-1]), qi.PauliList(labels[1:])],
}
every_holder = pytest.mark.parametrize("hold", HOLDERS.values(), ids=HOLDERS)


@every_holder
def test_each_qubit_keeps_its_number(hold):
    system = mv.System(hold(["IZX", "YII"]))
    assert np.array_equal(system.A, bits("100010/001001")) and system.kind == "paulis"
    assert mv.rank(hold(["ZZI", "IZZ"])) == 2
    assert mv.lightest(mv.stabilizer_code(hold(["IZZ", "ZZI"])), "10").x.tolist()[3:] == [0] * 6


@every_holder
@pytest.mark.parametrize("labels", [FIVE, SHOR], ids=["five", "Shor"])
def test_published_distances(hold, labels):
    found = mv.distance(hold(labels))
    assert (found.weight, found.optimal, found.to_dict()["k"]) == (3, True, 1)


def test_one_operator_is_a_row_and_may_be_an_observable():
    assert mv.System(qi.Pauli("ZX")).A.tolist() == [[1, 0, 0, 1]]
    code = qi.PauliList(["IZZ", "ZZI"])
    assert mv.distance(code, observables=qi.Pauli("IIZ")).weight == 3
    assert mv.distance(code, observables=[qi.SparsePauliOp("XXX")]).weight == 1


def test_a_linear_function_is_its_matrix():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    assert mv.matmul(LinearFunction(circuit), [1, 0, 0]).tolist() == [1, 0, 1]


OTHERS = [
    qi.Clifford(CXGate()),
    qi.Operator(CXGate()),
    qi.Statevector.from_label("01"),
    qi.DensityMatrix.from_label("01"),
    qi.StabilizerState(QuantumCircuit(2)),
    qi.ScalarOp(2**40),
    CXGate(),
    QuantumCircuit(2),
    stim.Tableau(2),
    stim.Flow("X -> Z"),
]


@pytest.mark.parametrize("other", OTHERS, ids=lambda other: type(other).__name__)
def test_any_other_is_refused_wherever_it_stands(other):
    eye = np.eye(4)
    for call in (
        lambda: mv.rank(other),
        lambda: mv.distance([other]),
        lambda: mv.rank([[0, 1, 0, 0], other]),
        lambda: mv.rank([[0, other]]),
        lambda: mv.solve(eye, other),
        lambda: mv.matmul(eye, other),
        lambda: mv.stabilizer_code(other),
        lambda: mv.lightest(eye, "0001", other),
        lambda: mv.Decoder(eye).decode(other),
        lambda: mv.theory.cost(eye, "0001", other),
    ):
        with pytest.raises(mv.InputError, match=r"is a (qiskit|stim) \w+, not an array"):
            call()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (qi.SparseObservable("+Z"), "projectors"),
        ([qi.Pauli("XZ"), "ZX"], "all as objects, or all as text"),
        (["ZX", qi.Pauli("XZ")], "all as objects, or all as text"),
        ([qi.Pauli("XZ"), qi.Pauli("X")], "differ in length"),
    ],
)
def test_doubtful_paulis_are_refused(value, message):
    with pytest.raises(mv.InputError, match=message):
        mv.System(value)


@pytest.mark.parametrize("spell", ["+ {}", "- i{}", " {} ", "-{}"])
@pytest.mark.parametrize("join", ["".join, " ".join, "⊗".join])
def test_a_list_takes_the_spellings_that_a_file_does(spell, join):
    assert mv.distance([spell.format(join(row.replace("I", "_"))) for row in FIVE]).weight == 3


def test_signs_and_bars_in_text():
    assert mv.distance(", ".join(f"+ {row}" for row in FIVE)).weight == 3
    rows = ["10010|01100", "01001|00110", "[1 0 1 0 0|0 0 0 1 1]", "01010 | 10001"]
    assert np.array_equal(mv.stabilizer_code(rows).A, mv.stabilizer_code(FIVE).A)


@pytest.fixture(scope="module")
def fields():
    return [galois.GF(2), sympy.GF(2)], [galois.GF(4, compile="python-calculate"), sympy.GF(3)]


def test_elements_of_gf_2_are_bits(fields):
    for field in fields[0]:
        rows = [[field(bit) for bit in row] for row in [[1, 1, 0], [0, 1, 1]]]
        assert mv.solve(rows, [field(0), field(1)], method="gauss").x.tolist() == [1, 1, 0]
        assert mv.matmul(rows, rows[0]).tolist() == [0, 1]
    assert mv.rank(DomainMatrix(rows, (2, 3), field)) == 2


def test_elements_of_other_fields_are_refused(fields):
    for field in fields[1]:
        for A, b in (
            ([[1, field(2)]], [1]),
            ([[1], (field(1),)], [1, 1]),
            ([[1], [1]], [1, field(1)]),
        ):
            with pytest.raises(mv.InputError, match=r"over GF\([34]\)"):
                mv.System(A, b)
    with pytest.raises(mv.InputError, match=r"over GF\(3\)"):
        mv.rank(DomainMatrix([[field(2)]], (1, 1), field))


@pytest.mark.parametrize("hold", [list, np.array, np.int8, np.float32, np.complex128])
def test_eigenvalues_are_not_taken_for_bits_in_silence(hold):
    code, signs = mv.stabilizer_code(FIVE), hold([1, 1, 1, -1])
    for call in (
        lambda: mv.lightest(code, signs),
        lambda: mv.Decoder(code).decode(hold([signs, signs])),
        lambda: mv.System(code.A, signs),
        lambda: mv.rank(hold([[1, 1], [1, -1]])),
    ):
        with pytest.warns(mv.InputWarning, match="only 1 and -1") as caught:
            call()
        assert [each.filename for each in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert mv.rank(hold([[1, -1, 0], [0, 1, -1]])) == mv.rank(hold([[1, 3], [-1, 0]])) == 2
