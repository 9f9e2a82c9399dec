"""Every example in the manual and the docstrings runs, and every link leads somewhere."""

import doctest
import importlib
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

import mod2vqls as mv
from mod2vqls.support.importing.notices import compilation_listeners

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGE = Path(mv.__file__).parent
DOCUMENTED = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def compiled_ahead():
    command = [sys.executable, "-m", "mod2vqls", "compile"]
    assert "kernels ready" in subprocess.check_output(command, text=True)


@pytest.fixture
def nothing_compiles(compiled_ahead):
    """What an earlier test left in memory, `only_listed_kernels` has held to the same listing."""
    compilation_listeners.append(listener := Mock())
    yield
    compilation_listeners.remove(listener)
    listener.assert_not_called()


@every_page
def test_examples(page, cli, tmp_path, monkeypatch, nothing_compiles):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    text = page.read_text(encoding="utf-8")
    for kind, block in re.findall(r"^```(python|console)\n(.*?)^```", text, re.M | re.S):
        if kind == "python":
            exec(compile(block, page.name, "exec"), names)
        for command in re.findall(r"^\$ (.*)", block, re.M):
            program, *words = shlex.split(command)
            if program == "python":
                monkeypatch.setattr(sys, "argv", words)
                runpy.run_path(words[0], run_name="__main__")
            else:
                code, _, errors = cli(*words)
                assert (program, code) == ("mod2vqls", 0), errors


@every_page
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("module", DOCUMENTED)
def test_docstrings(module, nothing_compiles):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted
    assert not failed


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    for module in mv, mv.circuits, mv.theory, mv.study, importlib.import_module("mod2vqls.sinter"):
        assert [name for name in module.__all__ if name not in reference] == []
        assert all(hasattr(module, name) for name in module.__all__)
