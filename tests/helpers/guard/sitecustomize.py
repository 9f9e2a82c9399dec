"""Python runs this as it starts, in every process that a test spawns: see conftest.py."""

import loopback_guard

loopback_guard.install()
