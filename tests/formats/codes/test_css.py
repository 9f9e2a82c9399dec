"""Files that hold a whole quantum code, and what writing one keeps."""

import io
import json
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from codes import STEANE
from reference import dense
from scipy.io import savemat

import mod2vqls as mv

HX, HZ = STEANE, STEANE[:2]
FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
COMPLEX = (
    "%%MatrixMarket matrix coordinate complex general\n% generator matrix\n2 3 5\n"
    "1 1 1 0\n1 2 0 1\n1 3 1 1\n2 1 0 -1\n2 2 1 0\n"
)


def saved(save, arrays):
    save(stream := io.BytesIO(), arrays)
    return stream.getvalue()


def npz(**arrays):
    return saved(lambda stream, arrays: np.savez(stream, **arrays), arrays)


def challenge(**changes):
    lists = {key: [np.flatnonzero(row).tolist() for row in H] for key, H in (("X", HX), ("Z", HZ))}
    return json.dumps({"name": "a code", "n": 7, "k": 2, "checks": lists} | changes, indent=1)


def assert_same(found, expected):
    assert (found.kind, found.names) == ("code", expected.names)
    assert np.array_equal(dense(found.A), dense(expected.A))
    assert np.array_equal(dense(found.observables), dense(expected.observables))


@pytest.mark.filterwarnings("error::mod2vqls.InputWarning")
@pytest.mark.parametrize(
    "content",
    [
        npz(Hx=HX, Hz=HZ),
        npz(hz=HZ, hx=HX, d=3),
        saved(savemat, {"HX": sp.csc_array(HX * 1.0), "HZ": HZ}),
        saved(savemat, {"h_x": HX, "h_z": HZ, "Lx": HX[:1]}),
        json.dumps({"Gx": HX.tolist(), "Gz": HZ.tolist()}),
        challenge(),
        challenge(n=7.0, k=2.0),
    ],
    ids=range(7),
)
def test_one_file_of_a_css_code(load, content):
    assert_same(load(content), mv.stabilizer_code(x=HX, z=HZ))


def test_one_half_can_be_chosen_and_A_comes_first(load):
    assert np.array_equal(dense(load(challenge(), variable="Hz").A), HZ)
    assert load(npz(A=[[1, 1]], Hx=HX, Hz=HZ)).A.tolist() == [[1, 1]]


def test_gauge_operators_need_the_flag(load, refusal):
    x, z = [[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 0, 1, 0], [0, 1, 0, 1]]
    assert "row 0 of hx and row 0 of hz" in refusal(npz(hx=x, hz=z))
    for content in npz(hx=x, hz=z), "XXII\nIIXX\nZIZI\nIZIZ":
        assert "--gauges" in refusal(content, stabilizers=True)
        assert_same(load(content, gauges=True), mv.subsystem_code(x=x, z=z))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 6}, "line 5: checks.X[0] holds '6', but the qubits are 0 to 5"),
        ({"n": None}, "n must give"),
        ({"n": 10**12}, "limit"),
        ({"checks": {"X": [[0, 1, 1, 0]], "Z": []}}, "twice"),
        ({"checks": {"X": [[0.5]], "Z": []}}, "'0.5'"),
        ({"checks": {"X": [1, 2], "Z": []}}, "a list of qubits"),
        ({"checks": {"X": [[1, 2]]}}, "keys X and Z"),
    ],
)
def test_bad_lists_of_qubits(refusal, changes, message):
    assert message in refusal(challenge(**changes))


def test_a_listed_k_is_checked_and_flags_for_one_matrix_are_refused(load, refusal):
    with pytest.warns(mv.InputWarning, match="k as '1', but its checks give 2"):
        load(challenge(k=1))
    assert "--variable" in refusal(challenge(), transpose=True)


def test_the_challenges_own_file(codes):
    code, listed = mv.read(codes / "72-12-6.json"), json.loads((codes / "72-12-6.json").read_text())
    assert code.observables.shape == (24, 216)
    for offset, side in (0, "X"), (2, "Z"):
        x = np.isin(np.arange(216), 3 * np.array(listed["distance"][side]["witness"]) + offset)
        assert not (dense(code.A) @ x % 2).any() and (dense(code.observables) @ x % 2).any()


@pytest.mark.parametrize(
    "content", ["XZY\nZXI", COMPLEX, '{"stabilizers": ["XZY", "ZXI"], "n": 3}', "101011\n010100"]
)
def test_other_files_of_operators(load, content):
    assert_same(load(content, stabilizers=True), mv.stabilizer_code(["XZY", "ZXI"]))
    assert len(mv.distance(load(content)).x) == (6 if content[0] == "1" else 9)


@pytest.mark.parametrize("ending", ["npz", "mat", "json"])
def test_a_code_is_read_back_whole(tmp_path, ending):
    for code in map(mv.subsystem_code, (FIVE, ["XX", "ZZ"], ["XXII", "IIXX", "ZIZI", "IZIZ"])):
        mv.write(tmp_path / f"code.{ending}", code)
        assert_same(mv.read(tmp_path / f"code.{ending}"), code)


@pytest.mark.parametrize("ending", ["mtx", "csv", "pauli"])
def test_stabilisers_alone_give_the_code_again(tmp_path, ending):
    code, path = mv.stabilizer_code(["XXXX", "ZZZZ", "XXII"]), tmp_path / f"code.{ending}"
    with pytest.warns(mv.InputWarning, match="observables"):
        mv.write(path, code)
    assert_same(mv.read(path, stabilizers=True), code)
    assert mv.distance(mv.read(path)).weight == mv.distance(code).weight


def test_complex_entries_are_written_as_their_strings(load, tmp_path):
    mv.write(tmp_path / "code.pauli", load(COMPLEX))
    assert (tmp_path / "code.pauli").read_text() == "XZY\nZXI\n"


@pytest.mark.parametrize(
    "words",
    [
        "lifted product over Z_3",
        r"a code over GF(7), q = 7, \"field\": 5",
        "it's bivariate, mod 3",
    ],
)
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_free_text_declares_no_field(load, words, gap):
    checks = '"n": 4, "checks": {"X": [[0, 1, 2, 3]], "Z": [[0, 1, 2, 3]]}'
    text = f'{{"name": "{words}",{gap}{checks},{gap}"provenance": {{"notes": ["{words}"]}}}}'
    with warnings.catch_warnings(action="error"):
        assert mv.distance(load(text)).weight == 2


def test_a_group_in_a_comment_is_no_field(load):
    with warnings.catch_warnings(action="error"):
        assert load("# lifted product code over Z_3\n1 0\n1 1").A.shape == (2, 2)
