import json
import shutil
from math import prod
from pathlib import Path

import pytest

import mod2vqls as mv
from mod2vqls.factoring.sieve import collect

VERSION_1 = Path(__file__).parents[1] / "stored" / "relations-1.jsonl"
VERSION_1_PRIMES = [1_000_000_007, 9_999_999_967]


@pytest.fixture
def old(tmp_path):
    return Path(shutil.copy(VERSION_1, tmp_path / "old.jsonl"))


def resume(path, n=None):
    return mv.factor(n or prod(VERSION_1_PRIMES), matrix_only=True, relations=path, seed=1)


def test_a_version_1_file_resumes(old):
    result = resume(old)
    assert result.factors == VERSION_1_PRIMES
    assert "resumed with" in result.notes[0]
    assert old.read_bytes().startswith(VERSION_1.read_bytes())
    assert old.stat().st_size > VERSION_1.stat().st_size


def test_an_interrupted_run_redoes_no_task(balanced, tmp_path, monkeypatch):
    n, path = prod(balanced(46)), tmp_path / "relations.jsonl"
    whole = mv.factor(n, relations=tmp_path / "whole.jsonl", seed=1)

    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mv.factor(n, relations=path, progress=interrupt)
    tasks, run_task = [], collect.run_task
    monkeypatch.setattr(collect, "run_task", lambda job, t: tasks.append(t) or run_task(job, t))
    resumed = mv.factor(n, relations=path, seed=2)
    assert tasks[0] == 1
    assert (resumed.matrix != whole.matrix).nnz == 0
    assert path.read_bytes() == (tmp_path / "whole.jsonl").read_bytes()


@pytest.mark.parametrize("kept", [0, 20, 700, -1, -30])
def test_a_half_written_line_is_redone(tmp_path, kept):
    path = tmp_path / "relations.jsonl"
    resume(path)
    whole = path.read_bytes()
    path.write_bytes(whole[:kept])
    assert resume(path).factors == VERSION_1_PRIMES
    assert path.read_bytes() == whole


def header(**changes):
    return lambda lines: [json.dumps(json.loads(lines[0]) | changes), *lines[1:]]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda lines: ["shopping list"], "is not a relations file"),
        (lambda lines: ["[1, 2]"], "is not a relations file"),
        (header(version=2), "version 2"),
        (header(n="8051"), "holds relations for 8051"),
        (header(interval=100), "damaged at line 1"),
        (header(base_size="many"), "damaged at line 1"),
        (header(multiplier=97), "damaged at line 2"),
        (lambda lines: [lines[0], lines[1].replace('[["', '[["1')], "damaged at line 2"),
        (lambda lines: [lines[0], lines[1][:50], lines[1]], "damaged at line 2"),
        (lambda lines: [*lines, lines[1]], "damaged at line 3"),
    ],
)
def test_a_wrong_file_is_refused_and_left_alone(old, spoil, cause):
    text = "\n".join(spoil(old.read_text().splitlines())) + "\n"
    old.write_text(text)
    with pytest.raises(mv.InputError, match=rf"old\.jsonl .*{cause}"):
        resume(old)
    assert old.read_text() == text


def test_a_file_in_use_is_refused(balanced, tmp_path):
    n, path, refusals = prod(balanced(36)), tmp_path / "relations.jsonl", []

    def second_run(progress):
        with pytest.raises(mv.InputError, match="another process is writing") as caught:
            resume(path, n)
        refusals.append(caught)

    assert mv.factor(n, relations=path, progress=second_run).factors == balanced(36)
    assert refusals
