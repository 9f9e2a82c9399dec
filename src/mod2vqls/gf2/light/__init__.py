"""Kernels that look for light vectors, and that prove that there is no lighter one."""
