"""Dense text as people type it, spreadsheets save it and programs print it."""

import io

import numpy as np
import pandas as pd
import pytest
import sympy
from reference import bits

import mod2vqls as mv

A = "1011/0110/0001"
MATRIX = bits(A)

PLAIN = [
    "1 0 1 1\n0 1 1 0\n0 0 0 1",
    "1011\n0110\n0001\n",
    "10 11\n01 10\n00 01\n",
    "1011/0110/0001",
    "1011;0110;0001",
    "1 0 1 1; 0 1 1 0; 0 0 0 1",
    "1 0 1 1;\n0 1 1 0;\n0 0 0 1;",
    "1,0,1,1,\n,,,,\n\n0,1,1,0,\n0,0,0,1,\n",
    "1, 0, 1, 1\n0, 1, 1, 0\n0, 0, 0, 1",
    "sep=;\n;1;0;1;1\n;0;1;1;0\n;0;0;0;1",
    "1\t0\t1\t1\n0 1 1 0\n0\t0 0\t1",
    '"1","0","1","1"\n"0","1","1","0"\n"0","0","0","1"',
    '"1,0,1,1"\n"0,1,1,0"\n"0,0,0,1"',
    "1,0;0,0;1,0;1,0\n0,0;1,0;1,0;0,0\n0,0;0,0;0,0;1,0",
    "1,0 0,0 1,0 1,0\n0,0 1,0 1,0 0,0\n0,0 0,0 0,0 1,0",
    '"1,00",0,1,1\n0,"1,0",1,0\n0,0,0,1',
    "TRUE,false,True,WAHR\nFALSE,true,TRUE,FALSE\nFALSE,FALSE,FALSE,TRUE",
    "3 -2 −1 1.0\n8888888888888888888888 1.1e+01 1.000e+00 10\n0 -0.0 4 +1",
    "1\xa00\u202f1 1\n0 1 1\u200b 0\n０ 0 0 １",
    "# a comment\n1 0 1 1 # first\n% another\n0 1 1 0\n0 0 0 1",
    "Parity-check matrix of the [4, 1] code\n\n1 0 1 1\n0 1 1 0\n0 0 0 1",
    "Exercise 1\n1011\n0110\n0001",
    "[4,1] code\n1011\n0110\n0001",
    "Table 1\n1 0 1 1\n0 1 1 0\n0 0 0 1\nSource: lecture notes",
    "Export of 2024-01-05,,,\n1,0,1,1\n0,1,1,0\n0,0,0,1",
    "n = 4\n1 0 1 1\n0 1 1 0\n0 0 0 1",
    "3 4\n1 0 1 1\n0 1 1 0\n0 0 0 1",
    "3 4\n1011\n0110\n0001",
    "r1: 1 0 1 1\nr2: 0 1 1 0\nr3: 0 0 0 1",
    "x1 1 0 1 1\nx2 0 1 1 0\nx3 0 0 0 1",
    "row 1,1,0,1,1\nrow 2,0,1,1,0\nrow 3,0,0,0,1",
    "row 1\t1\t0\t1\t1\nrow 2\t0\t1\t1\t0\nrow 3\t0\t0\t0\t1",
    "(1) 1011\n(2) 0110\n(3) 0001",
    "id,0,1,2,3\nfirst,1,0,1,1\nsecond,0,1,1,0\nthird,0,0,0,1",
    ",p,q,r,s\n7,1,0,1,1\n2,0,1,1,0\n40,0,0,0,1",
    "id,p,q,r,s\n1,1,0,1,1\n2,0,1,1,0\n3,0,0,0,1",
    '"V1" "V2" "V3" "V4"\n"r1" 1 0 1 1\n"r2" 0 1 1 0\n"r3" 0 0 0 1',
    '"V1" "V2" "V3" "V4"\n"1" 1 0 1 1\n"2" 0 1 1 0\n"3" 0 0 0 1',
    "     [,1] [,2] [,3] [,4]\n[1,] 1 0 1 1\n[2,] 0 1 1 0\n[3,] 0 0 0 1",
    "| p | q | r | s |\n|---|---|---|---|\n| 1 | 0 | 1 | 1 |\n| 0 | 1 | 1 | 0 |\n| 0 | 0 | 0 | 1 |",
    "1|0|1|1\n0|1|1|0\n0|0|0|1",
    "| 1 0 1 1 |\n| 0 1 1 0 |\n| 0 0 0 1 |",
    "H =\n\n     1     0     1     1\n     0     1     1     0\n     0     0     0     1\n",
    "H =\n Columns 1 through 3\n 1 0 1\n 0 1 1\n 0 0 0\n Column 4\n 1\n 0\n 1",
    "3×4 Matrix{Int64}:\n 1 0 1 1\n 0 1 1 0\n 0 0 0 1",
    "\\begin{pmatrix}\n1 & 0 & 1 & 1 \\\\\n0 & 1 & 1 & 0 \\\\ 0 & 0 & 0 & 1\n\\end{pmatrix}",
]
BRACKETED = [
    "[1 0 1 1]\n[0 1 1 0]\n[0 0 0 1]",
    "sage: H\n[1 0 1 1]\n[-------]\n[0 1 1 0]\n[0 0 0 1]",
    "matrix(GF(2), [[1,0,1,1],[0,1,1,0],[0,0,0,1]])",
    "H = [1 0 1 1; 0 1 1 0; 0 0 0 1];",
    "H = [1, 0, 1, 1\n     0, 1, 1, 0\n     0, 0, 0, 1]",
    "H = [\n1 0 1 1;\n0 1 1 0;\n0 0 0 1;\n];",
    "Out[3]= {{1, 0, 1, 1}, {0, 1, \n  1, 0}, {0, 0, 0, 1}}",
    "{{1,0,1,1},{0,1,1,0},{0,0,0,1}} // MatrixForm",
    "GF([[1, 0, 1, 1],\n    [0, 1, 1, 0],\n    [0, 0, 0, 1]], order=2)",
    "import numpy as np\nA = np.array([\n [1,0,1,1],\n [0,1,1,0],\n [0,0,0,1],\n], dtype=np.uint8)",
    "((1, 0, 1, 1), (0, 1, 1, 0), (0, 0, 0, 1))",
    "['1011', '0110', '0001']",
    "[1011]\n[0110]\n[0001]",
    "[ [ Z(2)^0, 0*Z(2), Z(2)^0, Z(2)^0 ], [ 0*Z(2), Z(2)^0, Z(2)^0, 0*Z(2) ],\n"
    "  [ 0*Z(2), 0*Z(2), 0*Z(2), Z(2)^0 ] ]",
    *(show(MATRIX.astype(kind)) for show in (str, repr) for kind in (int, "u1", float, bool)),
    str(MATRIX.tolist()),
    str(list(MATRIX)),
    str([list(row) for row in MATRIX]),
    repr(sympy.Matrix(MATRIX)),
    sympy.pretty(sympy.Matrix(MATRIX), use_unicode=True),
]
FRAMES = [
    show(pd.DataFrame(MATRIX, index, columns))
    for show in (pd.DataFrame.to_csv, pd.DataFrame.to_string)
    for index in (None, list("efg"))
    for columns in (None, list("pqrs"))
]


