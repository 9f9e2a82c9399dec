"""Rows as lists of indices or as numbers, and entries as triples."""

import pytest

import mod2vqls as mv

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("format", "text", "options"),
    [
        ("indices", "0,2\n1,2", {}),
        ("indices", "# checks\n1 3\n3\t2  # second\n\n", {"base": 1}),
        ("indices", "Checks of a code with n = 3\n0;2;;\n1;2;;", {}),
        ("indices", "n = 3\n0, 2\n1, 2", {}),
        ("indices", "c0: 0 2\nc1: 1 2", {}),
        ("indices", "0: [0, 2]\n1: [1, 2]", {}),
        ("indices", "H = [[0, 2],\n [1,\n 2]]", {}),
        ("indices", "{1, 3}\n{2, 3}", {"base": 1}),
        ("indices", "0 2; 1 2", {}),
        ("indices", ",0,1\n0,0,2.0\n1,1,2.0", {}),
        ("indices", "0,0;2,0\n1,0;2,0", {}),
        ("indices", '"0","2"\n"1","2"', {}),
        ("indices", "first,second\n7,0,2\n8,1,2", {"labels": True}),
        ("triples", "0,0,1\n0,2,1\n1,1,1\n1,2,1", {}),
        ("triples", "1 1 3\n1 3 1.0\n2 2 -1\n2 3 1\n2 1 2", {"base": 1}),
        ("triples", "2 3 4\n0 0 1\n0 2 1\n1 1 1\n1 2 1", {}),
        ("triples", "2 3\n0 0 1\n0 2 1\n1 1 1\n1 2 1", {}),
        ("triples", "[(0, 0), (0, 2), (1, 1), (1, 2)]", {}),
        ("triples", "  (0, 0)\t1\n  (0, 2)\t1\n  (1, 1)\t1\n  (1, 2)\t1", {}),
        (None, "row,col,value\n0,0,1\n0,2,1\n1,1,1\n1,2,1", {}),
        (None, "value,col,row\n1,0,0\n1,2,0\n1,1,1\n1,2,1", {}),
        (None, "# j i\n0 0\n2 0\n1 1\n2 1", {}),
        (None, ",row,col,data\n0,0,0,1\n1,0,2,1\n2,1,1,1\n3,1,2,1", {}),
        (None, "0x5\n0x3", {"columns": 3}),
        (None, "uint8_t rows[2] = {\n 0x05u,\n 0X03u\n};", {"columns": 3}),
        ("hex", "mask\n05\n3h", {"columns": 3}),
        ("integers", "5\n3", {"columns": 3}),
        ("integers", "[0b101, 3.0]", {"columns": 3}),
    ],
)
def test_forms_of_one_matrix(spell, format, text, options):
    assert spell(text, format=format, **options) == "101/011"


def test_sizes_and_b(spell):
    assert spell("0,2\n2,4", format="indices") == "10100/00101"
    assert spell("1\n-\n2", format="indices", base=0, columns=4) == "0100/0000/0010"
    assert spell("[[0], [], [1]]", format="indices") == "10/00/01"
    assert spell("0 2 | 1\n1 = 0", format="indices") == "101/010=10"
    assert spell("0x2 | 1\n0x1 | 0", columns=2) == "10/01=10"
    assert spell(str(2**99 + 1), format="integers", columns=101) == "01" + "0" * 98 + "1"
    assert spell("10\nbeef", format="hex", columns=16) == f"{16:016b}/{0xBEEF:016b}"


@pytest.mark.parametrize(
    ("format", "text"), [("indices", "0 1 1"), ("indices", "0\n\n1"), ("triples", "0 0 1\n0 0 1")]
)
def test_doubts(load, format, text):
    with pytest.warns(mv.InputWarning):
        load(text, format=format)


@pytest.mark.parametrize(
    ("format", "text", "options", "message"),
    [
        ("indices", "1 2\n2 3", {}, "--base"),
        ("indices", "1 2\n0 3", {"base": 1}, "line 2: the index 0"),
        ("indices", "0 2\n-1 3", {}, "line 2: the index -1"),
        ("indices", "0 2\n1 3", {"columns": 3}, "line 2: an index is past the 3 columns"),
        ("indices", "0\n99999999999999", {}, "line 2: an index is past the limit"),
        ("indices", "O 2\n0 1", {}, "line 1: 'O'"),
        ("indices", "about 0,2\n0,1", {}, "line 1: 'about'"),
        ("indices", "NaN,2\n0,1", {}, "line 1: 'NaN'"),
        ("indices", "#DIV/0!,2\n0,1", {}, "line 1: '#DIV/0!'"),
        ("indices", "0,,2\n0,1", {}, "line 1: a cell is empty"),
        ("indices", '0,"1,200"', {}, "thousands"),
        ("indices", "0;1\n2;1 200", {}, "line 2: '1 200'"),
        ("indices", "0 1.5", {}, "whole number"),
        ("indices", "[[0, 1], [2", {}, "truncated"),
        ("indices", "0", {"base": 2}, "base must be"),
        (None, "# mod2vqls indices: 2 x 3, from 0\n0 1", {}, "declares 2"),
        (None, "0 2\n1 2 3", {}, "--format indices"),
        (None, "0 1\n1 0", {"base": 0}, "--format indices, triples"),
        ("triples", "1 1 1\n2 2 1", {}, "--base"),
        ("triples", "0 0 1\n1 1 1\n2 2", {}, "line 3"),
        ("triples", "0 0 1\n99999999999 1 1", {}, "limit"),
        (None, "0x5\n0x3", {}, "--columns (at least 3)"),
        ("hex", "5\n13", {"columns": 3}, "line 2: '13' has 5 bits"),
        ("hex", "fg\nff", {"columns": 8}, "line 1"),
        ("hex", "ff 00\n01 02", {"columns": 16}, "one number"),
        ("hex", "ff", {"columns": 10**12}, "limit"),
        ("integers", "-5", {"columns": 3}, "line 1"),
        ("integers", "011", {"columns": 8}, "binary"),
    ],
)
def test_refusals(refusal, format, text, options, message):
    assert message in refusal(text, format=format, **options)
