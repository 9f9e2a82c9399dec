"""The searches for a chip whose qubits are not all coupled."""
