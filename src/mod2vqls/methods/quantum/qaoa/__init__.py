"""The quantum approximate optimization algorithm (Farhi, Goldstone and Gutmann)."""
