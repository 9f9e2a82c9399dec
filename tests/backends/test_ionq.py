import json
import traceback

import pytest
from loopback import DROP
from qiskit.primitives import BackendSamplerV2
from qiskit_ionq import ErrorMitigation, IonQProvider
from reference import bits

import mod2vqls as mv

A, b = bits("100/110/011"), bits("110")
pytestmark = pytest.mark.filterwarnings("ignore:::qiskit_ionq")


def solve(**options):
    return mv.solve(A, b, **({"method": "adaptive", "backend": "ionq:simulator"} | options))


@pytest.mark.usefixtures("ionq")
def test_qiskit_s_wrapper_over_ionq_gives_the_right_bits():
    sampler = BackendSamplerV2(backend=IonQProvider().get_backend("simulator"))
    result = solve(backend=sampler)
    assert (result.x.tolist(), result.executions) == ([1, 0, 0], 4)


@pytest.mark.parametrize(
    ("status", "cause"),
    [(401, "login was refused"), (503, "HTTP 503"), (DROP, "connection drop")],
)
def test_a_failed_submission_is_named_and_not_repeated(ionq, status, cause):
    ionq.inject("submit", status, after=1)
    with pytest.raises(mv.BackendError, match=cause) as caught:
        solve()
    assert (caught.value.job, caught.value.result.executions, len(ionq.posts)) == (None, 1, 2)
    assert ionq.token not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize("ending", ["\n", "\r\n", " "])
def test_a_token_may_end_in_a_line_break(ionq, monkeypatch, ending):
    monkeypatch.setenv("QISKIT_IONQ_API_TOKEN", ionq.token + ending)
    assert solve().x.tolist() == [1, 0, 0]
    ionq.inject("submit", 401)
    with pytest.raises(mv.BackendError, match=r"apiKey \[hidden\]\)"):
        solve(backend=IonQProvider().get_backend("simulator"))


@pytest.mark.parametrize("token", ["sesame\nstreet", "sesame\u2019", "\n"])
def test_a_token_that_cannot_be_sent_is_not_printed(ionq, monkeypatch, token):
    monkeypatch.setenv("QISKIT_IONQ_API_TOKEN", token)
    with pytest.raises(mv.BackendError, match="IonQ token") as caught:
        solve()
    assert "sesame" not in "".join(traceback.format_exception(caught.value))
    assert not ionq.posts


@pytest.mark.parametrize(
    ("own", "debias", "shots", "sent"),
    [
        (None, None, 500, False),
        (None, True, 500, True),
        (None, True, 499, False),
        (ErrorMitigation.DEBIASING, None, 500, True),
        (ErrorMitigation.DEBIASING, False, 500, False),
    ],
)
def test_every_job_says_whether_to_debias(ionq, own, debias, shots, sent):
    backend = IonQProvider().get_backend("qpu.forte-1")
    backend.set_options(error_mitigation=own)
    solve(backend=backend, method=mv.Variational(shots=shots), max_executions=1, debias=debias)
    assert ionq.posts[0]["settings"]["error_mitigation"] == {"debiasing": sent}
    assert backend.options.error_mitigation is own


@pytest.mark.parametrize(("flags", "state"), [((), "is off"), (("--debias",), "is on")])
def test_a_dry_run_says_what_is_billed(ionq, cli, tmp_path, flags, state):
    (path := tmp_path / "A.txt").write_text("100|1\n110|1\n011|0\n")
    flags = "--backend", ionq.backend, "--method", "adaptive", *flags
    out = cli("solve", path, "--dry-run", *flags)[1]
    for words in "noise took 4", "least price for each job", f"500 shots or more {state}":
        assert words in out
    assert (cli("solve", path, *flags)[0], len(ionq.jobs)) == (0, 4)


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


@pytest.mark.usefixtures("ionq")
@pytest.mark.parametrize(("simplify", "gates"), [(True, 5), (False, 9)])
def test_trapped_ions_get_the_short_block(simplify, gates):
    method = mv.Variational(simplify=simplify)
    result = mv.solve(["111"] * 3, "111", method=method, backend="ionq:simulator", max_executions=1)
    assert result.solved and result.two_qubit_gates == gates
    assert result.samples().valid.all()
