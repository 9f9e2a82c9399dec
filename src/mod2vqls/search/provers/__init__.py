"""Ways to raise a lower bound, each with its kernel. `engine/prover.py` says what one is."""
