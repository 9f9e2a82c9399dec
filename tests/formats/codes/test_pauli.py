import numpy as np
import pytest
import stim

import mod2vqls as mv


@pytest.mark.parametrize(
    "text",
    [
        "XZ\nYI",
        "+XZ\n-Y_",
        "+iXZ\n- YI  # the second",
        "X Z\nY I",
        "X,Z\nY,I",
        "X⊗Z\nY⊗I",
        "XZ, YI",
        "Stabilizers of a [[2,0]] code over GF(4)\nXZ\nYI",
        "name,stabilizer\ng1,XZ\ng2,YI",
        '"name","stabilizer"\n"g1","XZ"\n"g2","YI"',
        "S1: XZ\nS2: YI",
        "g1 = XZ\ng2 = -YI",
        'generators = [\n  "XZ",\n  "YI",\n]',
        repr([stim.PauliString("XZ"), stim.PauliString("YI")]),
    ],
)
def test_forms_of_two_strings(spell, text):
    assert spell(text) == "1001/1010"


def test_lower_case_needs_the_format(spell):
    assert spell("xz\nyi", format="pauli") == "1001/1010"


def test_names_and_equations_in_the_same_letters_are_not_strings(spell):
    assert spell("X Y Z\n1 0 1") == spell("X,Y,Z\nTRUE,FALSE,TRUE") == "101"
    assert spell("X = Z") == "11=0"


def test_stim_reads_what_is_written(tmp_path):
    A = np.random.default_rng(0).integers(0, 2, (5, 14))
    mv.write(tmp_path / "a.pauli", A)
    strings = map(stim.PauliString, (tmp_path / "a.pauli").read_text().split())
    assert np.array_equal([np.concatenate(string.to_numpy()) for string in strings], A)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XZ\nXZZ", "line 2: the string has 3"),
        ("XQZ\nXZZ", "line 1"),
        ("g1,unknown\ng2,XZ", "line 1"),
        ("XZ ZZ\nXX XX", "one string"),
    ],
)
def test_refusals(refusal, text, message):
    assert message in refusal(text, format="pauli")


@pytest.mark.parametrize(
    "text",
    [
        "[[4,2,2]] quantum code over GF(2^2)\n\n   [1 1 1 1|0 0 0 0]\n   [0 0 0 0|1 1 1 1]",
        "1 1 1 1 | 0 0 0 0\n0 0 0 0 | 1 1 1 1",
        "1111|0000\n0000|1111",
        "1 1 1 1 | 0 0 0 0 | 1\n0 0 0 0 | 1 1 1 1 | 0",
    ],
)
@pytest.mark.parametrize("flag", ["stabilizers", "gauges"])
def test_a_bar_may_part_x_from_z(load, text, flag):
    assert load(text, **{flag: True}).A.tolist() == mv.stabilizer_code(["XXXX", "ZZZZ"]).A.tolist()
