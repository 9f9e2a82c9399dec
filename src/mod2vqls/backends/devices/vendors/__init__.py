"""A file for each back end that `catalogue` lists, but for the built-in one."""
