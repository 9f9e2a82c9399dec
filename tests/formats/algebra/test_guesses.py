"""Numbers, truth values, products and second spellings never become unknowns in silence."""

import pytest

import mod2vqls as mv

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "text",
    [
        "a ^ c = 0x1\nb ^ c = 0X00",
        "x1 ^ x3 ^ 0x1 = 0\nx2 ^ x3 = 0b0",
        "x1 + x3 = 0x1\nx2 + x3 = 0x0",
        "1x1 + 0x2 + 1x3 = 1\n0x1 + 1x2 + 1x3 = 0",
        "1x + 0y + 1z = 1\n0x + 1y + 1z = 0",
        "3a + 2b + c = 1\n4a + b + 5c = 0",
        "a ^ c = 3 (mod 2)\nb ^ c = 0x2a mod 2",
        "# modulo 2\na + c = 3\nb + c = 2",
        "x1 + x(3) + 1\nx(2) + x3",
        "c made by Bosphorus\nx(0) + x(2) + 1\nx(1) + x(2)\n",
        "Polynomials\na + c + 1,\nb + c",
        "[a + c + 1, b + c]",
        "x, y, z\nx ^ z ^ 1\ny xor z",
        "\\begin{align*}\nx_1 + x_3 &= 1 \\\\\nx_2 + x_3 &= 0\n\\end{align*}",
        "$$\\begin{cases} x_1 \\oplus x_3 &\\equiv 1 \\pmod{2}, \\\\ x_2 \\oplus x_3 &= 0."
        "\\end{cases}$$",
        "\\left\\{\\begin{array}{rcl}\na + c &=& 1 \\\\\nb + c &=& 0\n\\end{array}\\right.",
        "variables: T F x1x2\nT + x1x2 = 1\nF = x1x2",
        "variables: x_1 x1 ff\nx_1 + ff = 1\nx1 = ff",
        "R + T = 1\nS = T",
        "D + F = 1\nE = F",
        "r1c1 + r2c1 = 1\nr1c2 = r2c1",
        "x1_2 + x21 = 1\nx12 = x21",
        "a1 + b0 = 1\na2 = b0",
        "alice + carol = 1\nbob = carol",
    ],
)
def test_forms_of_one_system(spell, text):
    assert spell(text) == "101/011=10"


def test_lone_terms(load, spell):
    assert (spell("a = 0x1"), load("a = 0x1").names) == ("1=1", ("a",))
    assert spell("x1\nx1 + x2 + 1\n1") == "10/11/00=011"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("k = 37dc", "line 1: '37dc' may be hexadecimal"),
        ("a ^ b = 2a", "hexadecimal"),
        ("a ^ b ^ 1F = 0", "hexadecimal"),
        ("k = 1Bh", "hexadecimal"),
        ("p = 1\np ^ q = ff", "line 2: 'ff' may be hexadecimal"),
        ("k = DEADBEEF", "hexadecimal"),
        ("k = a3f0", "hexadecimal"),
        ("k = 0x1g", "not hexadecimal"),
        ("a ^ b = 2\na ^ b = 4", "--words"),
        ("a ^ b = 0x2a", "--words"),
        ("k = 0b10", "--words"),
        ("a ^ 5 = b", "--words"),
        ("a = 7\na xor b = 1", "line 1: '7' is not a bit"),
        ("x1x2 + x3 = 1", "'x1x2' may be a product"),
        ("x_1x_2 + x_3 = 1", "product"),
        ("x(1)x(2) + 1", "product"),
        ("a1b1 + a2 = 1", "product"),
        ("x + y = 1\nxy + z = 0", "line 2: 'xy' may be a product"),
        ("x1*x2 + x3 + 1", "non-linear"),
        ("x(1)*x(2)\nx(1) + 1", "non-linear"),
        ("p + q = T\nq = F", "line 1: 'T' may be a truth value"),
        ("P + Q = T", "truth value"),
        ("p + q = t\nq = f", "truth value"),
        ("p + q = yes", "truth value"),
        ("p + q + T = 0\nq + F = 0", "truth value"),
        ("x_1 + x2 = 1\nx1 = 0", "line 2: 'x1' and 'x_1' may be two spellings"),
        *(
            (f"x1 + y = 1\n{name} = 0", "spellings")
            for name in ("x[1]", "x_{1}", "x₁", "x01", "х1")
        ),
        ("carry_in + y = 1\ncarryin = 0", "spellings"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    "text",
    [
        "x + y = 2",
        "xy + z = 1",
        "ab + cd = 1",
        "x1y1 + x2y2 = 1",
        "p ^ q = a7",
        "x + y = O",
        "x1 + 0x2 = 1",
        "p + T = 1",
    ],
)
def test_lesser_doubts_are_warnings(load, text):
    with pytest.warns(mv.InputWarning, match="line 1"):
        load(text)
