"""Objects pickled by the release dd13ba8 still load and work."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from reference import bits, proves_inconsistent, times

import mod2vqls as mv

SAMPLE = Path(__file__).parent / "stored" / "objects-dd13ba8.pickle"
A, B = bits("1011/1100/0110"), bits("101")


@pytest.fixture(scope="module")
def stored():
    return pickle.loads(SAMPLE.read_bytes())


def test_they_load_before_anything_is_imported():
    script = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", script, SAMPLE], check=True)


def test_systems(stored):
    assert stored["system"].names == ("a", "b", "c", "d")
    assert stored["sparse system"].notes == ("a note",)
    for system in stored["system"], stored["sparse system"]:
        assert type(system) is mv.System and repr(system)
        assert np.array_equal(times(A, mv.solve(system, seed=1).x), B)


def test_methods(stored):
    adaptive, gauss, brickwork, wiedemann = stored["methods"]
    assert adaptive == mv.Adaptive(shots=3)
    assert (gauss, wiedemann) == (mv.Gauss(threads=1), mv.Wiedemann(block=64))
    assert (brickwork.name, brickwork.layers) == ("brickwork", 2)
    for method in stored["methods"]:
        assert mv.solve(A, B, method=method, seed=1).status == "solved"


def test_results(stored):
    for result in map(pickle.loads, map(pickle.dumps, stored["results"])):
        assert type(result) is mv.Result and repr(result)
        assert np.array_equal(times(A, result.x), B)
        if result.executions:
            assert result.circuit().num_clbits == 7
            assert sum(result.counts().values()) == result.history[-1].shots
    assert proves_inconsistent(stored["inconsistent"].certificate, bits("110/011/101"), bits("111"))


def test_the_rest(stored):
    assert stored["factorization"].factors == [83, 97]
    assert "83" in stored["factorization"].explain()
    assert stored["progress"] == mv.Progress("stage", 1, 2)
    assert stored["error"].line == 3


@pytest.mark.parametrize("name", ["api\nsolve", "api\nrank", "formats._read\nread"])
def test_functions(name):
    assert pickle.loads(f"cmod2vqls.{name}\n.".encode()) is getattr(mv, name.split()[1])
