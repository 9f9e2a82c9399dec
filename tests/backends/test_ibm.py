"""IBM's real client on a mock service, from the login to the result."""

import json
import math
import subprocess
import sys
import threading
import traceback
from pathlib import Path

import numpy as np
import pytest
from loopback import DROP
from qiskit_ibm_runtime import QiskitRuntimeService, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2
from reference import bits, times

import mod2vqls as mv

A, b = bits("10/11"), bits("11")
PAPER = Path(__file__).parents[2] / "examples" / "paper.txt"
LOGIN = "login", "search", "catalog", "backends", "configuration", "properties"


def solve(ibm, **options):
    return mv.solve(A, b, **({"method": "adaptive", "backend": ibm.backend} | options))


def make_faulty(ibm):
    ibm.model, ibm.polls = FakeGuadalupeV2, 1
    return [
        *(ibm.inject(route, 429) for route in (*LOGIN, "usage", "status")),
        ibm.inject("submit", 502, after=1, done=True),
        ibm.inject("submit", 503, after=2),
        ibm.inject("poll", 429, job="job-1", retry_after="1"),
        ibm.inject("poll", 503, job="job-2", times=3),
        ibm.inject("poll", DROP, job="job-3"),
        ibm.inject("result", 500, job="job-1"),
        ibm.inject("result", 200, job="job-3"),
    ]


def check(ibm, faults, path, answer):
    system = mv.read(path)
    dense = system.A.toarray() if hasattr(system.A, "toarray") else system.A
    assert np.array_equal(times(dense, bits(answer["solutions"][0])), system.b)
    assert [job.fetched for job in ibm.jobs.values()] == [True] * answer["executions"]
    assert [fault.struck for fault in faults] == [fault.times for fault in faults]


def test_the_command_solves_a_file_on_a_faulty_service(ibm, tmp_path):
    faults, path = make_faulty(ibm), Path(__file__).parents[2] / "examples" / "xor_sat.cnf"
    flags = "--backend", ibm.backend, "--method", "adaptive", "--json", "--journal", tmp_path / "j"
    done = subprocess.run(
        [sys.executable, "-m", "mod2vqls", "solve", path, *flags], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert ibm.token not in done.stdout + done.stderr + (tmp_path / "j").read_text()
    check(ibm, faults, path, json.loads(done.stdout))


def test_the_command_solves_a_public_file_on_a_faulty_service(ibm, cli, data):
    faults, path = make_faulty(ibm), data / "cms_xor_longer.cnf"
    code, out, errors = cli("solve", path, "--backend", ibm.backend, "--json")
    assert code == 0, errors
    check(ibm, faults, path, json.loads(out))


@pytest.mark.parametrize("route", LOGIN)
def test_a_rate_limit_at_any_step_of_the_login_is_named(ibm, route):
    ibm.inject(route, 429, times=math.inf)
    with pytest.raises(mv.BackendError, match="rate limit"):
        solve(ibm)


def test_a_wrong_name_is_told_from_a_refusal(ibm):
    with pytest.raises(mv.InputError, match="no back end 'ibm_nowhere'"):
        solve(ibm, backend="ibm:ibm_nowhere")
    ibm.inject("backends", 403, times=math.inf)
    with pytest.raises(mv.BackendError, match="login was refused"):
        solve(ibm)


def test_a_wrong_token_is_not_printed(ibm, monkeypatch, caplog, recwarn):
    monkeypatch.setenv("QISKIT_IBM_TOKEN", "sesame-27\n")
    with pytest.raises(mv.BackendError, match=r"could not log in.*QISKIT_IBM_TOKEN") as caught:
        solve(ibm)
    said = [*traceback.format_exception(caught.value), caplog.text, *map(str, recwarn)]
    assert "sesame" not in "".join(said)


def test_a_thread_that_was_left_behind_submits_nothing(ibm, stall, time_runs_out):
    before = set(threading.enumerate())
    ibm.inject("status", hold=lambda: (time_runs_out(), stall.wait(60)))
    with pytest.raises(mv.BackendError, match=r"timed out.*no job was made"):
        solve(ibm)
    stall.set()
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
    assert ibm.requests[-1].route == "status"


def test_a_dry_run_says_what_the_rate_limit_means(ibm, cli):
    words = "solve", PAPER, "--backend", ibm.backend, "--method", "rotations"
    out = cli(*words, "--dry-run", "--max-executions", 41)[1]
    assert "5 jobs a minute, so 41 jobs take at least 8 minutes" in out


def test_a_submission_that_made_no_job_is_repeated_a_few_times(ibm):
    fault = ibm.inject("submit", 503, times=2)
    assert (solve(ibm).executions, len(ibm.jobs), len(ibm.on("submit"))) == (3, 3, 5)
    fault.times = math.inf
    with pytest.raises(mv.BackendError, match="HTTP 503"):
        solve(ibm)
    assert (len(ibm.jobs), len(ibm.on("submit"))) == (3, 10)


def test_the_caller_s_own_sampler_keeps_its_tags(ibm):
    sampler = SamplerV2(mode=QiskitRuntimeService().backend(ibm.backend[4:]))
    sampler.options.environment.job_tags = ["thesis"]
    ibm.inject("submit", 502, done=True)
    ibm.inject("poll", 429)
    assert solve(ibm, backend=sampler).x.tolist() == [1, 0]
    tags = [job.order["tags"] for job in ibm.jobs.values()]
    assert [each[0] for each in tags] == ["thesis"] * 3
    assert len({each[1] for each in tags}) == 3
    assert sampler.options.environment.job_tags == ["thesis"]
