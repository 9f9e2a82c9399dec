"""A fault of the kernels' cache costs a compilation and nothing else."""

import ast
import inspect
import os
import runpy
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import numba
import pytest

import mod2vqls as mv
from mod2vqls.gf2.simd import cpu_features
from mod2vqls.support.importing import sources
from mod2vqls.support.jit import inlined

SOURCE = """
from mod2vqls.support.jit import compiled

STEP = {}

@compiled
def kernel(x):
    return x + STEP
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import a kernel afresh, as a new process would; with a `step`, after an edit."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))
    path = tmp_path / "kernels.py"

    def load(step=None):
        if step is not None:
            path.write_text(SOURCE.format(step))
        sources.fingerprint.cache_clear()
        sources._read.cache_clear()
        return runpy.run_path(str(path), run_name="__main__")["kernel"]

    return load


def answer_and_hits(kernel):
    return kernel(0), len(kernel.stats.cache_hits)


def test_a_failed_save_does_not_bring_older_code_back(load):
    resource = pytest.importorskip("resource")
    assert [answer_and_hits(load(1)), answer_and_hits(load())] == [(1, 0), (1, 1)]
    edited, limits = load(20), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        answer = edited(0)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert answer == 20
    assert [answer_and_hits(load()), answer_and_hits(load())] == [(20, 0), (20, 1)]


def test_an_edit_after_the_import_is_not_credited_with_the_older_code(load, tmp_path):
    older = load(1)
    (tmp_path / "kernels.py").write_text(SOURCE.format(2))
    assert [older(0), load()(0)] == [1, 2]


def test_a_damaged_file_is_compiled_again_and_replaced(load, tmp_path):
    load(1)(0)
    (entry,) = (tmp_path / "cache").rglob("*.nb?")
    whole = entry.read_bytes()
    middle = len(whole) // 2
    flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :]
    for damaged in b"", whole[:middle], flipped:
        entry.write_bytes(damaged)
        assert [answer_and_hits(load()), answer_and_hits(load())] == [(1, 0), (1, 1)]
    entry.unlink()
    entry.mkdir()
    assert answer_and_hits(load()) == (1, 0)


def test_another_signatures_file_is_not_taken(load, tmp_path):
    kernel = load(1)
    assert [kernel(1), kernel(0.5)] == [2, 1.5]
    first, second = (tmp_path / "cache").rglob("*.nb?")
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert answer_and_hits(load()) == (1, 0)


def test_without_the_compiler_there_is_a_clear_message():
    done = subprocess.run(
        [sys.executable, "-m", "mod2vqls", "solve", "-"],
        input="11|1\n",
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.splitlines()[-1].startswith("error: NUMBA_DISABLE_JIT is set")


WITHOUT_PRIVATE_NAMES = """
import builtins, gc, sys
import numpy as np

def refusing(name, scope=None, *rest, usual=builtins.__import__, **more):
    ours = (scope or {}).get("__name__", "").startswith("mod2vqls")
    if ours and name.startswith("numba.core."):
        raise ImportError(name)
    return usual(name, scope, *rest, **more)

builtins.__import__ = refusing
import mod2vqls as mv
from mod2vqls.gf2 import simd
from mod2vqls.gf2.small import jobs
from mod2vqls.support.importing.notices import compilation_listeners

compilation_listeners.append(lambda: print("compiling"))
print(mv.rank(np.tri(70, dtype=bool)), type(jobs.rank._cache).__name__, gc.isenabled())
print(",".join(sorted(simd.cpu_features())))
"""


def test_without_numbas_private_names_its_public_ways_serve(tmp_path):
    command = [sys.executable, "-c", WITHOUT_PRIVATE_NAMES]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, again = (subprocess.check_output(command, env=settings, text=True) for _ in range(2))
    assert first.startswith("compiling")
    assert first.endswith(again)
    assert again.startswith("70 FunctionCache True\n")
    features = set(again.splitlines()[1].split(","))
    assert {name for name in features if "avx512" in name} <= cpu_features()
    assert ("+avx2" in features) == ("+avx2" in cpu_features())


def test_with_them_a_helper_is_built_only_within_its_kernel():
    helper = inlined(lambda x: x + 1)
    assert numba.njit(lambda x: helper(x))(1) == 2
    assert "define available_externally" in helper.inspect_llvm(helper.signatures[0])


def test_python_calls_no_helper_of_the_kernels():
    """A helper has no entry from Python, so the call would crash the process."""

    def is_helper(value):
        return getattr(value, "__dict__", {}).get("targetoptions", {}).get("no_cpython_wrapper")

    checked = 0
    for path in Path(mv.__file__).parent.rglob("*.py"):
        if "support.jit" not in (text := path.read_text("utf-8")) and "mod2vqls.gf2" not in text:
            continue
        parts = path.relative_to(Path(mv.__file__).parents[1]).with_suffix("").parts
        names = vars(import_module(".".join(parts).removesuffix(".__init__")))
        for node in ast.parse(text).body:
            if isinstance(node, ast.ClassDef) or inspect.isfunction(
                names.get(getattr(node, "name", ""))
            ):
                for call in (each.func for each in ast.walk(node) if isinstance(each, ast.Call)):
                    first, *rest = ast.unparse(call).split(".")
                    value = reduce(
                        lambda v, name: inspect.getattr_static(v, name, 0), rest, names.get(first)
                    )
                    assert not is_helper(value), (path, ast.unparse(call))
                    checked += 1
    assert is_helper(inlined(lambda: 0))
    assert checked > 1000
