"""A caller's own methods in a study, and what every report must own up to."""

import csv
import json
import pickle
from functools import partial

import numpy as np
import pytest
from qiskit.circuit.library import efficient_su2, real_amplitudes

import mod2vqls as mv
from mod2vqls.study.fingerprint import described
from mod2vqls.study.own import Own

SMALL = {"sizes": [3], "repeats": 2}


def rows(folder):
    with open(folder / "runs.csv", newline="") as stream:
        return [row | {"seconds": ""} for row in csv.DictReader(stream)]


def powered(power):
    return lambda shots: np.mean(shots.violated**power)


@pytest.fixture
def figures(monkeypatch):
    """The figures that the reports make. Drawing them would take most of these tests' time."""
    made = []
    for module in "paper", "scaling", "noise", "hardware.report":
        monkeypatch.setattr(f"mod2vqls.study.{module}.save_figure", lambda f, _: made.append(f))
    return made


@pytest.mark.parametrize("study", ["paper", "scaling", "noise", "hardware"])
def test_own_methods_stand_beside_ours(tmp_path, figures, study):
    methods = {
        "mine 1": mv.Variational(cost=powered(1), target=0.5, postselect=True),
        "wide": lambda n: mv.Variational(ansatz=real_amplitudes(n, reps=0), target=0.9),
        "rotations": "rotations",
    }
    options = {"sizes": [2], "repeats": 1, "backend": "noisy:0.01" * (study == "hardware") or None}
    text = mv.study.run(study, tmp_path, methods=methods, shots=64, **options).read_text("utf-8")
    assert {row["method"] for row in rows(tmp_path)} == set(methods)
    assert {int(row["shots"]) / int(row["executions"]) for row in rows(tmp_path)} == {64}
    assert "`mine 1`: classical help: to post-select" in text and "`wide` is `<lambda" in text
    words = [each.get_text() for each in figures[0].findobj(lambda it: hasattr(it, "get_text"))]
    assert "mine 1 (classical help)" in words


def test_a_folder_resumes_its_method_and_refuses_another(tmp_path, figures):
    def run(cost, **options):
        methods = {"mine": mv.Variational(cost=cost, target=0.5, **options)}
        reports = []
        mv.study.run("paper", tmp_path, methods=methods, progress=reports.append, **SMALL)
        return len(reports)

    assert run(powered(1)) == 2
    whole, text = rows(tmp_path), (tmp_path / "runs.csv").read_text()
    (tmp_path / "runs.csv").write_text(text[:-20])
    assert run(powered(1)) == 1 and rows(tmp_path) == whole
    for other in partial(run, powered(2)), partial(run, powered(1), shots=99):
        with pytest.raises(mv.InputError, match="another method under the name mine"):
            other()


class Counting:
    def __init__(self, scale):
        self.scale, self.calls = scale, 0

    def __call__(self, shots):
        self.calls += 1
        return self.scale * len(shots)


def test_methods_are_told_apart_by_what_they_do():
    def scaled(shots, by=1):
        return by * len(shots)

    def weighted(weights):
        return lambda shots: shots.ys @ weights

    def options():
        costs = (
            *(powered(1), powered(2), lambda shots: shots.xs.sum(), lambda shots: shots.ys.sum()),
            *(partial(scaled, by=2), partial(scaled, by=3), Counting(1), Counting(2), np.mean),
            *(weighted([1, 2]), weighted([2, 1]), weighted(np.arange(5000)), "cvar"),
        )
        circuits = real_amplitudes(3), real_amplitudes(3, reps=2), efficient_su2(3)
        return [
            *(described(mv.Variational(cost=cost)) for cost in costs),
            *(described(mv.Variational(ansatz=ansatz)) for ansatz in circuits),
            *(described(mv.Variational(initial=np.arange(k, 5000))) for k in (0, 1)),
            *(described(lambda n, m=mv.Adaptive(shots=k): m) for k in (1, 2)),  # noqa: B008
        ]

    assert options() == options() and len(set(options())) == len(options())
    assert described(mv.Variational(cost="cvar", shots=9)) == "Variational(cost='cvar', shots=9)"


