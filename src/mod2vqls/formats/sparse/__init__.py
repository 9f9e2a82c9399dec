"""Formats that list a sparse matrix's entries."""
