"""Qiskit's samplers and backends, the vendors, and the journal of what they measured."""
