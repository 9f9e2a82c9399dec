"""The arguments of `read`, and the commands' side of reading and writing."""

import gzip
import io
import subprocess
import sys

import numpy as np
import pytest

import mod2vqls as mv

TEXT = "1 0\n0 1\n1 1\n"


@pytest.mark.parametrize("rhs", ["110", "1 1 0", "1,1,0", "[1, 1, 0]", "1;1;0", [1, 1, 0]])
def test_rhs_as_bits(spell, rhs):
    assert spell(TEXT, rhs) == "10/01/11=110"


@pytest.mark.parametrize(
    "content",
    [
        b"110\n",
        b"1\r\n1\r\n0",
        b"b\nTRUE\nTRUE\nFALSE",
        b"1,0\n1,0\n0,0\n",
        b"1,0;1,0;0,0",
        b"3\n11\n10",
        b",0\n0,1\n1,1\n2,0\n",
        b"0    1\n1    1\n2    0\ndtype: int64",
        b"array([1, 1,\n       0], dtype=uint8)",
        b"[1 1\n 0]",
        b"(1, 1, 0)",
        b"b = [1 1 0]'",
        b"b = 110",
        b"b = 1 1 0",
        b"%%MatrixMarket matrix array integer general\n3 1\n1\n1\n0\n",
        b"%%MatrixMarket matrix coordinate pattern general\n1 3 2\n1 1\n1 2\n",
        gzip.compress("1\t1\t0".encode("utf-16"), mtime=0),  # the bytes become the test's name
    ],
)
def test_rhs_as_a_file(spell, tmp_path, content):
    (tmp_path / "b").write_bytes(content)
    assert spell(TEXT, str(tmp_path / "b")) == "10/01/11=110"


def test_rhs_as_npy(spell, tmp_path):
    np.save(tmp_path / "b.npy", [1, 1, 0])
    assert spell(TEXT, tmp_path / "b.npy") == "10/01/11=110"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rhs": "1101"}, "b has 4 entries, but A has 3 rows"),
        ({"rhs": "120"}, "'2'"),
        ({"rhs": "1,0.5,0"}, "not a whole number"),
        ({"rhs": "missing.txt"}, "'missing.txt' is neither bits nor a file"),
        ({"format": "yaml"}, "format must be one of"),
        ({"format": "npz"}, "damaged"),
        ({"encoding": "klingon"}, "unknown"),
        ({"sheet": "one"}, "workbooks"),
    ],
)
def test_bad_options(refusal, options, message):
    assert message in refusal(TEXT, **options)


def test_labels_leave_no_entries(refusal):
    assert "line 1: the row has a label and b" in refusal("0|0", labels=True)


def test_unreadable_paths(tmp_path):
    for path in (tmp_path, tmp_path / "missing"):
        with pytest.raises(mv.InputError, match="cannot read"):
            mv.read(path)


@pytest.mark.parametrize("text", [TEXT, "3 2 M\n1 1 1\n2 2 1\n3 1 1\n3 2 1\n0 0 0"])
def test_transpose_comes_first(spell, text):
    assert spell(text, augmented=True) == "1/0/1=011"
    assert spell(text, "10", transpose=True) == "101/011=10"
    assert spell(text, transpose=True, augmented=True) == "10/01=11"


def test_replacing_b_is_noted(load):
    assert "replaces" in load("x1 2 0", "0").notes[0]
    assert "left out the file's b" in load("x1 2 0", transpose=True).notes[0]


def test_convert_from_standard_input(cli, monkeypatch):
    piped = io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode())))
    monkeypatch.setattr(sys, "stdin", piped)
    code, out, err = cli("convert", "-", "--rhs", "110", "--to", "dimacs")
    assert (code, out) == (0, "p cnf 2 3\nx1 0\nx2 0\nx-1 2 0\n")
    assert "dense text: 3 x 2" in err


def test_convert_never_drops_b_unasked(cli, tmp_path):
    source, target = tmp_path / "in.txt", tmp_path / "out.sms"
    source.write_text("1 0 | 1\n")
    code, _, err = cli("convert", source, target)
    assert (code, target.exists()) == (2, False)
    assert "--join-b" in err
    assert cli("convert", source, "--join-b", target)[0] == 0
    assert target.read_text() == "1 3 M\n1 1 1\n1 3 1\n0 0 0\n"
    assert cli("convert", source, "-o", target, "--drop-b")[0] == 0
    assert target.read_text() == "1 2 M\n1 1 1\n0 0 0\n"


def test_a_title_cannot_command_the_terminal(cli, tmp_path):
    (tmp_path / "in").write_text("Title \x1b[2J here\n1 0\n")
    code, _, err = cli("convert", tmp_path / "in", "--to", "bits")
    assert code == 0
    assert "\x1b" not in err


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("from mod2vqls.cli import main; main(['convert', '--help'])", "numpy"),
        ("import mod2vqls; mod2vqls.read('-')", "scipy numba pandas openpyxl"),
        ("import mod2vqls; mod2vqls.read('-', format='dimacs')", "numba"),
    ],
)
def test_imports_only_what_it_needs(statement, unwanted):
    check = f"import sys; {statement}; sys.exit(any(m in sys.modules for m in {unwanted.split()}))"
    done = subprocess.run([sys.executable, "-c", check], input=b"1 0\n", capture_output=True)
    assert done.returncode == 0, done.stderr
