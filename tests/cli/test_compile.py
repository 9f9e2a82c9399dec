"""`mod2vqls compile`. That the manual then compiles nothing is tested with its examples."""

import ast
from pathlib import Path

import pytest

import mod2vqls as mv
from mod2vqls.support import signatures

PACKAGE = Path(mv.__file__).parent


def test_every_kernel_is_listed():
    kernels = {
        ".".join([*path.relative_to(PACKAGE).with_suffix("").parts, node.name])
        for path in PACKAGE.rglob("*.py")
        if b"support.jit" in (source := path.read_bytes())
        for node in ast.parse(source).body
        if {"compiled", "in_place"} & {*map(ast.unparse, getattr(node, "decorator_list", ()))}
    }
    assert len(kernels) > 50
    assert kernels <= {line.split()[0] for line in signatures.listed()}


@pytest.fixture
def one_kernel(monkeypatch, tmp_path):
    """A small one afresh, as in a new process with an empty cache."""
    name = "gf2.dense.steps._raise_rows"
    lines = [line for line in signatures.listed() if line.startswith(name)]
    monkeypatch.setattr(signatures, "listed", lambda: lines)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    fresh = signatures.compiled(signatures.named(name).py_func)
    monkeypatch.setattr(f"mod2vqls.{name}", fresh)
    return fresh


def test_it_fills_an_empty_cache(cli, one_kernel, tmp_path):
    code, out, _ = cli("compile", "--workers", 1)
    assert code == 0
    assert out.startswith("1 kernel ready")
    assert mv.rank([[0, 0], [1, 1]]) == len(one_kernel.signatures) == 1
    assert len([*tmp_path.rglob("*_raise_rows*.nbc")]) == 1


def test_it_says_when_nothing_can_be_kept(cli, one_kernel, monkeypatch):
    monkeypatch.setattr("mod2vqls.support.importing.cache.atomic_write", None)
    code, out, errors = cli("compile", "--workers", 1)
    assert (code, out) == (2, "")
    assert "set NUMBA_CACHE_DIR" in errors