def test_what_a_function_counts_does_not_make_it_another():
    seen, calls = [], 0

    def cost(shots):
        nonlocal calls
        calls += 1
        seen.append(shots)

    methods = mv.Variational(cost=cost), mv.Variational(cost=Counting(1))
    before = [*map(described, methods)]
    for method in methods:
        method.cost([])
    assert [*map(described, methods)] == before


def test_a_lambda_reaches_a_worker():
    own = pickle.loads(pickle.dumps(Own("mine", mv.Variational(cost=lambda shots: 7))))
    assert own.at(3, None, None).cost(None) == 7


def test_a_caller_s_fault_is_no_refused_size(tmp_path):
    with pytest.raises(mv.InputError, match="finite real number"):
        mv.study.run("paper", tmp_path, methods={"m": mv.Variational(cost=repr)}, **SMALL)
    assert rows(tmp_path) == []


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        ("paper", {"methods": {"rotations": mv.Adaptive()}}, "another name"),
        *(
            ("paper", {"methods": {name: mv.Adaptive()}}, "name must begin")
            for name in ("=1+1", "a,b", "$x$", "a|b", "a\n", "_a", 5)
        ),
        ("paper", {"methods": {"mine": mv.Variational}}, "must be an object"),
        ("paper", {"methods": [mv.Variational()]}, "must be one of"),
        ("dqi", {"methods": {"mine": mv.Adaptive()}}, "only its own"),
        ("hardware", {"methods": {"mine": mv.Gauss()}}, "runs no circuit"),
        ("paper", {"target": 2}, "from 0 to 1"),
        ("noise", {"target": 0.1}, "of the paper study"),
    ],
)
def test_refusals(tmp_path, study, options, message):
    with pytest.raises(mv.InputError, match=message):
        mv.study.run(study, tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()


def test_the_stop_rule_is_stated_kept_and_varied(cli, tmp_path, figures):
    words = "study", "paper", "--out", tmp_path, "--sizes", "1,5", "--methods", "rotations"
    out = cli(*words, "--repeats", 4, "--target", 0.1)[1]
    manifest = json.loads((tmp_path / "study.json").read_text())
    assert manifest["target"] == 0.1 and manifest["stop"] in out
    table = [line.split(" | ") for line in out.splitlines() if line.startswith("| 0.")]
    assert [line[0] for line in table] == ["| 0.5", "| 0.1", "| 0.01"]
    loose, ours, tight = (float(line[2].split()[0]) for line in table)
    last = [int(row["executions"]) for row in rows(tmp_path) if row["n"] == "5"]
    assert loose < ours < tight and ours == pytest.approx(np.mean(last), abs=0.06)
    untrained = sum(row["executions"] == "1" for row in rows(tmp_path) if row["n"] == "1")
    assert untrained and f"| 2 | {untrained} |" in out
    assert "target = 0.1 and not 0.5" in cli(*words, "--repeats", 4)[2]


def test_the_hardware_report_owns_up_and_fits_its_data(tmp_path, figures):
    options = {"sizes": [3, 5], "repeats": 3, "methods": ["adaptive", "local"]}
    text = mv.study.run("hardware", tmp_path, backend="noisy:0.01", **options).read_text("utf-8")
    assert len(rows(tmp_path)) == 2 * 2 * 3 * 2
    assert "only X gates" in text and "`local`: the descent is a classical local search" in text
    assert figures[0].legends[0].texts[1].get_text() == "adaptive (classical help)"
    assert figures[0].axes[2].get_ylim()[1] < 1e4


def test_a_folder_goes_on_with_the_block_that_it_began_with(tmp_path):
    def gates():
        report = mv.study.run("noise", tmp_path, sizes=[5], repeats=1, methods=["rotations"])
        rows = csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
        row = next(row for row in rows if float(row["gate_error"]))
        return int(row["two_qubit_gates"]) / int(row["executions"]), report.read_text()

    short, report = gates()
    assert "a block shortened from A alone" in report
    manifest = json.loads((tmp_path / "study.json").read_text())
    del manifest["short_blocks"]
    (tmp_path / "study.json").write_text(json.dumps(manifest))
    (tmp_path / "runs.csv").unlink()
    paper, report = gates()
    assert paper > short and "send the paper's block" in report
