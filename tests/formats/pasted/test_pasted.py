"""Matrices as consoles display them, and as code and papers spell them."""

import pytest

import mod2vqls as mv

pytestmark = pytest.mark.filterwarnings("error")

R_BLOCKS = "     [,1] [,2]\n[1,]    1    0\n[2,]    0    1\n     [,3]\n[1,]    1\n[2,]    1\n"
R_TABLE = "     [,1] [,2] [,3]\n[1,]    1    0    1\n[2,]    0    1    1\n"


@pytest.mark.parametrize(
    "text",
    [
        "1\n2 3\n1 0 1\n0 1 1",
        "1\n2 3\n101\n011",
        "1,,\n2,3,\n1,0,1\n0,1,1",
        "2\n1 0 1\n0 1 1",
        " 1 . 1\n . 1 1",
        "gap> Display(m);\n 1 . 1\n . 1 1\ngap> ",
        "1.1\n.11",
        "[1 . 1]\n[. 1 1]",
        "A = \\begin{bmatrix}\n1 & 0 & 1 \\\\\n0 & 1 & 1\n\\end{bmatrix}",
        "$H_1 = \\begin{pmatrix} 1 & 0 & 1 \\\\[2pt] 0 & 1 & 1 \\end{pmatrix}$.",
        "\\begin{equation}\n\\mathbf{H} =\n\\begin{bmatrix}1&0&1\\\\\n0&1&1\\\\\n\\end{bmatrix},\n"
        "\\end{equation}",
        "Bool[1 0 1; 0 1 1]",
        "julia> A = Int8[1 0 1\n 0 1 1]",
        "BitMatrix([1 0 1; 0 1 1])",
        "julia> A = Bool[1 0 1; 0 1 1]\n2×3 Matrix{Bool}:\n 1  0  1\n 0  1  1",
        "2×3 BitMatrix:\n 1  0  1\n 0  1  1",
        "julia> sparse(A)\n2×3 SparseMatrixCSC{Bool, Int64} with 4 stored entries:\n"
        " 1  ⋅  1\n ⋅  1  1",
        "2×3 SparseArrays.SparseMatrixCSC{Float64, Int64} with 4 stored entries:\n"
        " 1.0   ⋅   1.0\n  ⋅   1.0  1.0",
        "> H\n" + R_TABLE + "> ",
        "> H <- matrix(c(1,0,0,1,1,1),\n+   nrow = 2)\n> print(H)\n" + R_TABLE,
        R_BLOCKS,
        "> H\n" + R_BLOCKS,
        '2 x 3 sparse Matrix of class "dgCMatrix"\n\n[1,] 1 . 1\n[2,] . 1 1',
        "H <- matrix(c(1,0,1,\n 0,1,1), nrow=2, byrow=TRUE)",
        "matrix(c(1,0,0,1,1,1), 2, 3)",
        "Matrix(GF(2), 2, 3, [1,0,1, 0,1,1])",
        "> H := Matrix(GF(2), 2, 3, [\n1,0,1,\n0,1,1\n]);",
        "F := GF(2);\nH := Matrix(F, 2, 3, [F | 1,0,1,0,1,1]);",
        "H := Matrix(FiniteField(2), 3, [1,0,1,0,1,1]);",
        "H := KMatrixSpace(GF(2), 2, 3) ! [1,0,1,0,1,1];",
        "sage: H = matrix(GF(2), 2, [1,0,1,0,1,1])",
        "matrix(GF(2), 2, 3, [[1,0,1],\n[0,1,1]])",
        "MatrixSpace(GF(2), 2, 3)([1,0,1,0,1,1])",
        "Matrix(2, 3, [1,0,1,0,1,1])",
        '[3, 2, 2] "Even weight code" Linear Code over GF(2)\nGenerator matrix:\n[1 0 1]\n[0 1 1]',
    ],
)
def test_forms_of_one_matrix(spell, text):
    assert spell(text) == "101/011"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\n1 2\n1 0\n1 2\n0 1", "2 matrices"),
        ("1\n3 3\n1 0 1\n0 1 1", "line 2"),
        ("1 0 .\n0 1 1", "line 1"),
        ("1.1\n1.1", "whole number"),
        ("Matrix(GF(2), 2, 3, [1,0,1,0,1])", "5 entries do not fill a 2 x 3"),
        ("Matrix(GF(2), 3, [1,0,1,0,1,1])", "give both sizes"),
        ("sparse([1, 2], [1, 2], [1, 1])", "triples"),
        ("90×90 SparseMatrixCSC{Bool, Int64} with 90 stored entries:\n⎡⠑⢄⎤", "Matrix(A)"),
        ("3×3 Matrix{Bool}:\n 1 0 1\n 0 1 1", "line 1: the matrix is not 3 x 3"),
        ("1×2 BitMatrix:\n 1 0\njulia> B\n1×2 BitMatrix:\n 0 1", "line 3"),
        (R_BLOCKS.replace("[,3]", "[,4]"), "line 4"),
        ("\\begin{bmatrix}1&0\\end{bmatrix}\n\\begin{bmatrix}1&1\\end{bmatrix}", "second matrix"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


def test_a_published_matrix_under_a_count_and_a_size(codes):
    system = mv.read(codes / "aes_mixcolumns.txt")
    assert (system.A.shape, mv.rank(system)) == ((32, 32), 32)
