"""A code's distance."""
