"""Belief propagation on many syndromes at once, a shot to a vector lane."""
