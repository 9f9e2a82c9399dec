"""Matrices as programs print them, and as code and papers spell them."""
