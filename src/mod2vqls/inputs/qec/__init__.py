"""What quantum error correction calls a matrix: error models and Pauli strings."""
