"""Quantum codes as systems, against Stim's Pauli algebra and brute force."""

import pickle
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
import stim
from codes import STEANE
from reference import dense, rank

import mod2vqls as mv

pytestmark = pytest.mark.filterwarnings("error::mod2vqls.InputWarning")

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
EIGHT = ["XXXXXXXX", "ZZZZZZZZ", "IXIXYZYZ", "IXZYIXZY", "IYXZXZIY"]
X_SIDE = ["IIIXXXX", "IXXIIXX", "XIXIXIX"]
Z_SIDE = [string.replace("X", "Z") for string in X_SIDE]


def error(code, x):
    found = stim.PauliString(len(code.names) // 3)
    for column in np.flatnonzero(x):
        found *= stim.PauliString(code.names[column])
    return found


def operators(rows):
    """X anticommutes with a Z part, and Z with an X part."""
    rows = dense(rows).astype(bool)
    return [stim.PauliString.from_numpy(xs=row[2::3], zs=row[0::3]) for row in rows]


def bacon_shor(size):
    chain = np.eye(size - 1, size, dtype=int) + np.eye(size - 1, size, 1, dtype=int)
    return np.kron(chain, np.eye(size, dtype=int)), np.kron(np.eye(size, dtype=int), chain)


def by_brute_force(gauges):
    """The size of the stabiliser group, and the dressed distance, from every Pauli operator."""
    rows = np.array([np.concatenate(each.to_numpy()) for each in gauges], int)
    n = rows.shape[1] // 2
    group = np.unique(np.array([*product((0, 1), repeat=len(rows))]) @ rows % 2, axis=0)
    centre = group[~(group @ np.roll(rows, n, 1).T % 2).any(axis=1)]
    every = np.array([*product((0, 1), repeat=2 * n)])[1:]
    unseen = every[~(every @ np.roll(centre, n, 1).T % 2).any(axis=1)]
    inside = set(map(tuple, group.tolist()))
    logical = [row for row in unseen.tolist() if tuple(row) not in inside] or unseen
    return len(centre), np.reshape(logical, (-1, 2, n)).any(axis=1).sum(axis=1).min()


def scrambled(strings, rng):
    """Behind a random Clifford circuit."""
    circuit = stim.Circuit()
    for _ in range(40):
        gate = rng.choice(["H", "S", "CX"])
        circuit.append(str(gate), rng.permutation(len(strings[0]))[: 1 + (gate == "CX")].tolist())
    return [stim.PauliString(string).after(circuit) for string in strings]


@pytest.mark.parametrize(
    ("strings", "dual", "n", "k"),
    [(X_SIDE, Z_SIDE, 7, 1), (EIGHT, None, 8, 3), (FIVE, FIVE, 5, 1), (FIVE, None, 5, 1)],
)
def test_distance_reads_strings_as_a_code(strings, dual, n, k):
    code = mv.stabilizer_code(strings + (dual or []))
    assert code.observables.shape == (2 * k, 3 * n)
    for found in mv.distance(strings, dual, seed=1), mv.distance(code, seed=1):
        assert (found.weight, found.optimal, error(code, found.x).weight) == (3, True, 3)
        assert all(error(code, found.x).commutes(each) for each in operators(code.A))


@pytest.mark.parametrize(
    "hold",
    [
        tuple,
        "/".join,
        iter,
        np.array,
        mv.System,
        lambda rows: [stim.PauliString(row) for row in rows],
        lambda rows: [sign + row for sign, row in zip(["+", "-", "i", "-i"], rows, strict=True)],
    ],
)
def test_every_holder_of_strings(hold):
    assert np.array_equal(mv.stabilizer_code(hold(FIVE)).A, mv.stabilizer_code(" ".join(FIVE)).A)
    assert len(mv.distance(hold(FIVE)).x) == 15


def test_a_column_is_the_syndrome_of_its_error():
    rows = [*EIGHT, "YYYYYYYY", "IIIIIIII"]  # The last two are products of the others.
    matrix = mv.System(rows).A
    for given in rows, matrix, sp.csr_array(matrix):
        code = mv.stabilizer_code(given)
        assert code.names[:4] == ("X0", "Y0", "Z0", "X1") and code.observables.shape[0] == 6
        expected = [
            [not stim.PauliString(row).commutes(stim.PauliString(name)) for name in code.names]
            for row in rows
        ]
        assert np.array_equal(dense(code.A), expected)
        assert sp.issparse(code.A) == sp.issparse(given)


@pytest.mark.parametrize("seed", range(16))
def test_random_codes_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    n, paired = 5, seed % 3
    fixed = int(rng.integers(2, n - paired + 1))
    letters = [*enumerate("Z" * (fixed + paired)), *enumerate("X" * paired)]
    plain = scrambled(["I" * q + letter + "I" * (n - q - 1) for q, letter in letters], rng)
    gauges = [each * plain[0] for each in plain[1:]] + [plain[0], plain[1]]
    code = (mv.subsystem_code if paired else mv.stabilizer_code)(gauges)
    size, least = by_brute_force(gauges)
    assert 2 ** rank(code.A) == size
    bare, k = operators(code.observables), n - fixed - paired
    assert all(one.commutes(other) for one in bare + operators(code.A) for other in gauges)
    clashes = [[not one.commutes(other) for other in bare] for one in bare]
    assert clashes == np.roll(np.eye(2 * k, dtype=bool), k, 1).tolist()
    found = mv.distance(code, seed=seed)
    assert (found.weight, found.optimal, error(code, found.x).weight) == (least, True, least)


@pytest.mark.parametrize("hold", [np.asarray, sp.csr_array])
def test_css_matrices(hold):
    code = mv.stabilizer_code(x=hold(STEANE), z=hold(STEANE))
    assert np.array_equal(dense(code.A), mv.stabilizer_code(X_SIDE + Z_SIDE).A)
    Lx, Lz = mv.logicals(STEANE, STEANE)
    found = [np.concatenate(each.to_numpy()) for each in operators(code.observables)]
    assert np.array_equal(found, np.block([[Lx, 0 * Lx], [0 * Lz, Lz]]))
    x, z = map(hold, bacon_shor(3))
    code = mv.subsystem_code(x=x, z=z)
    assert (code.A.shape, code.observables.shape[0], mv.distance(code).weight) == ((4, 27), 2, 3)
    assert mv.distance(mv.stabilizer_code(z=hold([[1, 1, 0], [0, 1, 1]]))).weight == 1


def test_commuting_gauges_are_stabilisers_and_others_may_leave_none():
    assert np.array_equal(mv.subsystem_code(FIVE).A, mv.stabilizer_code(FIVE).A)
    code = mv.subsystem_code(["XI", "ZI"])
    assert (code.A.shape, mv.distance(code).weight) == ((0, 6), 1)


def test_with_no_logical_qubit_the_lightest_stabiliser_counts():
    hexacode = [f"{row}I" for row in FIVE] + ["XXXXXX", "ZZZZZZ"]
    found = mv.distance(hexacode)
    assert (found.weight, found.optimal) == (4, True)
    assert any("no logical qubit" in note for note in found.notes)


def test_observables_as_strings():
    repetition = ["ZZI", "IZZ"]
    assert mv.distance(repetition, observables=["ZII"]).weight == 3
    assert mv.distance(repetition, observables="XXX").weight == 1
    assert mv.distance(repetition, observables="000100").weight == 3
    assert mv.distance(mv.System(repetition, observables=["ZII"])).weight == 3
    with pytest.raises(mv.InputError, match="no logical operator"):
        mv.distance(repetition, observables=["XII"])


def test_a_witness_of_a_search_cut_short_has_one_error_a_qubit(monkeypatch):
    x = np.array([1, 0, 1] * 5, np.uint8)
    found = mv.Optimum(x=x, weight=10, lower_bound=1, method="classical", seed=0, seconds=0)
    monkeypatch.setattr("mod2vqls.api.distance.search", lambda *_, **__: found)
    fields = mv.distance(FIVE, at_least=3).to_dict()
    assert (fields["x"], fields["pauli"], fields["weight"]) == ("010" * 5, "YYYYY", 5)
    assert fields["at_least"] is None


def test_decoding_gives_the_error_and_raw_strings_warn():
    code, syndrome = mv.stabilizer_code(FIVE), [0, 0, 0, 1]
    assert error(code, mv.lightest(code, syndrome).x) == stim.PauliString("XIIII")
    out = mv.Decoder(code, probabilities=0.01).decode(code.A.T)
    assert np.array_equal(out.x, np.eye(15)) and np.array_equal(out.observables, code.observables.T)
    with pytest.warns(mv.InputWarning, match="stabilizer_code") as caught:
        assert mv.lightest(FIVE, syndrome).x.tolist() == [0] * 5 + [1] + [0] * 4
        mv.Decoder(mv.System(FIVE))
    assert [each.filename for each in caught] == [__file__] * 2


def test_a_code_stays_one_while_its_columns_are_those_of_qubits():
    code = pickle.loads(pickle.dumps(mv.stabilizer_code(FIVE)))
    assert code.kind == replace(code, b="0001").kind == "code"
    assert mv.distance(mv.System(code.A, names=code.names)).weight == 3
    assert replace(code, A=np.eye(4, 15)).kind is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mv.stabilizer_code(["XXI", "IXX", "IIZ"]), "rows 1 and 2 .*IXX and IIZ.*--gauges"),
        (lambda: mv.distance(["XX", "ZI"]), "XX and ZI.*--gauges"),
        (lambda: mv.stabilizer_code(x="110/011", z="111/100"), "row 0 of x and row 1 of z.*--gau"),
        (lambda: mv.stabilizer_code(x="110", z="11"), "x has 3 columns and z has 2"),
        (lambda: mv.stabilizer_code(STEANE), "7 columns"),
        (lambda: mv.stabilizer_code(x=X_SIDE, z=Z_SIDE), "first argument"),
        (lambda: mv.stabilizer_code(FIVE, x=STEANE), "either"),
        (lambda: mv.stabilizer_code(["XZ", "XQ"]), "'XQ'.*I, X, Y and Z"),
        (lambda: mv.distance(["XZ", "XQ"]), r"H\[1\] is 'XQ'"),
        (lambda: mv.stabilizer_code(mv.System("11", probabilities=0.1)), "an error model"),
        (lambda: mv.stabilizer_code([]), "empty"),
        (lambda: mv.subsystem_code(), "either gauges"),
        (lambda: mv.subsystem_code(["XZ", "X"]), "gauges differ in length"),
        (lambda: mv.distance(X_SIDE, STEANE), "dual is a plain matrix"),
        (lambda: mv.distance(X_SIDE, FIVE), "5 qubits, but H on 7"),
        (lambda: mv.distance(FIVE, generator=True), "classical"),
        (lambda: mv.System(STEANE, kind="css"), "kind must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(mv.InputError, match=message):
        call()
