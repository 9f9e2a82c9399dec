import json
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from qiskit import qasm2, qasm3, qpy
from qiskit_aer import AerSimulator
from reference import bits, proves_inconsistent, times

import mod2vqls as mv


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "A.txt").write_text("1 0 0\n1 1 0\n0 1 1\n")
    (tmp_path / "ring.txt").write_text("1 1 0\n0 1 1\n1 0 1\n")
    (tmp_path / "named.txt").write_text("rain + wind = 1\nwind = 0\n")


def test_plain_output(cli):
    code, out, err = cli("solve", "A.txt", "--rhs", "110", "--seed", 1)
    assert code == 0
    assert all(part in out for part in ("x = 100", "checked", "rotations", "executions", "shots"))
    assert "3 x 3" in err
    assert "rain = 1, wind = 0" in cli("solve", "named.txt")[1]


def test_json_output(cli):
    code, out, _ = cli(
        "solve", "A.txt", "--rhs", "110", "--method", "adaptive", "--seed", 7, "--json"
    )
    answer = json.loads(out)
    expected = {
        "status": "solved",
        "method": "adaptive",
        "rows": 3,
        "cols": 3,
        "solutions": ["100"],
        "certificate": None,
        "converged": None,
        "executions": 4,
        "shots": 4,
        "seed": 7,
    }
    assert (code, {name: answer[name] for name in expected}) == (0, expected)
    assert answer["seconds"] > 0


@pytest.mark.parametrize(
    ("words", "code", "lines"),
    [
        ("A.txt --rhs 110", 0, ["s SATISFIABLE", "v 1 -2 -3 0"]),
        ("ring.txt --rhs 111 --method gauss", 3, ["s UNSATISFIABLE"]),
        ("ring.txt --rhs 111 --method rotations --max-executions 3", 4, ["s UNKNOWN"]),
    ],
)
def test_dimacs_output_and_exit_codes(cli, words, code, lines):
    got, out, _ = cli("solve", *words.split(), "--dimacs")
    assert (got, [line for line in out.splitlines() if line[0] != "c"]) == (code, lines)


@pytest.mark.parametrize(
    ("flags", "method", "shots"),
    [
        ("--shots 100", "rotations", 100),
        ("--exact", "rotations", 0),
        ("--optimizer sweep", "rotations", 0),
        ("--layers 1 --brick cx", "brickwork", 1024),
        ("--method local --shots 5", "local", 5),
        ("--method adaptive --shots 3", "adaptive", 3),
        ("--cost swap --stop first", "rotations", 1024),
        ("--backend aer --method adaptive", "adaptive", 1),
        ("--checkpoint state --sequences 2", "wiedemann", 0),
    ],
)
def test_method_flags(cli, flags, method, shots):
    answer = json.loads(
        cli("solve", "A.txt", "--rhs", "110", "--json", "--seed", 0, *flags.split())[1]
    )
    assert (answer["method"], answer["solutions"]) == (method, ["100"])
    assert answer["shots"] == (1024 if flags == "--exact" else shots * answer["executions"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "COMMAND"),
        ("solve A.txt", "--rhs"),
        ("solve absent.txt", "absent.txt"),
        ("solve A.txt --rhs 1101", "4 entries"),
        ("solve A.txt --rhs 110 --method magic", "'magic'"),
        ("solve A.txt --rhs 110 --shots many", "'many'"),
        ("solve A.txt --rhs 110 --shots 0", "shots"),
        ("solve A.txt --rhs 110 --shots 5 --exact", "--exact"),
        ("solve A.txt --rhs 110 --method gauss --shots 5", "--shots does not apply"),
        ("solve A.txt --rhs 110 --method gauss --dry-run", "classical"),
        ("solve A.txt --rhs 110 --plot absent/run.png", "folder does not exist"),
        ("solve A.txt --rhs 110 --plot run.doc", "run.doc"),
        ("solve A.txt --rhs 110 --backend fake:atlantis", "atlantis"),
        ("solve A.txt --rhs 110 --workers 0", "--workers"),
        ("kernel A.txt --method rotations", "count"),
        ("circuit A.txt -o circuit.doc", "circuit.doc"),
        ("circuit A.txt --method gauss", "classical"),
        ("circuit A.txt --probe 9", "from 1 to 3"),
        ("study paper --out s --sizes 9-1", "9-1"),
        ("study paper --out A.txt", "A.txt"),
    ],
)
def test_bad_input_is_one_line(cli, words, cause):
    code, out, err = cli(*words.split())
    errors = [line for line in err.splitlines() if not line.startswith("read ")]
    assert (code, out, len(errors)) == (2, "", 1)
    assert cause in errors[0]


def test_info_and_kernel(cli):
    sizes = {"rows": 3, "cols": 3, "nonzeros": 6, "rank": 2, "qubits": 6, "cnots": 6, "depth": 2}
    assert json.loads(cli("info", "ring.txt", "--json")[1]) == sizes
    assert cli("kernel", "ring.txt")[:2] == (0, "111\n")
    answer = json.loads(cli("kernel", "A.txt", "--left", "--json")[1])
    assert (answer["rows"], answer["cols"], answer["vectors"]) == (3, 3, [])
    assert (
        cli("kernel", "A.txt", "--count", 1, "--method", "rotations", "--max-executions", 3)[0] == 4
    )


@pytest.mark.parametrize("method", ["rotations", "adaptive", "gauss"])
@pytest.mark.parametrize("file", ["A.txt", "ring.txt"])
def test_plots(cli, method, file):
    cli(
        "solve",
        file,
        "--rhs",
        "111",
        "--method",
        method,
        "--max-executions",
        20,
        "--plot",
        "run.png",
    )
    assert imread("run.png").std() > 0.01


