"""No command replaces what it reads or keeps, and one that cannot go on says why."""

import errno
import os
import signal
import subprocess
import sys
from itertools import count

import pytest

import mod2vqls as mv
from mod2vqls.support.importing.notices import compilation_listeners

SYSTEM = "1 0 1 | 1\n1 1 0 | 0\n"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full and rlimits")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "system.txt").write_text(SYSTEM)
    return tmp_path


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_a_plot_does_not_replace_the_journal(cli, here, link):
    assert cli("solve", "system.txt", "--journal", "run.png")[0] == 0
    kept, plot = (here / "run.png").read_bytes(), "./run.png"
    if link:
        link("run.png", plot := "other.png")
    code, _, errors = cli("solve", "system.txt", "--journal", "run.png", "--plot", plot)
    assert (code, (here / "run.png").read_bytes()) == (2, kept)
    assert "--plot and --journal must name different files" in errors


@pytest.mark.parametrize(
    "words",
    [
        "solve system.txt --journal new.png --plot new.png",
        "solve system.txt --checkpoint new.png --plot new.png",
        "solve system.txt --rhs b.png --plot b.png",
        "solve b.png --rhs 11 --plot b.png",
        "factor 8051 --journal m.mtx --save-matrix m.mtx",
        "factor 8051 --checkpoint m.mtx --save-matrix m.mtx",
        "factor 8051 --relations r --journal r",
    ],
)
def test_outputs_that_collide_are_refused_before_any_work(cli, here, words):
    (here / "b.png").write_text("1\n0\n")
    code, _, errors = cli(*words.split())
    assert code == 2 and "must name different files" in errors
    assert sorted(path.name for path in here.iterdir()) == ["b.png", "system.txt"]


def test_a_file_with_a_lock_s_name_is_kept(cli, here):
    (here / "run.lock").write_text(SYSTEM)
    assert cli("solve", "run.lock", "--journal", "run")[0] == 2
    assert (here / "run.lock").read_text() == SYSTEM


@pytest.mark.parametrize(
    "words", ["15 21", "1001 1003", "10403 11413 12317", "143, 221", "7 11 13"]
)
def test_several_numbers_are_not_glued_together(cli, words):
    code, _, errors = cli("factor", *words.split())
    assert code == 2 and "several numbers" in errors


@pytest.mark.parametrize("text", ["15 21", "15,21", "8051, 91", "6 10 15"])
def test_nor_are_they_in_one_string(text):
    with pytest.raises(mv.InputError, match="several numbers"):
        mv.factor(text)


@pytest.mark.parametrize("text", ["12 345 678", "1,23,45,678", "12345 00678 9", "1234\n  5678"])
def test_groups_of_one_number(cli, text):
    number = "".join(filter(str.isdigit, text))
    assert mv.factor(text).n == int(number)
    assert cli("factor", *([text] if "\n" in text else text.split()))[1].startswith(number)


def command(*words, before="", **options):
    script = f"import sys\n{before}\nfrom mod2vqls.cli import script; sys.exit(script())"
    argv = [sys.executable, "-c", script, *words]
    return subprocess.run(argv, stderr=subprocess.PIPE, text=True, **options)


@on_linux
@pytest.mark.parametrize(
    "words",
    [
        "convert system.txt out.mtx",
        "solve system.txt --journal out.mtx",
        "solve system.txt --checkpoint out.mtx",
        "factor 8051 --matrix-only --relations out.mtx",
    ],
)
def test_a_full_disk_names_the_file(here, words):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))"
    limit += "; sys.dont_write_bytecode = True"
    done = command(*words.split(), before=limit, stdout=subprocess.DEVNULL)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, "error: out.mtx: File too large")


@on_linux
def test_full_standard_output(here):
    with open("/dev/full", "w") as full:
        done = command("convert", "system.txt", "--to", "mtx", stdout=full)
    assert done.stderr.splitlines()[-1] == "error: standard output: No space left on device"


@on_linux
def test_ctrl_c_inside_llvm_is_an_interrupt(here):
    """The signal comes while LLVM is calling back into Python, which swallows exceptions."""
    before = f"""
import signal
from numba.core.codegen import CPUCodeLibrary
hook = CPUCodeLibrary._object_compiled_hook.__func__
def interrupted(cls, module, buffer):
    signal.raise_signal({signal.SIGINT.value})
    hook(cls, module, buffer)
CPUCodeLibrary._object_compiled_hook = classmethod(interrupted)
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(here / "cache")}
    done = command("info", "system.txt", before=before, env=environment)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (130, "interrupted")


@pytest.mark.parametrize("terminal", [True, False])
def test_compiling_is_announced_once_on_a_terminal(cli, here, monkeypatch, terminal):
    from mod2vqls.support.jit import compiled

    def compile_twice(_):
        for source in "lambda: 1", "lambda: 2":
            compiled(eval(source))()
        return 0

    monkeypatch.setattr("mod2vqls.cli.commands.info.run", compile_twice)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert cli("info", "system.txt")[2].count("compiling") == terminal
    assert not compilation_listeners


MODEL = "error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1\n"
DECODE = "decode model.dem --in shots.01 --out flips.01 --gaps-out gaps.txt"


@pytest.fixture
def decoded(here):
    """The outputs of an earlier run; returns what the folder holds."""
    (here / "model.dem").write_text(MODEL)
    (here / "shots.01").write_text("10\n" * 9000)
    (here / "flips.01").write_text("old")
    (here / "gaps.txt").write_text("old")
    return lambda: {path.name: path.read_text() for path in here.iterdir()}


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize(("turn", "name"), [(0, "gaps.txt"), (1, "flips.01")])
def test_outputs_appear_together_or_not_at_all(cli, decoded, monkeypatch, step, turn, name):
    assert cli(*DECODE.split()[:4])[0] == 0  # Kernels are cached with the same calls.
    before, real, calls = decoded(), getattr(os, step), count()

    def failing(*arguments):
        if next(calls) == turn:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(*arguments)

    monkeypatch.setattr(os, step, failing)
    code, _, errors = cli(*DECODE.split())
    assert (code, decoded()) == (1, before) and f"error: {name}: No space" in errors


@on_linux
@pytest.mark.parametrize("name", ["flips.01", "gaps.txt"])
def test_a_full_disk_is_blamed_on_its_own_file(cli, here, decoded, name):
    before = decoded()
    (here / "full.txt").symlink_to("/dev/full")
    code, _, errors = cli(*DECODE.replace(name, "full.txt").split())
    (here / "full.txt").unlink()
    assert (code, decoded()) == (1, before) and "error: full.txt: No space" in errors


@on_linux
def test_a_plot_waits_for_its_circuit(cli, here):
    (here / "full.qasm").symlink_to("/dev/full")
    words = "lightest system.txt --method variational --plot new.png --circuit full.qasm"
    assert cli(*words.split())[0] == 1
    assert sorted(path.name for path in here.iterdir()) == ["full.qasm", "system.txt"]


@on_linux
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGHUP"])
def test_being_ended_is_as_ctrl_c(cli, decoded, monkeypatch, ending):
    number, before = getattr(signal, ending), decoded()
    usual = signal.signal(number, signal.SIG_DFL)
    monkeypatch.setattr(
        "mod2vqls.formats.shots.ShotWriter.finish", lambda _: signal.raise_signal(number)
    )
    assert (cli(*DECODE.split())[0], decoded()) == (130, before)
    assert signal.signal(number, usual) is signal.SIG_DFL
