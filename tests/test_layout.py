"""The rules of the layout that `lint-imports` cannot check."""

import ast
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import mod2vqls as mv

PACKAGE = Path(mv.__file__).parent
TREES = {path.relative_to(PACKAGE): ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def nodes(kind):
    return [(p, node) for p, tree in TREES.items() for node in ast.walk(tree) if type(node) is kind]


def test_no_file_or_folder_is_marked_private():
    assert [path for path in TREES if any(map(is_private, path.with_suffix("").parts))] == []


def test_no_private_name_is_imported():
    imports = nodes(ast.ImportFrom)
    assert [(p, a.name) for p, node in imports for a in node.names if is_private(a.name)] == []


def test_a_private_attribute_stays_in_its_package():
    homes = defaultdict(set)
    for path, node in nodes(ast.FunctionDef):
        homes[node.name].add(path.parts[0])
    for path, node in nodes(ast.Name) + nodes(ast.Attribute):
        if isinstance(node.ctx, ast.Store):
            homes[getattr(node, "id", None) or node.attr].add(path.parts[0])
    numbas = "cache.py", "compiler.py"  # The private names that these two use are not ours.
    used = {
        (path.parts[0], node.attr)
        for path, node in nodes(ast.Attribute)
        if path.parts not in (("support", "importing", name) for name in numbas)
    }
    ours = {(package, name) for package, name in used if is_private(name) and name in homes}
    assert [(package, name) for package, name in ours if package not in homes[name]] == []


def test_an_edit_to_an_inlined_file_compiles_the_kernel_again(tmp_path):
    copy = tmp_path / "mod2vqls"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    script = (
        "import numpy as np; from mod2vqls.gf2.loops import dot_products as kernel;"
        "ones = np.ones((1, 1), np.uint64);"
        "print(kernel(ones, ones)[0, 0], len(kernel.stats.cache_hits))"
    )

    def run():
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", script], env=environment).split()

    assert [run(), run()] == [[b"1", b"0"], [b"1", b"1"]]
    simd = copy / "gf2" / "simd.py"
    simd.write_text(simd.read_text().replace("b.ctpop(w)", "b.xor(w, w)"))
    assert run() == [b"0", b"0"]
