"""Integers of unknown bits: ordinary integer code, run on them, writes a system's rows."""
