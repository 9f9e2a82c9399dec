"""What differs on other machines, as far as this one can play them. `tour.py` goes there."""

import io
import json
import os
import subprocess
import sys
from importlib.metadata import requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import mod2vqls as mv
from mod2vqls.cli import main
from mod2vqls.support import parallel

PAPER = str(Path(__file__).parents[2] / "examples" / "paper.txt")
WITHOUT_STIM = """
import json, sys
sys.modules["stim"] = None
from mod2vqls.cli import main
print([int(main(words)) for words in json.loads(sys.argv[1])])
"""


@pytest.mark.parametrize(
    ("system", "machine", "wanted"),
    [
        ("linux", "aarch64", False),
        ("linux", "x86_64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
    ],
)
def test_stim_is_required_wherever_it_has_a_wheel(system, machine, wanted):
    (stim,) = (each for each in map(Requirement, requires("mod2vqls")) if each.name == "stim")
    assert stim.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == wanted


def test_without_stim_only_what_needs_it_fails(ibm, ionq, tmp_path):
    (circuit := tmp_path / "c.stim").write_text("X_ERROR(0.1) 0\nM 0\nDETECTOR rec[-1]\n")
    solve = ["solve", PAPER, "--method", "adaptive", "--seed", "1", "--backend"]
    works = [
        ["backends"],
        *([*solve, name] for name in ("aer", "ibm:ibm_torino", "ionq:simulator")),
    ]
    fails = [[*solve, "noisy:0.01"], [*solve, "fake:manila"], ["info", str(circuit)]]
    command = [sys.executable, "-c", WITHOUT_STIM, json.dumps(works + fails)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.endswith(f"{[0] * len(works) + [2] * len(fails)}\n"), done.stderr
    assert done.stdout.count("missing: pip install stim") == 2
    assert done.stderr.count("needs Stim: pip install stim") == len(fails)


@pytest.fixture
def piped(monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(held := io.BytesIO(), "cp1252"))
        assert main([*map(str, words)]) == 0
        assert "warning" not in capsys.readouterr().err
        return held.getvalue().decode("cp1252")

    return run


def test_a_legacy_pipe_loses_no_answer(piped, tmp_path):
    (path := tmp_path / "greek.txt").write_text("α + é = 1\né = 0\n", encoding="utf-8")
    assert r"é = 0, \u03b1 = 1" in piped("solve", path, "--method", "gauss")
    assert json.loads(piped("solve", path, "--method", "gauss", "--json"))["names"] == ["é", "α"]


def test_a_circuit_is_drawn_there_in_ascii_with_its_columns_in_line(piped, cli):
    words = "circuit", PAPER, "--method", "brickwork", "--start"
    usual, drawn = cli(*words)[1].splitlines(), piped(*words)
    assert drawn.isascii()
    assert "?" not in drawn
    assert "| Ry(pi/2)|-*-|" in drawn
    assert [*map(len, drawn.splitlines())] == [*map(len, usual)]


def test_the_null_device_is_an_output_though_it_lies_in_no_folder(cli, monkeypatch):
    monkeypatch.setattr(os.path, "isdir", lambda _: False)
    assert cli("convert", PAPER, os.devnull, "--to", "json")[0] == 0


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    counts = []

    class Pool:
        def __init__(self, count, **_):
            counts.append(count)

        def submit(self, _):
            pass

    monkeypatch.setattr(parallel, "ProcessPoolExecutor", Pool)
    monkeypatch.setattr(parallel, "sys", type("Windows", (), {"platform": "win32"}))
    with pytest.warns(mv.SolverWarning, match="Windows allows 61"):
        parallel.local_processes(62)
    assert counts == [61]
