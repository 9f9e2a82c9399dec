"""Qiskit Aer, without noise."""

from typing import Any

from mod2vqls.support.importing.extras import require


def open_named(device: str) -> Any:
    return require("qiskit_aer", "aer", "the back end aer").AerSimulator()
