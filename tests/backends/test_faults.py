"""Both vendors' real clients, on mocks that fail: no job is paid for twice or stranded."""

import errno
import math
import os
import signal
import threading
import time
import traceback
import warnings
from email.utils import formatdate

import pytest
import requests
from loopback import DROP
from reference import bits

import mod2vqls as mv
from mod2vqls.backends.devices.wire import Line

A, b = bits("10/11"), bits("11")
JOBS = 3
"""Two probes and the solution."""
pytestmark = pytest.mark.filterwarnings("ignore:::qiskit_ionq")


def solve(service, **options):
    return mv.solve(A, b, **({"method": "adaptive", "backend": service.backend} | options))


def assert_each_job_served_once(service, result):
    assert (result.x.tolist(), result.executions) == ([1, 0], JOBS)
    assert [job.fetched for job in service.jobs.values()] == [True] * JOBS


def wait_for_stragglers(before):
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


@pytest.mark.parametrize("route", ["poll", "result"])
def test_reads_outlast_passing_faults(service, route):
    faults = [
        service.inject(route, status, times=times, job=job)
        for status, times, job in [
            (429, 1, "job-1"),
            (500, 1, "job-1"),
            (503, 7, "job-2"),
            (DROP, 2, "job-3"),
            (200, 1, "job-3"),
        ]
    ]
    assert_each_job_served_once(service, solve(service))
    assert [fault.struck for fault in faults] == [fault.times for fault in faults]


def test_pauses_grow_and_honour_retry_after(service, monkeypatch):
    pauses = []
    monkeypatch.setattr(Line, "pause", lambda _, seconds: seconds and pauses.append(seconds))
    service.inject("poll", 503, times=4)
    service.inject("poll", 429, retry_after="70")
    service.inject("result", 503, retry_after=formatdate(time.time() + 9000, usegmt=True))
    service.inject("result", 429, retry_after="soon")
    solve(service)
    assert pauses[:4] == sorted(pauses[:4])
    assert pauses[3] > 4 * pauses[0]
    assert pauses[4:6] == [70, pytest.approx(9000, abs=900)]
    assert pauses[6] < 1


def test_a_rate_limit_is_waited_out(service, monkeypatch):
    pauses = []
    monkeypatch.setattr(Line, "pause", lambda _, seconds: seconds and pauses.append(seconds))
    service.inject("submit", 429, after=1, times=12)
    service.inject("submit", 429, after=1, retry_after="45")
    with pytest.warns(mv.SolverWarning, match="rate limit.*at no cost.*max_wait") as caught:
        assert_each_job_served_once(service, solve(service))
    assert sum("rate limit" in str(each.message) for each in caught) == 1
    assert 45 in pauses and len(service.on("submit")) == JOBS + 13


def test_only_max_wait_ends_the_wait_for_a_rate_limit(service, monkeypatch, time_runs_out):
    sleep = Line.pause

    def pause(line, seconds):
        if seconds == 600:
            time_runs_out()
        sleep(line, seconds)

    monkeypatch.setattr(Line, "pause", pause)
    service.inject("submit", 429, times=math.inf, retry_after="600")
    with (
        pytest.warns(mv.SolverWarning, match="rate limit"),
        pytest.raises(mv.BackendError, match=r"timed out.*rate limit.*no job was made"),
    ):
        solve(service)
    assert not service.jobs


def test_giving_up_cancels_the_job_and_ends_all_requests(service, time_runs_out):
    before, service.polls = set(threading.enumerate()), math.inf
    service.inject("poll", 429, times=2)
    service.inject("poll", 429, hold=time_runs_out, retry_after="1")
    service.inject("cancel", 503)
    with pytest.raises(mv.BackendError, match=r"timed out.*rate limit.*asked to cancel.*job-1"):
        solve(service)
    sent = len(service.requests)
    wait_for_stragglers(before)
    assert (service.states(), len(service.requests)) == (["cancelled"], sent)


def test_max_wait_ends_a_job_that_stays_queued(service):
    solve(service, max_executions=1)  # The client's imports are over.
    before, service.polls = set(threading.enumerate()), math.inf
    with pytest.raises(mv.BackendError, match="timed out after waiting 2 s"):
        solve(service, max_wait=2)
    wait_for_stragglers(before)
    assert "queued" not in service.states()


