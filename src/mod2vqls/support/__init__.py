"""Plumbing that knows nothing of the mathematics: files, compilation, workers, text."""
