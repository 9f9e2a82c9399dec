import threading

import pytest


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr("mod2vqls.backends.devices.wire._FIRST_PAUSE", 0.005)


@pytest.fixture(params=["ibm", "ionq"])
def service(request):
    """Each vendor's mock in turn."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def stall():
    """An event for a fault to hold its reply on. It is set when the test ends, if not before."""
    event = threading.Event()
    yield event
    event.set()


@pytest.fixture
def time_runs_out(monkeypatch):
    """A function that ends `max_wait` now, so that no test depends on the machine's speed."""
    from mod2vqls.backends.devices import patience

    waits = []

    class Event(threading.Event):
        def __init__(self):
            super().__init__()
            waits.append(self)

    stand_in = type("threading", (), vars(threading) | {"Event": Event})
    monkeypatch.setattr(patience, "threading", stand_in)
    return lambda: waits[-1].set()
