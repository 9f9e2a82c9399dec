"""No command writes, in silence, something else than a file's ending names."""

import numpy as np
import pytest
import stim

import mod2vqls as mv


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "A.txt").write_text("110|1\n011|0\n")
    (tmp_path / "s.01").write_text("10\n11\n")
    return tmp_path


@pytest.mark.parametrize(
    ("command", "endings"),
    [
        ("decode A.txt --in s.01 --out", "csv npy json mtx png qasm xlsx 01.gz"),
        ("convert A.txt", "b8 hits png qasm xlsx"),
        ("rref A.txt -o", "b8 png xlsx"),
        ("factor 8051 --save-matrix", "b8 png"),
        ("circuit A.txt -o", "txt b8 json png.gz"),
        ("solve A.txt --plot", "csv qasm png.gz"),
        ("lightest A.txt --plot", "csv"),
        ("nearest A.txt --method local --circuit", "csv"),
    ],
)
def test_an_ending_that_cannot_be_honoured_is_refused(cli, here, command, endings):
    for ending in endings.split():
        code, out, _ = cli(*command.split(), f"out.{ending}")
        assert (code, out) == (2, "") and not (here / f"out.{ending}").exists()


@pytest.mark.parametrize("name", ["x.txt", "x.bits", "x.out", "x"])
def test_decoded_lines_of_bits_are_a_matrix_file(cli, name):
    assert cli("decode", "A.txt", "--in", "s.01", "--out", name)[0] == 0
    assert mv.read(name).A.tolist() == [[1, 0, 0], [0, 1, 0]]


def test_a_named_format_wins_over_the_ending_with_a_warning(cli, here):
    errors = cli("decode", "A.txt", "--in", "s.01", "--out", "x.r8", "--out-format", "b8")[2]
    assert "warning: x.r8 is named like Stim's r8" in errors
    written = stim.read_shot_data_file(path="x.r8", format="b8", num_measurements=3)
    assert np.array_equal(written, [[1, 0, 0], [0, 1, 0]])
    assert "named like JSON" in cli("convert", "A.txt", "B.json.gz", "--to", "mtx")[2]
    assert "named like" not in cli("convert", "A.txt", "B.txt", "--to", "mtx")[2]


def test_a_new_state_file_of_a_misleading_name_gets_a_warning(cli):
    assert "named like dense text (CSV)" in cli("solve", "A.txt", "--journal", "paid.csv")[2]
    assert "named like" not in cli("solve", "A.txt", "--journal", "paid.csv")[2]
    assert "named like" not in cli("solve", "A.txt", "--journal", "paid.jsonl")[2]