@pytest.mark.parametrize("text", PLAIN + BRACKETED + FRAMES)
def test_forms_of_one_matrix(spell, text):
    assert spell(text) == A


@pytest.mark.parametrize(
    "text",
    [
        "1 0 1 | 1\n0 1 1 | 0\n0 0 0 | 1",
        "101|1\n011|0\n000|1",
        "r1: 101 = 1\nr2: 011 = 0\nr3: 000 = 1",
        "1,0,1 = 1\n0,1,1 = 0\n0,0,0 = 1",
        "1;0;1;=;1\n0;1;1;=;0\n0;0;0;=;1",
        "[1 0 1|1]\n[0 1 1|0]\n[0 0 0|1]",
        "x y z\n1 0 1 | 1\n0 1 1 | 0\n0 0 0 | 1",
        "My system\nX0,X1,X2,B\n1,0,1,1\n0,1,1,0\n0,0,0,1",
        "eq,a,b,c,rhs\nfirst,1,0,1,1\nsecond,0,1,1,0\nthird,0,0,0,1",
        "data,code,parity,b\n1,0,1,1\n0,1,1,0\n0,0,0,1",
        ",,,b\n1,0,1,1\n0,1,1,0\n0,0,0,1",
        "b,x,y,z\n1,1,0,1\n0,0,1,1\n1,0,0,0",
        'eq,x,y,z,b,Remarks\n"two\nlines",1,0,1,1\nmore,0,1,1,0,checked\nlast,0,0,0,1,',
        "A = [[1,0,1],[0,1,1],[0,0,0]]\nb = [1,0,1]",
        "A = [1 0 1; 0 1 1; 0 0 0];\nb = [1; 0; 1];",
        "A =\n1 0 1\n0 1 1\n0 0 0\n\nb =\n1\n0\n1",
    ],
)
def test_marked_b(spell, text):
    assert spell(text) == "101/011/000=101"
    assert spell(text, augmented=True) == spell(text) or text.startswith("b,")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(load, encoding, newline):
    system = load(newline.join(["Größe;ñ;b", "1;0;1", "1;1;0"]).encode(encoding))
    assert (system.A.tolist(), system.b.tolist()) == ([[1, 0], [1, 1]], [1, 0])
    assert system.names == ("Größe", "ñ")


