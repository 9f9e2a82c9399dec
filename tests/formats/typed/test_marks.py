"""A marked b is b, a stray entry gets a warning, and another field is an error."""

import io

import numpy as np
import pandas as pd
import pytest
from reference import bits

import mod2vqls as mv

pytestmark = pytest.mark.filterwarnings("error")

ROWS = "1,0,1,1\n0,1,1,0\n"
SPACED = ROWS.replace(",", " ")
LATEX = "1 & 0 & 1 & 1 \\\\\n0 & 1 & 1 & 0\n"
A, B = "1 0 1\n0 1 1\n", "1\n0\n"
BMATRIX = "\\begin{bmatrix} 1 & 0 & 1 \\\\ 0 & 1 & 1 \\end{bmatrix}"
COLUMN = "\\begin{bmatrix} 1 \\\\ 0 \\end{bmatrix}"
FRAME = pd.DataFrame(bits("101/011"))


def savetxt(**options):
    np.savetxt(stream := io.StringIO(), bits("1011/0110"), **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        savetxt(header="x1,x2,x3,b", delimiter=",", fmt="%d"),
        savetxt(header="x1,x2,x3,b"),
        savetxt(header="Made by a script\nx_1 x_2 x_3 rhs", footer="the end"),
        '# "x1","x2","x3","b"\n' + ROWS,
        "x1 x2 x3 | y\n" + SPACED,
        "A = [1 0 1; 0 1 1]; b = [1; 0]",
        "% hall stairs porch b\n" + SPACED,
        "# columns: p; q; r; B\n\n" + ROWS,
        "// x y z | b\n" + SPACED,
        "# x y z = b\n" + SPACED,
        "#x1,x2,x3,b\n# two equations\n" + ROWS,
        "# b,x,y,z\n1,1,0,1\n0,0,1,1",
        "# x1 x2 x3 b\n1011\n0110",
        "# [A|b]\n" + SPACED,
        "# A | b\n1011\n0110",
        "# [A b]\n[[1,0,1,1],[0,1,1,0]]",
        "Augmented matrix (A | b)\n" + SPACED,
        "[A|b] =\n" + SPACED,
        "# the last column is the right-hand side\n" + ROWS,
        "A,b\n101,1\n011,0",
        "A,,,b\n" + ROWS,
        "x,y,z,Right-hand side\n" + ROWS,
        "a,b,c,b (rhs)\n" + ROWS,
        *(
            show(FRAME.assign(**{name: [1, 0]}), index=index)
            for show in (pd.DataFrame.to_csv, pd.DataFrame.to_string)
            for name in ("b", "rhs")
            for index in (True, False)
        ),
        FRAME.assign(b=[True, False]).to_csv(sep=";"),
        FRAME.assign(b=[1, 0]).to_csv(sep="\t"),
        FRAME.set_axis(["e", "f"]).assign(b=[1, 0]).to_csv(),
        "|    | 0 | 1 | 2 | b |\n|---|---|---|---|---|\n"
        "| 0 | 1 | 0 | 1 | 1 |\n| 1 | 0 | 1 | 1 | 0 |",
        f"# A\n{A}# b\n{B}",
        f"# A\n{A}\n# b\n1 0",
        f"# b\n{B}# A\n{A}",
        f"% Matrix A (2 x 3):\n{A}% Vector b:\n{B}",
        f"{A}# right-hand side\n10",
        f"A:\n{A}b:\n{B}",
        f"A\n{A}b\n{B}",
        f"[A]\n{A}[b]\n{B}",
        f"## A\n{A}## B\n{B}",
        f"--- A ---\n{A}--- RHS ---\n{B}",
        f"{A}b: 1 0",
        "A: [[1,0,1],[0,1,1]]\nb: [1,0]",
        "1,0,1\n0,1,1\nb,1,0",
        f"# b = 10\n{A}",
        "b = [1, 0]\nA = [[1,0,1],[0,1,1]]",
        "A = matrix(GF(2), 2, 3, [1,0,1,0,1,1])\nb = vector(GF(2), [1,0])",
        "A <- matrix(c(1,0,0,1,1,1), nrow = 2)\nb <- c(1, 0)",
        "\\begin{array}{ccc|c}\n" + LATEX + "\\end{array}",
        "$$\\left[\\begin{array}{@{}r r r | r@{}}\n" + LATEX + "\\end{array}\\right].$$",
        "M = \\left(\\begin{array}{*{3}{c}|c}" + LATEX + "\\end{array}\\right)",
        "\\begin{bmatrix}[cc|c|c]\n" + LATEX + "\\end{bmatrix}",
        "\\begin{tabular}{|ccc|c|}\\hline\nx & y & z & b \\\\\n" + LATEX + "\\end{tabular}",
        "\\begin{pmatrix}1&0&1&\\mid&1\\\\0&1&1&\\mid&0\\end{pmatrix}",
        f"A = {BMATRIX}, \\quad \\mathbf{{b}} = {COLUMN}",
        f"b = {COLUMN}\nA = {BMATRIX}",
        f"{BMATRIX}\\begin{{bmatrix}}x_1\\\\x_2\\\\x_3\\end{{bmatrix}} = {COLUMN} \\pmod{{2}}",
        f"{BMATRIX} x = {COLUMN}",
    ],
)
def test_a_marked_b_is_b(spell, text):
    assert spell(text) == "101/011=10"


