"""DIMACS files, against the truth tables of their clauses."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import brute_force, dense

import mod2vqls as mv

LITERALS = st.lists(st.sampled_from([1, 2, 3, 4, -1, -2, -3, -4]), min_size=1, max_size=4)


@st.composite
def formulas(draw):
    """Pairs (is an XOR line, literals), with some XORs spelled out as clauses."""
    formula = draw(st.lists(st.tuples(st.booleans(), LITERALS), max_size=3))
    for variables in draw(st.lists(st.sets(st.integers(1, 4), min_size=1), max_size=2)):
        parity = draw(st.integers(0, 1))
        for signs in product((1, -1), repeat=len(variables)):
            if signs.count(-1) % 2 == parity:
                literals = [sign * v for sign, v in zip(signs, variables, strict=True)]
                formula += [(False, draw(st.permutations(literals)))] * draw(st.integers(1, 2))
    return draw(st.permutations(formula))


def holds(x, is_xor, literals):
    true = sum(x[abs(literal) - 1] == (literal > 0) for literal in literals)
    return true % 2 if is_xor else true > 0


@given(formulas())
def test_solutions_are_the_models(load, formula):
    lines = [f"{'x' * is_xor}{' '.join(map(str, literals))} 0" for is_xor, literals in formula]
    system = load("\n".join([f"p cnf 4 {len(lines)}", *lines]), xor_only=True)
    points = product((0, 1), repeat=4)
    models = {"".join(map(str, x)) for x in points if all(holds(x, *c) for c in formula)}
    solutions = brute_force(dense(system.A), system.b)
    assert models <= solutions
    assert models == solutions or "left out" in system.notes[-1]


@pytest.mark.parametrize(
    ("text", "system"),
    [
        ("x1 2 3 0", "111=1"),
        ("x1 2 0\nx-2 3 0\n-1 0", "110/011/100=100"),
        ("p cnf 3 1\nx1 2 0", "110=1"),
        ("c hi\nP CNF 2 2\nX 1 -2 0 c why\nx-1 -2 2 0\n", "11/10=01"),
        ("My formula\np cnf 2 1\nx1 2 0", "11=1"),
        ("p,cnf,2,1\nx1,2,0,", "11=1"),
        ("p cnf 2 2\n1 2\n0\n-1 -2 0\n%\n0\n", "11=1"),
        ("p cnf 2 2\n1 -2 0 -1 2 0\n0\n", "11=0"),
        ("p cnf 1 2\n1 0\n0\n", "1/0=11"),
    ],
)
def test_forms(spell, text, system):
    assert spell(text) == system


def test_more_clauses_than_declared(spell):
    with pytest.warns(mv.InputWarning, match="declares 1 clause, but has 2"):
        assert spell("p cnf 2 1\nx1 2 0\n1 0") == "11/10=11"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 2 2\nx1 2 0\n1 2 0", "line 3: the file is not linear: it has 1 ordinary clause"),
        ("p cnf 2 2\n1 2 0\n1 2 0", "2 ordinary clauses"),
        ("p cnf 2 2\nx1 2 0\n", "line 2: the file ends after 1 of its 2 clauses"),
        ("p cnf 2 1\nx1 2", "line 2: the last clause has no closing 0"),
        ("p cnf 2 2\nx1 2\nx1 0", "line 2: the clause has no closing 0"),
        ("p cnf 2 1\nx1 3 0", "line 2: a variable is past the declared 2"),
        ("p cnf 2 2\nx1 2 0\nb 1 2 0 1", "line 3: unknown kind of line"),
        ("p cnf 2 2\nx1 2 0\n0\n1 0", "line 3: a 0 closes no clause"),
        ("p wcnf 2 1\n5 1 0", "line 1: expected 'p cnf"),
        ("x1 2 0\nx3 99999999999 0", "line 2: a variable is past the limit"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text)
