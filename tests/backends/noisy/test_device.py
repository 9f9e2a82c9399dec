import pickle
from datetime import datetime

import pytest
from reference import bits

import mod2vqls as mv
from mod2vqls.backends import open_backend
from mod2vqls.backends.devices.vendors import fake

A, b = bits("101/110"), bits("10")


@pytest.mark.parametrize(
    ("text", "device"),
    [
        ("noisy:0.005", mv.Noisy()),
        ("noisy:0", mv.Noisy(0)),
        ("noisy:0.01,1e-05", mv.Noisy(two_qubit=0.01, one_qubit=0.00001)),
        ("noisy:0,0,0.02", mv.Noisy(0, readout=0.02)),
    ],
)
def test_the_name_and_the_object_are_one_device(text, device):
    assert open_backend(text, None).traits.name == pickle.loads(pickle.dumps(device)).name == text
    named, given = (mv.solve(A, b, backend=backend, seed=3) for backend in (text, device))
    assert named.history == given.history


@pytest.mark.parametrize("rates", ["", "x", "0.1,", "0,0,0,0", "-0.1", "2", "nan", "0.5%"])
def test_bad_rates_are_refused(rates):
    with pytest.raises(mv.InputError, match=r"error rate|noisy:RATES"):
        mv.solve(A, b, backend=f"noisy:{rates}")


def test_the_largest_rates():
    run = mv.solve(A, b, method="rotations", backend=mv.Noisy(1, 1, 1), max_executions=1, seed=0)
    assert run.history[0].cost == pytest.approx(0.75, abs=0.05)


def test_the_paper_s_circuit_runs_as_it_is():
    sent = mv.solve(A, b, method="rotations", backend=mv.Noisy(), seed=0).sent_circuit()
    assert sent.count_ops() == {"ry": 3, "cx": 4, "measure": 5}


def test_a_journal_knows_the_rates(tmp_path):
    mv.solve(A, b, backend=mv.Noisy(0.01), journal=tmp_path / "paid")
    with pytest.raises(mv.InputError, match=r"noisy:0\.01"):
        mv.solve(A, b, backend=mv.Noisy(0.02), journal=tmp_path / "paid")


@pytest.mark.filterwarnings("ignore:Properties of fake_")
@pytest.mark.parametrize("name", fake.names())
def test_every_fake_device_solves(name, monkeypatch):
    # Most of the time to load a device goes on the dates of its calibration, which nothing reads.
    decoder = "qiskit_ibm_runtime.utils.backend_decoder"
    monkeypatch.setattr(f"{decoder}.utc_to_local_all", lambda dates: dates, raising=False)
    monkeypatch.setattr("dateutil.parser.isoparse", datetime.fromisoformat)
    options = {"method": mv.Variational(stop="first", shots=256), "backend": f"fake:{name}"}
    if fake.open_named(name).num_qubits == 1:
        with pytest.raises(mv.InputError, match="needs 4 qubits"):
            mv.solve("11/01", "01", **options)
    else:
        assert mv.solve("11/01", "01", seed=0, **options).x.tolist() == [1, 1]
