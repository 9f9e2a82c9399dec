"""Qiskit's samplers and backends, the vendors, and the way of a job to them and back."""
