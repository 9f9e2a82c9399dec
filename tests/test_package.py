import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import mod2vqls as mv

PACKAGE = Path(mv.__file__).parent
SOLVE = "import mod2vqls as mv; assert mv.solve([[1, 0], [1, 1]], '10').x.tolist() == [1, 1]"


def test_it_is_typed_and_has_one_version():
    assert (PACKAGE / "py.typed").exists()
    assert version("mod2vqls") == mv.__version__


def test_the_default_solve_needs_no_qiskit():
    script = f"{SOLVE}; import sys; assert not {{'qiskit', 'matplotlib'}} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set the Linux way")
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_a_package_that_cannot_hold_the_cache(tmp_path, home_is_writable):
    """A file where each cache folder would go blocks it even for root, as permissions do not."""
    copy = tmp_path / "mod2vqls"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for marker in list(copy.rglob("__init__.py")):
        (marker.parent / "__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "XDG_CACHE_HOME": str(home)}
    environment.pop("NUMBA_CACHE_DIR", None)
    subprocess.run([sys.executable, "-c", SOLVE], env=environment, check=True)
    assert any(tmp_path.rglob("*.nbc")) == home_is_writable


def test_a_name_is_looked_for_only_once():
    assert mv.rank is vars(mv)["rank"]
