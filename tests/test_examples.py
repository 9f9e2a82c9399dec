"""Every example runs, and what it prints agrees with an independent answer."""

import ast
import random
import re
import runpy
import sys
import zlib
from pathlib import Path

import galois
import matplotlib.image
import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    def run_example(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    return run_example


def test_xor_sat(run):
    satisfiable, unsatisfiable = run("xor_sat.py").splitlines()
    assert satisfiable.split(" by ")[1] in ("-1 2 -3 4 -5 -6", "1 -2 -3 -4 -5 -6")
    assert "unsatisfiable, since clauses [1, 2, 3, 5]" in unsatisfiable


def test_field_inverse(run):
    inverses = re.findall(r"1 / (\w+) = (\w+) \((\w+)", run("field_inverse.py"))
    assert inverses[0] == ("0x53", "0xca", "rotations")
    a, x = (galois.Poly.Int(int(text, 16)) for text in inverses[1][:2])
    assert (a * x) % galois.Poly.Degrees([163, 7, 6, 3, 0]) == 1
    assert inverses[1][2] == "adaptive"


def test_syndrome(run):
    def syndrome(word):
        total = 0
        for position, bit in enumerate(word, 1):
            total ^= position * int(bit)
        return total

    out = run("syndrome.py")
    assert [syndrome(word) for word in re.findall(r"so has (\d+)", out)] == [6] * 4
    codewords = set(out.split("codewords:")[1].split())
    assert [syndrome(word) for word in codewords] == [0] * 16


def test_lights_out(run, tmp_path):
    assert "4 solutions" in run("lights_out.py")  # The 5 x 5 game has nullity 2.
    assert matplotlib.image.imread(tmp_path / "lights_out.png").std() > 0.1


def test_crc32(run):
    message = ast.literal_eval(run("crc32.py").split(" has ")[0])
    assert zlib.crc32(message) == 0xDEADBEEF
    assert (message[:9], message[13:]) == (b"any text ", b" and any more")


def test_shift_register(run):
    chance = random.Random(1)
    secret, flips = chance.getrandbits(24), sum(chance.random() < 0.2 for _ in range(600))
    assert f"{secret:#x} explains all but {flips} of" in run("shift_register.py")


def test_mersenne_twister(run):
    generator = random.Random(1)
    expected = [str(generator.getrandbits(32)) for _ in range(2603)][-3:]
    assert run("mersenne_twister.py").split()[-3:] == expected


@pytest.mark.parametrize(
    ("name", "pictures", "words"),
    [
        ("from_the_paper_to_factoring", 4, "87463 = 149 * 587"),
        ("build_on_the_paper", 3, "solves: True"),
    ],
)
def test_notebook(tmp_path, monkeypatch, name, pictures, words):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(EXAMPLES / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) >= pictures
    assert any(words in output.get("text", "") for output in outputs)


def test_postselect(run, tmp_path):
    for line in run("postselect.py", "gaps.png", "6000").splitlines()[1:]:  # Not `fast`.
        failures = [int(count) for count in re.findall(r"\d+", line)]
        assert failures[0] > 10 and failures[-1] < failures[0] / 2
    assert matplotlib.image.imread(tmp_path / "gaps.png").std() > 0.05


def test_bicycle(run, tmp_path):
    lines = run("bicycle.py", "rates.png", "2000").splitlines()
    bp_osd, fast, thorough = (sum(map(int, re.findall(r"(\d+)[],]", line[15:]))) for line in lines)
    assert bp_osd > fast > thorough > 0
    assert matplotlib.image.imread(tmp_path / "rates.png").std() > 0.05
