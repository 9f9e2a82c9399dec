"""`solve --words`, against planted integers."""

import io
import json
import random
from functools import reduce
from operator import xor

import numpy as np
import pytest
import scipy.io

TABLE = "1 0\n1 1\n"


@pytest.fixture
def solve(cli, tmp_path):
    def solve(content, *flags):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return cli("solve", path, "--words", *flags)

    return solve


def saved(save):
    save(stream := io.BytesIO(), {"A": np.array([[1, 0], [1, 1]]), "b": np.array([10, 110])})
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("a = 10\na ^ b = 0x6e", []),
        ("a ^ 0b1010 = 0\n0o156 xor b = a", []),
        ("a ^ 10\na ^ b ^ 110", []),
        ("1 0 | 10\n1 1 | 0x6E", []),
        ("10 | 10\n11 | 110", []),
        ("p,q,b\n1,0,10\n1,1,110", []),
        ("# b,p,q\n10,1,0\n110,1,1", []),
        ("1 0 10\n1 1 110", ["--augmented"]),
        ("A = [[1, 0], [1, 1]]\nb = [10, 0x6e]", []),
        (f"# A\n{TABLE}# b\n10\n110", []),
        ('{"A": [[1, 0], [1, 1]], "b": [10, "0x6e"]}', []),
        pytest.param(saved(scipy.io.savemat), [], id="mat"),
        pytest.param(saved(lambda stream, arrays: np.savez(stream, **arrays)), [], id="npz"),
        (TABLE, ["--rhs", "10,0x6e"]),
        ("1 1\n0 1", ["--rhs", "10 110", "--transpose", "--method", "gauss"]),
    ],
)
def test_forms_of_one_system(solve, content, flags):
    code, out, err = solve(content, "--json", *flags)
    assert (code, json.loads(out)["solutions"]) == (0, [[10, 100]])
    assert "warning" not in err


def test_words_from_a_file_of_their_own(solve, tmp_path):
    (tmp_path / "b.txt").write_text("# the outputs\n0x0a\n110\n")
    np.save(tmp_path / "b.npy", [10, 110])
    for name in "b.txt", "b.npy":
        assert "x0 = 10, x1 = 100" in solve(TABLE, "--rhs", tmp_path / name)[1]


@pytest.mark.parametrize("width", [1, 8, 64, 65, 300])
def test_planted_words(solve, width):
    rng = random.Random(width)
    planted = [rng.getrandbits(width) for _ in range(12)]
    rows = [rng.sample(range(12), rng.randint(1, 5)) for _ in range(15)]
    sides = [reduce(xor, (planted[j] for j in row)) for row in rows]
    text = "".join(
        f"{' ^ '.join(f'k{j}' for j in row)} = {b}\n" for row, b in zip(rows, sides, strict=True)
    )
    answer = json.loads(solve(text, "--json")[1])
    x = dict(zip(answer["names"], answer["solutions"][0], strict=True))
    assert [reduce(xor, (x[f"k{j}"] for j in row)) for row in rows] == sides


def test_a_word_of_thousands_of_digits(solve):
    digits = "7" * 6000
    assert f"a = {digits}\n" in solve(f"a = {digits}")[1]
    assert f"[[{digits}]]" in solve(f"a = {digits}", "--json")[1]


def test_an_inconsistent_system_has_a_certificate(solve):
    text = "c = 9\na ^ b = 2\na ^ b = 4"
    code, out, _ = solve(text)
    assert (code, out.splitlines()[0]) == (3, "inconsistent: the XOR of equations 2, 3 is 0 = 6")
    answer = json.loads(solve(text, "--json")[1])
    assert (answer["certificate"], answer["bit"], answer["solutions"]) == ("011", 1, [])


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("a = 37dc", [], "hexadecimal"),
        ("a = ff", [], "hexadecimal"),
        ("a = 0110", [], "binary"),
        ("a = -1", [], "no sign"),
        ("~a = 5", [], "width"),
        ("a ^ (a << 3) = 5", [], "mv.unknowns"),
        ("2*a ^ b = 5", [], "multiplies"),
        ('{"A": [[1], [1]], "b": [[1, 0], [1]]}', [], "whole number"),
        (TABLE, [], "no right-hand side"),
        (TABLE, ["--rhs", "1,2,3"], "3 integers, but A has 2 rows"),
        ("1 2 M\n1 2 6\n0 0 0", ["--augmented"], "--rhs"),
        ("a = 5", ["--method", "rotations"], "--method rotations does not apply"),
        ("a = 5", ["--backend", "aer"], "--backend does not apply"),
        ("a = 5", ["--solutions", "2"], "--solutions does not apply"),
    ],
)
def test_refusals(solve, content, flags, message):
    code, _, err = solve(content, *flags)
    assert code == 2
    assert message in err


def test_plus_is_xor_with_a_warning(solve):
    _, out, err = solve("a = 1\na + b = 2")
    assert "b = 3" in out
    assert "no carry" in err
