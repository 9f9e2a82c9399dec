"""Belief propagation in vector lanes, and what makes answers of its legs."""