def test_a_refused_poll_cancels_the_job_and_prints_no_secret(service):
    service.polls = math.inf
    service.inject("poll", 401, times=math.inf)
    with pytest.raises(mv.BackendError, match=r"login was refused.*\[hidden\].*cancel") as caught:
        solve(service)
    assert service.states() == ["cancelled"]
    assert service.token not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize("status", [403, 503])
def test_a_failed_cancel_is_reported_without_secrets(service, monkeypatch, caplog, status):
    monkeypatch.setattr("mod2vqls.backends.devices.courier._CANCEL_SECONDS", 0.5)
    service.polls = math.inf
    service.inject("poll", hold=ctrl_c)
    service.inject("cancel", status, times=math.inf)
    with pytest.warns(mv.SolverWarning, match="job-1: the job could not be cancelled") as caught:
        assert solve(service).interrupted
    said = " ".join(str(each.message) for each in caught) + caplog.text
    assert service.token not in said
    assert "eyJ" not in said  # How IBM's access tokens begin.


@pytest.mark.parametrize("route", ["poll", "result"])
def test_a_journal_fetches_the_job_that_was_given_up(service, tmp_path, time_runs_out, route):
    service.inject(route, 500, job="job-2", hold=time_runs_out, retry_after="60")
    with pytest.raises(mv.BackendError, match=r"same command fetches it.*job-2") as caught:
        solve(service, journal=tmp_path / "paid")
    assert caught.value.result.executions == 1
    assert_each_job_served_once(service, solve(service, journal=tmp_path / "paid"))
    assert not service.on("cancel")
    assert service.token not in (tmp_path / "paid").read_text()


@pytest.mark.parametrize("status", [502, DROP])
def test_a_submission_whose_reply_is_lost_is_found_by_its_tag(service, status):
    service.inject("submit", status, after=1, times=2, done=True)
    assert_each_job_served_once(service, solve(service))
    assert len(service.on("submit")) == JOBS


def test_nothing_is_sent_again_while_the_tag_cannot_be_looked_up(service, tmp_path):
    service.inject("submit", 502, done=True)
    hidden = service.inject("list", 403, times=math.inf)
    for _ in range(2):
        with pytest.raises(mv.BackendError, match="looks for its tag mod2vqls-"):
            solve(service, journal=tmp_path / "paid")
    hidden.times = 0
    assert_each_job_served_once(service, solve(service, journal=tmp_path / "paid"))


@pytest.mark.parametrize("journal", [False, True])
@pytest.mark.parametrize("end", ["time", "ctrl-c"])
def test_an_interrupted_submission(service, tmp_path, stall, time_runs_out, end, journal):
    path, tags = tmp_path / "paid" if journal else None, []

    def interrupt():
        tags.append(journal and path.read_text().splitlines()[-1].split('"')[3])
        (time_runs_out if end == "time" else ctrl_c)()
        stall.wait(60)

    service.inject("submit", after=2, hold=interrupt)
    if end == "time":
        with pytest.raises(mv.BackendError, match="timed out"):
            solve(service, journal=path)
    else:
        with pytest.warns(mv.SolverWarning, match="tag" if journal else "asked to cancel"):
            assert solve(service, journal=path).interrupted
    if journal:
        assert tags[0].encode() in service.on("submit")[2].body
        assert_each_job_served_once(service, solve(service, journal=path))
    else:
        assert service.states() == ["completed", "completed", "cancelled"]


def test_a_submission_that_never_arrived_is_sent_on_resuming(service, tmp_path):
    service.inject("submit", DROP, after=1)
    with pytest.raises(mv.BackendError, match="connection dropped"):
        solve(service, journal=tmp_path / "paid")
    with pytest.warns(mv.SolverWarning, match="submission tagged mod2vqls-.* sent again"):
        assert_each_job_served_once(service, solve(service, journal=tmp_path / "paid"))


def test_a_refused_submission_leaves_nothing_to_look_for(service, tmp_path):
    service.inject("submit", 403, after=1)
    with pytest.raises(mv.BackendError, match="no job was made"):
        solve(service, journal=tmp_path / "paid")
    assert_each_job_served_once(service, solve(service, journal=tmp_path / "paid"))
    assert not service.on("list")


