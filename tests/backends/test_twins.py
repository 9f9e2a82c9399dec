"""IBM accepts a job, denies it, and lists it late: no twin is left to be paid for."""

import math

import pytest
from loopback import DROP

import mod2vqls as mv


def solve(ibm, **options):
    return mv.solve("10/11", "11", method="adaptive", backend=ibm.backend, **options)


def deny_the_first_job(ibm, status, unlisted, polls=0):
    def hide():
        ibm.jobs["job-1"].unlisted, ibm.jobs["job-1"].polls_left = unlisted, polls

    ibm.inject("submit", status, done=True, hold=hide)


@pytest.mark.parametrize("status", [408, 501, 523, DROP])
def test_without_a_promise_of_a_safe_repeat_the_tag_is_looked_up_for_longer(ibm, status):
    deny_the_first_job(ibm, status, unlisted=4)
    assert solve(ibm).executions == len(ibm.on("submit")) == 3
    assert [job.fetched for job in ibm.jobs.values()] == [True] * 3


def test_a_job_that_stays_unlisted_stops_the_run_and_serves_the_next(ibm, tmp_path):
    deny_the_first_job(ibm, 523, unlisted=math.inf)
    with pytest.raises(mv.BackendError, match=r"HTTP 523.*looks for its tag"):
        solve(ibm, journal=tmp_path / "paid")
    assert len(ibm.on("submit")) == 1
    ibm.jobs["job-1"].unlisted = 3
    assert solve(ibm, journal=tmp_path / "paid").executions == len(ibm.on("submit")) == 3


@pytest.mark.parametrize(("status", "unlisted"), [(500, 1), (524, 2)])
def test_the_twin_of_a_safe_repeat_is_cancelled(ibm, status, unlisted):
    deny_the_first_job(ibm, status, unlisted, polls=math.inf)
    with pytest.warns(mv.SolverWarning, match="job-1, a twin of job-2, was cancelled") as caught:
        assert solve(ibm).x.tolist() == [1, 0]
    assert ibm.states() == ["cancelled"] + ["completed"] * 3
    assert sum("twin" in str(warning.message) for warning in caught) == 1


def test_a_twin_that_has_run_is_reported(ibm):
    deny_the_first_job(ibm, 502, unlisted=1)
    with pytest.warns(mv.SolverWarning, match="job-1, a twin of job-2, could not be cancelled"):
        assert solve(ibm).solved


def test_giving_up_cancels_a_twin_too(ibm):
    ibm.polls = math.inf
    deny_the_first_job(ibm, 503, unlisted=2, polls=math.inf)
    ibm.inject("poll", 401, job="job-2", times=math.inf)
    with pytest.warns(mv.SolverWarning, match="twin"), pytest.raises(mv.BackendError):
        solve(ibm)
    assert ibm.states() == ["cancelled"] * 2