def test_legacy_code_pages(load, spell):
    assert spell("Données\n1\xa00\n1\xa01".encode("cp1252")) == "10/11"
    with pytest.warns(mv.InputWarning, match="--encoding"):
        assert load("é,ü\n1,0".encode("cp1252")).names == ("é", "ü")
    assert load("да,нет\n1,0".encode("cp1251"), encoding="cp1251").names == ("да", "нет")


def test_numpy_wraps_wide_rows(load):
    wide = np.random.default_rng(1).integers(0, 2, (3, 90))
    saved = io.StringIO()
    np.savetxt(saved, wide, header="from savetxt")
    for text in (str(wide), repr(wide), saved.getvalue()):
        assert np.array_equal(load(text).A, wide)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0 1\n0 1\n", "line 2: the row has 2 entries, but line 1 has 3"),
        ("0 1\n0 1 1\n1 0 1\n", "line 2: the row has 3"),
        ("110\n11\n101", "line 2: the row has 2"),
        ("r1 1\nr2 1 0\nr3 0 1", "line 2"),
        ("r1,1,0\nr2,0,1\nr3,,", "line 3"),
        ("1,,1\n0,1,1", "line 1: column 2: the cell is empty"),
        ("x,y,b\n1,0,\n0,1,", "line 1: the header has 3 names"),
        ("x,y,z\n1,,0\n0,,1", "the column 'y' is empty"),
        ("x,y,z\n1,ja,0\n0,nein,1", "line 2: column 2: 'ja'"),
        ("1 0.5\n0 1", "line 1: column 2: '0.5' is not a whole number"),
        ("1 O 1\n0 1 1", "line 1: column 2: 'O'"),
        ("l 0 1\n0 1 1", "line 1: column 1: 'l'"),
        ("O11\n011\n110", "line 1"),
        ("x11\n011\n110", "line 1"),
        ("101ab\n011\n110", "line 1"),
        ("1 0 this row matters most\n0 1\n1 1", "line 2"),
        ("the very first 1 0\nsecond 0 1", "line 2"),
        ("012\n011\n110", "line 1"),
        ("112\n101\n110", "line 1"),
        ("NaN,NaN\n1,0", "line 1: column 1: 'NaN'"),
        ("#N/A,1\n1,0", "line 1: column 1: '#N/A'"),
        ("yes,1\nno,0", "line 1"),
        ("1 1.23457E+11\n0 1", "rounded"),
        ("1\t1,000\n0\t1", "thousands"),
        ("1010\n| 1\n0111 | 0", "line 2"),
        ("1 0\nmore\n0 1", "line 2"),
        ("r1,1,0\nr2,1,1\nTotal,2,1", "line 3: the row 'Total'"),
        ("1 0 | 1\n0 1 1", "line 2"),
        ("[[1, 0], [1]]", "line 1: the row has 1 entry"),
        ("[[1, 0], []]", "an entry is missing"),
        ("[[1, 0],\n [0, 1", "line 2: the matrix is truncated"),
        ("[[[1, 0]], [[0, 1]]]", "deeper"),
        ("[[1, 0], [0, 1]]\n[1, 0]", "line 2: a second array"),
        ("[[1, 0], [1, 1]].T", "'.T' stands outside"),
        ("1 1\n[1 0]\n[0 1]", "line 1"),
        ("[[x, y], [1, 0]]", "line 1"),
        ("A = [[1, 0], [0, 1]]\nb = [1, 0, 1]", "line 2: b has 3 entries, but A has 2 rows"),
        ("GF([[1, 0], [2, 1]], order=3)", "GF(3)"),
        ("matrix(GF(5), [[1, 0], [2, 1]])", "GF(5)"),
        ("  (0, 1)\t1\n  (1, 0)\t1", "sparse"),
        (str(np.eye(50, dtype=int)), "truncated"),
        (repr(pd.DataFrame(np.eye(100, dtype=int))), "truncated"),
        ("1 0 … 1\n0 1 … 0", "truncated"),
        ("{{1, 0, <<5>>}, {0, 1, <<5>>}}", "truncated"),
        ("", "empty"),
        ("hello world", "line 1"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "option", "answers"),
    [
        ("0,1,2\n1,0,1\n0,1,1", "header", {True: "101/011", False: "010/101/011"}),
        ("2,3,5,7\n1,0,1,1\n0,1,1,0", "header", {True: "1011/0110", False: "0111/1011/0110"}),
        ("2 2\n1 0\n1 1", "header", {True: "10/11", False: "00/10/11"}),
        ("1,1,0\n2,0,1\n3,1,1", "labels", {True: "10/01/11", False: "110/001/111"}),
        ("1 0 | 1 1\n0 1 | 1 0", "augmented", {False: "1011/0110"}),
        ("x,y,sum\n1,1,0\n0,1,1", "augmented", {True: "11/01=01", False: "110/011"}),
        ("1 2 0\n-1 -2 0", "format", {"dimacs": "11=1", "dense": "100/100"}),
        ("112\n101", "format", {"dense": "0/1"}),
        ("10 1\n11 0", "format", {"bits": "101/110", "dense": "01/10"}),
        ("2 3 2\n1 1 1\n2 3 1", "format", {"mtx": "100/001", "dense": "010/111/011"}),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(refusal, spell, text, option, answers):
    assert option in refusal(text)
    assert {value: spell(text, **{option: value}) for value in answers} == answers


def test_a_row_that_pandas_could_have_written_as_a_header_gets_a_note(load, spell):
    text = pd.DataFrame([[1, 1], [1, 0]]).to_csv(index=False)
    assert (spell(text), spell(text, header=True)) == ("01/11/10", "11/10")
    assert "--header" in load(text).notes[0]
    for settled in load(text, header=False), load(f"p,q\n{text}"), load("0 1\n1 1"):
        assert settled.notes == ()


def test_b_is_never_guessed(spell):
    assert spell("1 0 1\n0 1 1") == "101/011"
    assert spell("a,b\n1,0\n1,1") == "10/11"
    assert spell("x,b\n1,0\n1,1", augmented=False) == "10/11"


def test_titles_are_not_names(load):
    system = load("Parity check matrix\n1 0 1\n0 1 1")
    assert system.names is None
    assert "line 1, 'Parity check matrix'" in system.notes[0]
