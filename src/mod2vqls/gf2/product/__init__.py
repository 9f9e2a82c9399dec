"""The matrix product, with a kernel for each kind of CPU."""
