"""Lightest solutions, nearest solutions and distances: finders from above, provers from below."""
