"""Python runs this as it starts, in every process that a test spawns: see conftest.py."""

import gc

import loopback_guard

loopback_guard.install()
gc.set_threshold(50_000, 20, 100)
