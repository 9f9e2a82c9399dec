import json
import traceback

import pytest
from ionq_mock import TOKEN
from qiskit.primitives import BackendSamplerV2
from qiskit_ionq import IonQProvider
from reference import bits

import mod2vqls as mv

A, b = bits("100/110/011"), bits("110")
pytestmark = pytest.mark.filterwarnings("ignore:::qiskit_ionq")


@pytest.fixture(autouse=True)
def short_retries(monkeypatch):
    monkeypatch.setattr("mod2vqls.backends.devices.vendors.ionq._RETRY_PAUSES", (0.01, 0.01))


def solve(**options):
    return mv.solve(A, b, **({"method": "adaptive", "backend": "ionq:simulator"} | options))


@pytest.mark.usefixtures("ionq")
def test_qiskit_s_wrapper_over_ionq_gives_the_right_bits():
    sampler = BackendSamplerV2(backend=IonQProvider().get_backend("simulator"))
    result = solve(backend=sampler)
    assert (result.x.tolist(), result.executions) == ([1, 0, 0], 4)


@pytest.mark.parametrize(
    ("fault", "cause", "job"),
    [
        (401, "login was refused", None),
        (429, "rate limit", None),
        (503, "HTTP 503", None),
        ("drop", "connection dropped", None),
        ("silent", "connection dropped", "job-2"),
        ("failed", "job failed.*lost an ion", "job-2"),
        ("canceled", "cancelled", "job-2"),
        ("empty", "reply was empty", "job-2"),
    ],
)
def test_failures_are_named_and_nothing_is_sent_twice(ionq, fault, cause, job):
    ionq.faults[2] = fault
    with pytest.raises(mv.BackendError, match=cause) as caught:
        solve()
    assert (caught.value.job, caught.value.result.executions, len(ionq.posts)) == (job, 1, 2)
    assert TOKEN not in "".join(traceback.format_exception(caught.value))


def test_a_job_that_waits_too_long_is_cancelled(ionq):
    ionq.faults[1] = "ready"
    with pytest.raises(mv.BackendError, match=r"timed out.*job-1"):
        solve(max_wait=2)
    assert ionq.cancelled == ["job-1"]


def test_limits_are_checked_before_anything_is_sent(ionq):
    with pytest.raises(mv.InputError, match="at most 10,000 shots"):
        solve(method=mv.Variational(shots=10_001))
    with pytest.raises(mv.InputError, match="needs 22 qubits"):
        mv.solve([[1] * 20], [1], backend="ionq:simulator")
    assert not ionq.posts


def test_no_token(ionq, monkeypatch):
    for name in "QISKIT_IONQ_API_TOKEN", "IONQ_API_KEY", "IONQ_API_TOKEN":
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(mv.BackendError, match="QISKIT_IONQ_API_TOKEN"):
        solve()
    assert not ionq.posts


def test_a_remote_device_has_a_modest_budget(ionq):
    method = mv.Variational(shots=10_000)
    result = mv.solve([[1], [1]], "10", method=method, backend="ionq:simulator")
    assert (result.status, result.shots) == ("not_found", 100_000)
    assert sum(post["shots"] for post in ionq.posts) == 100_000


@pytest.mark.parametrize("method", ["auto", "rotations", "adaptive"])
def test_a_dry_run_sends_no_job(ionq, cli, tmp_path, method):
    (tmp_path / "A.txt").write_text("100|1\n110|1\n011|0\n")
    flags = "--backend", "ionq:forte-1", "--method", method, "--dry-run", "--json"
    code, out, _ = cli("solve", tmp_path / "A.txt", *flags)
    plan = json.loads(out)
    assert (code, ionq.posts) == (0, [])
    assert plan["max_executions"] <= 100
    assert plan["max_shots"] <= 100_000
    assert method == "adaptive" or (plan["qubits"], plan["two_qubit_gates"]) == (6, 5)


def test_a_journal_fetches_the_job_that_was_left_running(ionq, tmp_path):
    ionq.faults[2] = "ready"
    with pytest.raises(mv.BackendError, match="runs on"):
        solve(journal=tmp_path / "paid", max_wait=4)
    del ionq.faults[2]
    result = solve(journal=tmp_path / "paid")
    assert (result.x.tolist(), result.executions) == ([1, 0, 0], 4)
    assert (len(ionq.posts), ionq.cancelled) == (4, [])
    assert TOKEN not in (tmp_path / "paid").read_text()


@pytest.mark.parametrize("fault", ["failed", "canceled", "empty"])
def test_a_journal_says_when_it_sends_a_job_again(ionq, tmp_path, fault):
    ionq.faults[2] = fault
    with pytest.raises(mv.BackendError):
        solve(journal=tmp_path / "paid")
    with pytest.warns(mv.SolverWarning, match="job-2 left no result.*sent again"):
        assert solve(journal=tmp_path / "paid").status == "solved"
    assert len(ionq.posts) == 5