@pytest.mark.parametrize(
    ("fate", "cause"),
    [
        ("failed", "job failed.*lost a qubit"),
        ("cancelled", "cancelled"),
        ("empty", "empty|JSON"),
        ("{}", "job-2"),
        ("garbage", "job-2"),
        ("gone", "404"),
    ],
)
def test_a_job_without_a_result_does_not_jam_the_journal(service, tmp_path, fate, cause):
    if fate in ("failed", "cancelled"):
        service.inject(
            "submit", after=1, hold=lambda: setattr(service.jobs["job-2"], "state", fate)
        )
    else:
        status, body = 404 if fate == "gone" else 200, fate * (fate != "empty")
        service.inject("result", status, times=math.inf, job="job-2", body=body)
    with pytest.raises(mv.BackendError, match=cause) as caught:
        solve(service, journal=tmp_path / "paid")
    assert (caught.value.job, len(service.jobs)) == ("job-2", 2)
    with pytest.warns(mv.SolverWarning, match="job-2 left no result.*sent again"):
        assert solve(service, journal=tmp_path / "paid").x.tolist() == [1, 0]
    with warnings.catch_warnings():
        warnings.simplefilter("error", mv.SolverWarning)
        assert solve(service, journal=tmp_path / "paid").executions == JOBS
    assert len(service.jobs) == JOBS + 1


@pytest.mark.parametrize(("first", "second"), [(3, 8), (4, 3)])
def test_another_budget_keeps_the_waiting_job_of_an_spsa_run(
    service, tmp_path, time_runs_out, first, second
):
    options = {"method": mv.Variational(optimizer="spsa", shots=32, target=0), "seed": 0}
    options["journal"] = tmp_path / "paid"
    service.inject("poll", 500, job="job-2", hold=time_runs_out, retry_after="60")
    with pytest.raises(mv.BackendError, match="job-2"):
        solve(service, max_executions=first, **options)
    with warnings.catch_warnings():
        warnings.simplefilter("error", mv.SolverWarning)
        assert solve(service, max_executions=second, **options).executions == second
        assert solve(service, max_executions=8, **options).executions == 8
    assert len(service.jobs) == (5 if first == 3 else 4)
    assert options["journal"].read_text().count('"bits"') == 8


def test_a_waiting_job_off_the_new_path_is_fetched(service, tmp_path, time_runs_out, monkeypatch):
    options = {"method": mv.Variational(shots=32, target=0), "journal": tmp_path / "paid"}
    service.inject("poll", 500, job="job-3", hold=time_runs_out, retry_after="60")
    with pytest.raises(mv.BackendError, match="job-3"):
        solve(service, **options)
    monkeypatch.setattr("mod2vqls.methods.quantum.optimizers._FIRST_STEP", 0.9)
    assert solve(service, max_executions=4, **options).executions == 4
    assert [job.fetched for job in service.jobs.values()] == [True] * 4


def test_a_full_disk_names_the_journal_and_loses_no_job(service, tmp_path, monkeypatch):
    def full(_):
        if service.jobs:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.warns(mv.SolverWarning, match="job-1"):
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"No space.*paid"):
            solve(service, journal=tmp_path / "paid")
    assert_each_job_served_once(service, solve(service, journal=tmp_path / "paid"))


def test_the_login_is_within_max_wait(service, stall):
    before = set(threading.enumerate())
    held = service.inject("backends", times=math.inf, hold=lambda: stall.wait(60))
    with pytest.raises(mv.BackendError, match=r"could not log in.*timed out after waiting 0.5 s"):
        solve(service, max_wait=0.5)
    stall.set()
    wait_for_stragglers(before)
    assert held.struck <= 1
    assert not service.on("submit")


def test_a_rate_limit_at_login_is_outlasted_or_named(service):
    fault = service.inject("backends", 429, times=2)
    assert_each_job_served_once(service, solve(service))
    fault.times = math.inf
    with pytest.raises(mv.BackendError, match=r"could not log in.*rate limit"):
        solve(service)


def test_the_program_s_other_requests_are_left_alone(service):
    send, statuses = requests.adapters.HTTPAdapter.send, []
    path = service.routes["list"].split()[1]
    service.inject("list", 503)
    service.inject(
        "poll", hold=lambda: statuses.append(requests.get(service.url + path).status_code)
    )
    solve(service)
    assert statuses == [503]
    assert requests.adapters.HTTPAdapter.send is send