@pytest.mark.parametrize(
    "text",
    [
        "# a,b,c,d\n" + ROWS,
        "# solve this for b\n" + SPACED,
        "# Ax = b\n" + SPACED,
        "# A x y = b\n" + SPACED,
        "# Homework three, part B\n" + SPACED,
        "# from exercise 3 b\n" + SPACED,
        "# a field of 25 lights\n" + SPACED,
        "# name: checks\n# type: parity check\n# rows: 2\n# columns: 4\n" + SPACED,
        "# x1,x2,b\n" + ROWS,
        "# a\n1 0 1 1\n# b\n0 1 1 0\n# c",
        "a: 1 0 1 1\nb: 0 1 1 0",
        "A 1 0 1 1\nB 0 1 1 0",
        "# B\n" + SPACED,
        SPACED + "# b\n",
        "\\begin{array}{cc|cc}\n" + LATEX + "\\end{array}",
        "\\begin{array}{|c|c|c|c|}\n" + LATEX + "\\end{array}",
        "# over GF(2), mod 2\n" + SPACED,
        "F_3,Z_5,q3,mod3\n" + ROWS,
        "# indices are taken mod 7\n" + SPACED,
    ],
)
def test_what_is_not_marked_stays_in_the_matrix(spell, text):
    assert spell(text) == "1011/0110"


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("0,2\n2,4", ["line 1", "'2'", "--format indices"]),
        ("0 0 -1\n-1 0 0", ["line 1", "'-1'", "--format qc"]),
        ("2\n4", ["line 1", "'2'", "--format integers"]),
        ("0,0,1\n0,2,1\n1,1,1\n1,2,1", ["line 2", "'2'", "--format triples"]),
        ("# note\n[[1, 0, 1, 1],\n [1, 1, 3, 0]]", ["line 3", "'3'", "another field"]),
        ("1 0 | 1\n1 1 | 42", ["line 2", "'42'", "--words"]),
        ("A = [1 0; 1 1]\nb = [1; 7]", ["line 2", "'7'", "--words"]),
        ("# MixColumns in GF(2^8)\n1 0\n1 1", ["line 1", "GF(2^8)"]),
    ],
)
def test_a_doubtful_table_warns_until_its_format_is_named(spell, text, parts):
    with pytest.warns(mv.InputWarning) as caught:
        found = spell(text)
    assert [part for part in parts if part not in str(caught[0].message)] == []
    assert spell(text, format="dense") == found


@pytest.mark.parametrize(
    "text",
    [
        "# augmented matrix\n" + ROWS,
        "x,y,z,syndrome\n" + ROWS,
        "# x1,x2,x3,y\n" + ROWS,
        "# q = 3\n" + ROWS,
        f"# Hx\n{A}# Hz\n{A}",
        f"# A\n{A}# B\n{A}",
    ],
)
def test_other_doubts_are_warnings(load, text):
    with pytest.warns(mv.InputWarning):
        assert load(text).b is None


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("[4, 2, 3] Linear Code over GF(3)\nGenerator matrix:\n[1 0 1 1]\n[0 1 1 2]", "3"),
        ("[3, 2, 2] Linear Code over GF(2^2)\nGenerator matrix:\n[1 0 1]\n[0 1 1]", "2^2"),
        ("# GF(4)\n" + A, "4"),
        ("# field: 5\n" + A, "5"),
        ("# Field = F_7\n" + A, "7"),
        ("% a matrix over Z/3Z\n" + A, "3"),
        ("Code over $\\mathbb{F}_{3}$\n" + A, "3"),
        ("# all arithmetic is modulo 3\n" + A, "3"),
        ("# mod 5\n" + A, "5"),
        (A + "# over GF(3)", "3"),
        ("# made in GF(4)\n1 1\n3 1", "4"),
        ("A = GF(2^3) array. Primitive polynomial = D^3+D+1\n" + A, "2^3"),
        ("F := GF(3);\nMatrix(F, 2, 2, [1,0,1,1]);", "3"),
        ("Matrix(GF(4), 2, 2, [1,0,1,1])", "4"),
        ("[[Z(3)^0, 0*Z(3)]]", "3"),
        (BMATRIX + "\\pmod{3}", "3"),
        ("# over GF(3)\nx + y = 1", "3"),
        ("c over GF(3)\np cnf 2 1\nx1 2 0", "3"),
        ("# GF(4)\n1 1 M\n1 1 1\n0 0 0", "4"),
        ("# LDPC code over GF(64)\n2 1 2\n0 1", "64"),
        ("%%MatrixMarket matrix coordinate pattern general\n% over GF(3)\n1 1 1\n1 1", "3"),
        ('{"field": "GF(3)", "A": [[1]]}', "3"),
        ('{"A": [[1]], "modulus": 5}', "5"),
    ],
)
def test_another_field_is_an_error(refusal, text, field):
    assert f"GF({field})" in refusal(text)
