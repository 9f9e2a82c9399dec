import json
import subprocess
import sys
import time
from math import prod

import pytest
import reference
import scipy.io

import mod2vqls as mv


def test_factors_go_to_standard_output(cli):
    assert cli("factor", "1", "000", "008") == (
        0,
        "1000008 = 2^3 * 3^2 * 17 * 19 * 43\n",
        "trial division: 2, 3, 17, 19, 43\n",
    )


def test_json(cli):
    code, out, _ = cli("factor", "87,463", "--method", "rotations", "--seed", 3, "--json")
    record = json.loads(out)
    assert (code, record["n"], record["factors"]) == (0, "87463", ["149", "587"])
    assert (record["method"], record["seed"]) == ("rotations", 3)
    assert record["cols"] > record["rows"] > 0
    assert record["shots"] == 1024 * record["executions"] > 0
    assert json.loads(cli("factor", 1, "--json")[1])["factors"] == []


def test_explain_uses_the_matrix_for_a_small_number(cli):
    code, out, _ = cli("factor", 8051, "--explain", "--seed", 1)
    assert code == 0
    for part in ("90^2 = 7^2", "Matrix", "Kernel vector", "congruence", "gcd(", "= 83 * 97"):
        assert part in out


def test_the_saved_matrix_is_the_one_solved(cli, balanced, tmp_path):
    n, path = prod(balanced(28)), tmp_path / "matrix.mtx"
    assert cli("factor", n, "--save-matrix", path)[0] == 0
    saved = reference.dense(scipy.io.mmread(path))
    assert (saved == mv.factor(n, matrix_only=True).matrix.toarray()).all()


def test_a_method_that_fails_says_so_and_still_saves(cli, balanced, tmp_path):
    path = tmp_path / "matrix.mtx"
    flags = "--method", "rotations", "--max-executions", 3, "--save-matrix", path
    code, out, err = cli("factor", prod(balanced(20)), *flags)
    assert (code, out) == (4, "")
    assert "rotations found no kernel vector" in err
    assert path.exists()


@pytest.mark.parametrize(
    "argv",
    [
        ["0"],
        ["-15"],
        ["fifteen"],
        ["15", "--workers", "0"],
        ["15", "--method", "gaus"],
        ["15", "--save-matrix", "no/such/folder/matrix.mtx"],
        ["15", "--save-matrix", "same.mtx", "--relations", "same.mtx"],
    ],
)
def test_bad_input_is_one_line(cli, argv):
    code, out, err = cli("factor", *argv)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("error: ")


def test_workers_of_a_new_process_find_the_same_relations(cli, balanced, tmp_path):
    p, q = balanced(50)
    flags = "factor", str(p * q), "--relations"
    assert cli(*flags, tmp_path / "alone")[0] == 0
    argv = sys.executable, "-m", "mod2vqls", *flags, tmp_path / "shared", "--workers", "2"
    assert subprocess.check_output(argv, text=True) == f"{p * q} = {p} * {q}\n"
    assert (tmp_path / "shared").read_bytes() == (tmp_path / "alone").read_bytes()


@pytest.mark.parametrize("flags", [[], ["--workers", "2"]])
def test_a_killed_run_resumes_by_itself(cli, balanced, tmp_path, monkeypatch, flags):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    p, q = balanced(62)
    argv = sys.executable, "-m", "mod2vqls", "factor", str(p * q), *flags
    with subprocess.Popen(argv, stdout=subprocess.PIPE) as process:
        while not any(path.stat().st_size > 100_000 for path in tmp_path.rglob("*.jsonl")):
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
        assert process.communicate(timeout=60)[0] == b""  # A surviving worker would hold the pipe.
    code, out, err = cli("factor", p * q, "--workers", 2)
    assert (code, out) == (0, f"{p * q} = {p} * {q}\n")
    assert "resumed with" in err
    assert not list((tmp_path / "mod2vqls").iterdir())
