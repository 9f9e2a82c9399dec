"""The built-in simulator, which needs no Qiskit."""
