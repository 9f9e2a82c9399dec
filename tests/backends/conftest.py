import pytest
from ionq_mock import TOKEN, MockIonQ


@pytest.fixture
def ionq(monkeypatch):
    """The mock service. The real client is pointed at it, and is kept from reading a .env file."""
    with MockIonQ() as server:
        monkeypatch.setattr("qiskit_ionq.helpers.dotenv_values", dict)
        monkeypatch.setenv("QISKIT_IONQ_API_URL", server.url)
        monkeypatch.setenv("QISKIT_IONQ_API_TOKEN", TOKEN)
        yield server
        server.shutdown()
