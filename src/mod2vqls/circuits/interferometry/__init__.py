"""Decoded quantum interferometry (Jordan and others, arXiv 2408.08292): its parts and its circuit.

An *error* y picks some equations, and its *syndrome* A^T y is the sum of their left sides. A
decoder maps each syndrome to an error, and *clears* y if it gives y back. None of them sees b.
"""
