"""`convert` replaces a file that it reads only if nothing is lost."""

import os

import pytest

import mod2vqls as mv

SYSTEM = "1 0 | 1\n1 1 | 0\n"


@pytest.fixture(params=["same", "dotted", "symlink", "hard link"])
def names(request, tmp_path):
    """Two names of one file."""
    path, other = tmp_path / "a.txt", tmp_path / "other.txt"
    path.touch()
    if "link" in request.param:
        (os.symlink if request.param == "symlink" else os.link)(path, other)
        return path, other
    return path, path if request.param == "same" else f"{tmp_path}/../{tmp_path.name}/a.txt"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (SYSTEM, ["--drop-b"]),
        (SYSTEM, ["--transpose"]),
        (SYSTEM, ["--rhs", "01"]),
        ("# measured on Monday\n" + SYSTEM, []),
        ("My system\n" + SYSTEM, []),
        ("1 0\n3 1\n", ["--format", "dense"]),
        ("p q\n1 0\n", ["--to", "bits"]),
        ("p cnf 2 2\nx1 2 0\n1 2 0\n", ["--xor-only"]),
        ("error(0.1) D0\n", []),
        ("error(0.1) D0\ndetector(1, 2) D0\n", ["--to", "dem"]),
    ],
)
def test_a_loss_is_refused(cli, names, text, flags):
    names[0].write_text(text)
    code, _, err = cli("convert", *names, *flags)
    assert (code, names[0].read_text()) == (2, text)
    assert "OUT and FILE" in err


@pytest.mark.parametrize("text", [SYSTEM, "p,q,b\n1,0,1\n1,1,0\n", "p = 1\np ^ q = 0\n"])
def test_a_conversion_that_loses_nothing_is_done(cli, names, text):
    names[0].write_text(text)
    assert cli("convert", *names, "--to", "mtx")[0] == 0
    system = mv.read(names[1])
    assert (system.format, system.A.toarray().tolist(), system.b.tolist()) == (
        "mtx",
        [[1, 0], [1, 1]],
        [1, 0],
    )


def test_the_right_hand_side_is_never_replaced(cli, names, tmp_path):
    names[0].write_text("1\n0\n")
    (tmp_path / "A").write_text("1 0\n1 1\n")
    code, _, err = cli("convert", tmp_path / "A", names[1], "--rhs", names[0])
    assert (code, names[0].read_text()) == (2, "1\n0\n")
    assert "OUT and --rhs" in err