@pytest.mark.parametrize("file", ["A.txt", "ring.txt"])
def test_a_classical_plot_draws_the_matrix_and_the_answer(cli, monkeypatch, file):
    figures = []
    monkeypatch.setattr("mod2vqls.cli.output.export.save_figure", lambda f, _: figures.append(f))
    cli("solve", file, "--rhs", "111", "--method", "gauss", "--plot", "run.png")
    matrix, answer = (axes.images[0].get_array().min(axis=2) < 0.9 for axes in figures[0].axes)
    assert np.array_equal(matrix, mv.read(file).A)
    assert np.array_equal(answer[0], bits("101" if file == "A.txt" else "111"))


def test_info_leaves_out_a_rank_that_would_take_too_long(cli, monkeypatch):
    monkeypatch.setattr("mod2vqls.cli.commands.info._RANK_SECONDS", 0)
    code, out, err = cli("info", "ring.txt", "--json")
    assert (code, json.loads(out)["rank"]) == (0, None)
    assert "no rank: elimination would take" in err


def load_qpy(path):
    with open(path, "rb") as stream:
        return qpy.load(stream)[0]


LOADERS = {"c.qasm": qasm2.load, "c.qasm3": qasm3.load, "c.qpy": load_qpy}


@pytest.mark.parametrize("path", LOADERS)
@pytest.mark.parametrize(
    "flags",
    [
        "--method rotations",
        "--method brickwork",
        "--method adaptive",
        "--method local",
        "--cost swap",
    ],
)
def test_exports_load_and_run(cli, path, flags):
    assert cli("circuit", "A.txt", "--rhs", "110", "--seed", 1, *flags.split(), "-o", path)[0] == 0
    counts = (
        AerSimulator().run(LOADERS[path](path), shots=2000, seed_simulator=0).result().get_counts()
    )
    solving = sum(count for key, count in counts.items() if key[::-1].startswith("100 110"))
    assert solving > (150 if "local" in flags else 850)


def test_other_circuits(cli):
    assert cli("circuit", "A.txt", "--rhs", "110", "--probe", 2, "-o", "c.qasm")[0] == 0
    # Given x0 = 1, the equation x0 + x1 = 1 reads x1 = 0.
    counts = AerSimulator().run(qasm2.load("c.qasm")).result().get_counts()
    assert [key[::-1] for key in counts] == ["010 0"]
    cli("circuit", "A.txt", "--matvec", "-o", "c.qasm")
    assert qasm2.load("c.qasm").count_ops() == {"cx": 5}
    assert "Ry(π/2)" in cli("circuit", "A.txt")[1]
    assert cli("circuit", "A.txt", "--qasm3")[1].startswith("OPENQASM 3")


def test_pictures_of_circuits(cli, tmp_path):
    for name in "c.png", "c.svg":
        assert cli("circuit", "A.txt", "--method", "adaptive", "-o", name)[0] == 0
    assert imread("c.png").std() > 0.01
    assert "<svg" in (tmp_path / "c.svg").read_text()


def test_backends(cli):
    code, out, _ = cli("backends")
    assert code == 0
    assert all(name in out for name in ("builtin", "aer", "ibm:NAME", "ionq:NAME", "manila"))


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from mod2vqls.cli import _COMMANDS, main\n"
        "assert not any(main([*words, '--help']) for words in [[], *zip(_COMMANDS)])\n"
        "sys.exit(sorted({'numpy', 'qiskit', 'rich'} & set(sys.modules)) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", script], stdout=subprocess.DEVNULL).returncode == 0


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("steane.mtx", "auto"),
        ("mkmn_16_4_6.txt", "rotations"),
        ("cms_xor_longer.cnf", "auto"),
        ("QX900.mtx", "adaptive"),
        ("surf_d5_H.mmx", "adaptive"),
    ],
)
def test_real_files(cli, data, name, method):
    system, flags = mv.read(data / name), ["--method", method, "--json", "--seed", 0]
    b = system.b
    if b is None:
        b = times(system.A, np.random.default_rng(0).integers(2, size=system.A.shape[1]))
        flags += ["--rhs", "".join(map(str, b))]
    answer = json.loads(cli("solve", data / name, *flags)[1])
    assert answer["method"] == method.replace("auto", "rotations")
    assert np.array_equal(times(system.A, bits(answer["solutions"][0])), b)


@pytest.mark.parametrize("name", ["fouriersat_parity_tor_8_1.cnf", "dubois20.cnf"])
def test_real_inconsistent_files(cli, data, name):
    code, out, _ = cli("solve", data / name, "--method", "adaptive", "--json")
    system = mv.read(data / name)
    assert code == 3
    assert proves_inconsistent(bits(json.loads(out)["certificate"]), system.A, system.b)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_a_bar_on_a_terminal_and_lines_elsewhere(cli, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("mod2vqls.cli.output.terminal._BAR_AFTER_SECONDS", 0)
    monkeypatch.setattr("mod2vqls.cli.output.terminal._LOG_EVERY_SECONDS", 0)
    _, out, err = cli("solve", "ring.txt", "--rhs", "111", "--max-executions", 40, "--json")
    assert json.loads(out)["status"] == "inconsistent"
    assert ("\x1b[" in err, "rotations: 2 of 20" in err) == (terminal, not terminal)
    assert "adaptive" in err


def test_ctrl_c_that_numba_wraps_is_still_ctrl_c(cli, monkeypatch):
    def interrupted(*_):
        raise SystemError from KeyboardInterrupt()

    monkeypatch.setattr("mod2vqls.backends.builtin.simulator.Simulator.run", interrupted)
    code, _, err = cli("solve", "A.txt", "--rhs", "110")
    assert (code, "interrupted" in err) == (4, True)
