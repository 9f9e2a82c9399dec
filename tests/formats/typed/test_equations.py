import pytest


@pytest.mark.parametrize(
    "text",
    [
        "x0 + x2 = 1\nx1 + x2 = 0",
        "x2+x0=1;x1=x2",
        "a ^ c ^ 1 = 0\nb ^ c == 0",
        "a ⊕ c = true, b XOR c = 0",
        "My puzzle\n(1) x[1] + x[10] ≡ 1 (mod 2)\n(2) x[2] + x[10] ≡ 0 (mod 2)",
        "eq1: 3*x + 2y - z = -1  # odd factors stay\neq2: -y + z + x + x = 4",
        "~a xor c = 0\n1. b + c = 0.0",
        "x₁ + x₁₀ = 1\nx₂ + x₁₀ = 0",
        "x_{1} + x_{3} = 1,0\nx_{2} + x_{3} = 0,0",
        '"größe + zahl = 1",,\n"höhe + zahl = 0",,',
        "variables: z, y, x\nz + x = 1\ny + x = 0",
    ],
)
def test_forms_of_one_system(spell, text):
    assert spell(text) == "101/011=10"


def test_names_are_in_natural_order(load):
    assert load("x10 + x2 = y\nx1 = 1").names == ("x1", "x2", "x10", "y")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x + y = 1\nx*y = 0", "line 2: 'x*y' is not a linear term"),
        ("x & y = 1", "not a linear term"),
        ("x^2 + y = 1", "power"),
        ("x² + y = 1", "not a linear term"),
        ("x + y\nx + z = 1", "line 1: expected an equation"),
        ("x + y = 1\nx + = 1", "line 2: a term is missing"),
        ("x + y = 1\nx + y != 1", "line 2"),
        ("x + y = 1\nx = y = 1", "line 2"),
        ("x + y = 0.5", "not a whole number"),
        ("x + y = 1 (mod 3)", "GF(3)"),
        ("x1 + x2 = 1\nX1 = 0", "differ only in case"),
        ("variables: a b\na + c = 1", "line 2: 'c' is not among"),
        ("x1 + ... + x9 = 1", "line 1"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
