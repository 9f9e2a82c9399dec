"""The contract of every back end in the catalogue. A remote one needs a fixture of its name."""

import json
import pickle
import subprocess
import sys
from types import SimpleNamespace

import loopback_guard
import pytest
from qiskit.primitives import StatevectorSampler
from reference import bits, proves_inconsistent
from samplers import METHODS

import mod2vqls as mv
from mod2vqls.backends import open_backend
from mod2vqls.backends.catalogue import BACKENDS, Entry, usage

A, b = bits("10/11/01"), bits("110")


@pytest.fixture(params=BACKENDS)
def backend(request):
    family, entry = request.param, BACKENDS[request.param]
    if entry.remote:
        request.getfixturevalue(family)
    return f"{family}:{entry.example}" if entry.example else family


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_with_the_bits_in_order(backend, method):
    result = mv.solve(A, b, method=METHODS[method], backend=backend, seed=1)
    assert result.x.tolist() == [1, 0]
    assert result.converged is not False
    assert method == "local" or next(iter(result.counts())) == "10"
    assert result.two_qubit_gates > 0
    assert pickle.loads(pickle.dumps(result)).sent_circuit().num_clbits


def test_a_certificate_and_its_replay(backend, tmp_path):
    A, b, path = bits("11/01/10"), bits("111"), tmp_path / "paid"
    first = mv.solve(A, b, method="adaptive", backend=backend, seed=0, journal=path)
    kept = path.read_bytes()
    again = mv.solve(A, b, method="adaptive", backend=backend, journal=path)
    assert proves_inconsistent(first.certificate, A, b)
    assert (again.history, path.read_bytes()) == (first.history, kept)


def test_it_is_listed_and_says_whether_it_is_remote(backend, cli):
    family = backend.partition(":")[0]
    assert open_backend(backend, None).traits.remote == BACKENDS[family].remote
    assert usage(family) in cli("backends")[1]
    assert usage(family) in cli("solve", "--help")[1]


def test_a_dry_run_counts_jobs(backend, cli, tmp_path):
    (path := tmp_path / "A.txt").write_text("10|1\n11|1\n01|0\n")
    flags = "solve", path, "--backend", backend, "--dry-run", "--json", "--max-executions", 9
    assert json.loads(cli(*flags, "--method", "rotations")[1])["max_jobs"] == 9
    assert json.loads(cli(*flags, "--optimizer", "spsa")[1])["max_jobs"] == 5
    assert json.loads(cli(*flags, "--method", "adaptive")[1])["rehearsed_jobs"] == 3


def test_a_new_back_end_is_one_module_and_one_line(monkeypatch, cli):
    module = SimpleNamespace(open_named=lambda _: StatevectorSampler(), names=lambda: ["one"])
    monkeypatch.setitem(sys.modules, "mod2vqls.backends.devices.vendors.acme", module)
    monkeypatch.setitem(BACKENDS, "acme", Entry("an Acme device", "qiskit", "acme", "one"))
    assert mv.solve(A, b, method="adaptive", backend="acme:one").x.tolist() == [1, 0]
    assert "Acme devices: one" in cli("backends")[1]
    assert "acme:NAME" in cli("solve", "--help")[1]
    with pytest.raises(mv.InputError, match="or acme:NAME, not 'acme'"):
        mv.solve(A, b, backend="acme")


def test_the_guard_against_other_sockets_is_on_in_child_processes_too():
    script = "import socket as s; print(s.getaddrinfo.__module__, s.socket.connect.__module__)"
    assert (
        subprocess.check_output([sys.executable, "-c", script]).split() == [b"loopback_guard"] * 2
    )
    with pytest.raises(OSError, match="only reach loopback"):
        loopback_guard.require_loopback("elsewhere.invalid")
