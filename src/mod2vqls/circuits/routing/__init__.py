"""The matrix-vector block on a chip whose qubits are not all coupled."""
