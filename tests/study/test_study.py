import csv
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from filelock import FileLock
from matplotlib.image import imread

import mod2vqls as mv
from mod2vqls.study.hardware import guessing
from mod2vqls.study.rows import Outcome

SMALL = {"sizes": [2, 3, 4], "repeats": 2}


def rows(folder):
    with open(folder / "runs.csv", newline="") as stream:
        return list(csv.DictReader(stream))


def comparable(folder):
    return sorted(list((row | {"seconds": ""}).values()) for row in rows(folder))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return mv.study.run("paper", tmp_path_factory.mktemp("paper"), **SMALL).parent


def test_every_cell_of_table_1(cli, tmp_path):
    code, out, _ = cli("study", "paper", "--out", tmp_path, "--repeats", 2)
    table = rows(tmp_path)
    assert (code, len(table)) == (0, 36)
    assert {row["status"] for row in table} == {"solved"}
    last = [
        int(row["executions"]) for row in table if (row["method"], row["n"]) == ("rotations", "9")
    ]
    line = next(line for line in out.splitlines() if line.startswith("| 9 |"))
    assert f"| {sum(last) / 2:.1f} +/- " in line
    assert "| 33.5 |" in line
    assert "its table gives 3.94" in out
    assert imread(tmp_path / "iterations.png").std() > 0.01


