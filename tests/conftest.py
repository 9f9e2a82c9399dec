import gc
import os
import signal
import sys
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("MPLBACKEND", "Agg")

# The workers share the cores. BLAS's spare thread would only spin, and collecting garbage at
# Python's pace would walk Qiskit's and Numba's objects again and again, in child processes too.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000, 20, 100)

# A shell starts its background jobs deaf to Ctrl-C, which some tests press.
signal.signal(signal.SIGINT, signal.default_int_handler)

# No machine's size changes a choice or a refusal: all have two cores at most, and this memory.
os.environ.setdefault("OMP_NUM_THREADS", "2")
import_module("mod2vqls.support.machine")._installed_bytes = lambda: 8 << 30

# The guard against other sockets holds here and, through `sitecustomize`, in child processes.
GUARD = str(Path(__file__).parent / "helpers" / "guard")
sys.path.append(GUARD)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), GUARD]))
import_module("loopback_guard").install()

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def only_listed_kernels():
    yield
    assert not import_module("called_kernels").unlisted(), "run `make signatures`"


@pytest.fixture(scope="session")
def data():
    """The folder of real public files, which lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data files are not in ../shared/data")
    return folder


@pytest.fixture(params=["portable", "gfni"])
def either_cpu(request, monkeypatch):
    """Every choice is made as that kind of CPU makes it, whichever runs the test."""
    monkeypatch.setenv("MOD2VQLS_KERNEL", request.param)
    return request.param


@pytest.fixture
def cli(capsys):
    """Run a command in this process; returns (exit code, standard output, standard error)."""
    from mod2vqls.cli import main

    def run(*argv):
        code = main([str(word) for word in argv])
        return (code, *capsys.readouterr())

    return run


def serving(service, monkeypatch):
    with service:
        for name, value in service.environment.items():
            monkeypatch.setenv(name, value)
        yield service


@pytest.fixture
def ibm(monkeypatch):
    """IBM's service on loopback, with the real client pointed at it."""
    from ibm_mock import MockIBM

    yield from serving(MockIBM(), monkeypatch)


@pytest.fixture
def ionq(monkeypatch):
    """The same for IonQ, whose client is also kept from reading a .env file."""
    from ionq_mock import MockIonQ

    monkeypatch.setattr("qiskit_ionq.helpers.dotenv_values", dict)
    yield from serving(MockIonQ(), monkeypatch)