def test_a_row_depends_on_the_seed_and_its_own_parameters_alone(finished, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        mv.study.run("paper", tmp_path / "a", sizes=[4, 3], repeats=1, executor=pool)
    assert all(row in comparable(finished) for row in comparable(tmp_path / "a"))
    mv.study.run("paper", tmp_path / "b", seed=1, **SMALL)
    assert not any(row in comparable(finished) for row in comparable(tmp_path / "b"))


def test_local_processes(cli, finished, tmp_path):
    cli("study", "paper", "--out", tmp_path, "--sizes", "2-4", "--repeats", 2, "--workers", 2)
    assert comparable(tmp_path) == comparable(finished)


@pytest.mark.parametrize("kept", [0, 10, 400, -3, -1])
def test_it_resumes_after_a_half_written_line(finished, tmp_path, kept):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    torn = (finished / "runs.csv").read_bytes()[:kept]
    (tmp_path / "runs.csv").write_bytes(torn)
    reports = []
    mv.study.run("paper", tmp_path, progress=reports.append, **SMALL)
    assert comparable(tmp_path) == comparable(finished)
    assert len(reports) == 12 - max(0, torn.count(b"\n") - 1)
    assert (tmp_path / "runs.csv").read_bytes().startswith(torn[: torn.rfind(b"\n") + 1])


def test_ctrl_c_stores_no_half_run(finished, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("mod2vqls.backends.builtin.simulator.Simulator.run", interrupt)
    with pytest.raises(KeyboardInterrupt):
        mv.study.run("paper", tmp_path, **SMALL)
    assert rows(tmp_path) == []


def test_other_folders_are_refused_and_kept(finished, tmp_path):
    before = (finished / "runs.csv").read_bytes()
    for name, options in ("paper", {"seed": 1}), ("paper", {"repeats": 3}), ("scaling", {}):
        with pytest.raises(mv.InputError, match="holds another study"):
            mv.study.run(name, finished, **(SMALL | options))
    with FileLock(finished / ".lock"), pytest.raises(mv.InputError, match="another process"):
        mv.study.run("paper", finished, **SMALL)
    assert (finished / "runs.csv").read_bytes() == before
    (tmp_path / "runs.csv").write_text("my,own,runs")
    with pytest.raises(mv.InputError, match=r"already holds a runs\.csv"):
        mv.study.run("paper", tmp_path)
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    (tmp_path / "runs.csv").write_bytes(before.replace(b",dense,", b",dense,,", 1))
    with pytest.raises(mv.InputError, match=r"line 2.*damaged"):
        mv.study.run("paper", tmp_path, **SMALL)


def test_an_empty_name_is_not_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(mv.InputError, match="folder's path"):
        mv.study.run("paper", "", **SMALL)
    assert not list(tmp_path.iterdir())


def test_a_version_1_folder_opens(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "study-1"
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    report = mv.study.run("paper", tmp_path, sizes=[2, 3], repeats=1)
    assert rows(tmp_path) == rows(stored)
    assert "4 runs" in report.read_text(encoding="utf-8")


def test_scaling_keeps_its_failures(tmp_path):
    methods = ["rotations", "sweep", "adaptive", "wiedemann"]
    report = mv.study.run("scaling", tmp_path, sizes=[4, 40], repeats=1, methods=methods, shots=64)
    dense = {
        row["method"]: row for row in rows(tmp_path) if (row["matrix"], row["n"]) == ("dense", "40")
    }
    assert [dense[method]["status"] for method in methods] == ["not_found", *["solved"] * 3]
    assert int(dense["wiedemann"]["products"]) > 80
    assert "| rotations | 4 | 4 | 40 | solved 0/1" in report.read_text(encoding="utf-8")
    assert all(
        imread(tmp_path / f"{kind}.png").std() > 0.01 for kind in ("dense", "sparse", "factoring")
    )


def test_scaling_sets_amplification_beside_guessing_and_elimination(tmp_path, monkeypatch):
    monkeypatch.setattr("mod2vqls.study.scaling._draw", lambda *_: None)
    options = {"sizes": [6, 30, 200], "repeats": 1, "methods": ["amplify"]}
    report = mv.study.run("scaling", tmp_path, **options).read_text(encoding="utf-8")
    _, run, refused = (row for row in rows(tmp_path) if row["matrix"] == "dense")
    rank, blocks = int(run["rank"]), int(run["products"])
    assert f"| 30 | {rank}.0 | {2.0**rank:.1e} | {blocks:,} | {rank} |" in report
    assert refused["status"] == "refused" and "**Elimination wins.**" in report
    assert "gone by n = 30" in report.partition("Where noise ends")[2]


def test_a_size_too_large_for_a_method_is_a_failed_row(tmp_path):
    mv.study.run("scaling", tmp_path, sizes=[70], repeats=1, methods=["brickwork"])
    assert [row["status"] for row in rows(tmp_path)] == ["refused"] * 3


def test_noise_floors_follow_the_error_rates(tmp_path):
    mv.study.run("noise", tmp_path, sizes=[2], repeats=1)
    floors = {
        (r["method"], r["gate_error"], r["readout_error"]): r["floor"] for r in rows(tmp_path)
    }
    assert floors["rotations", "0.0", "0.0"] == floors["swap", "0.0", "0.0"] == "0.0"
    assert float(floors["rotations", "0.0", "0.2"]) == pytest.approx(1 - 0.8**2, abs=0.1)
    assert float(floors["swap", "0.0", "0.2"]) == pytest.approx(2 * 0.2, abs=0.16)
    assert float(floors["swap", "0.1", "0.0"]) > float(floors["rotations", "0.1", "0.0"])
    assert imread(tmp_path / "noise.png").std() > 0.01


def test_the_hardware_study(cli, tmp_path):
    flags = "study", "hardware", "--out", tmp_path, "--sizes", 2, "--repeats", 1
    code, out, _ = cli(*flags, "--backend", "noisy:0,0,0.3")
    table = {(row["method"], row["gate_error"]): row for row in rows(tmp_path)}
    assert (code, len(table)) == (0, 8)
    assert "## Table 1 on noisy:0,0,0.3: rotations" in out
    assert "## Reach on noisy:0.005" in out
    assert float(table["adaptive", "0.005"]["solving"]) > 0.9
    assert float(table["rotations", "0.0"]["solving"]) < 0.8
    assert table["rotations", "0.005"]["first_shots"] == "1024"
    assert imread(tmp_path / "hardware.png").std() > 0.01


def test_a_run_that_ends_before_its_final_circuit_is_a_failed_row(tmp_path, monkeypatch):
    monkeypatch.setattr("mod2vqls.study.hardware.plan.MOST_SHOTS", 40)
    monkeypatch.setattr("mod2vqls.study.hardware.report.save_figure", lambda *_: None)
    options = {"sizes": [5], "repeats": 1, "methods": ["adaptive"], "backend": "noisy:0.1"}
    mv.study.run("hardware", tmp_path, **options)
    cells = [(row["status"], row["first_shots"], row["solving"]) for row in rows(tmp_path)]
    assert cells == [("not_found", "", "")] * 2


def test_a_version_1_noise_folder_resumes(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "study-1-noise"
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    mv.study.run("noise", tmp_path, sizes=[2], repeats=1, methods=["adaptive"])
    assert rows(tmp_path)[:6] == rows(stored)
    assert len(rows(tmp_path)) == 9


def test_guessing_is_beaten_only_by_more_than_luck():
    def runs(rank, first_shots):
        shape = {"seed": 0, "rows": rank, "cols": rank, "rank": rank, "status": ""}
        return [Outcome(**shape, shots=4096, first_shots=first) for first in first_shots]

    assert not guessing.beats_guessing(runs(12, [1024, 4096, None]))
    assert guessing.beats_guessing(runs(20, [1024, 4096, None]))
    assert not guessing.beats_guessing(runs(20, [None]))
    assert guessing.shots_to_solve(runs(12, [1024, 4096, None])) == 4608
