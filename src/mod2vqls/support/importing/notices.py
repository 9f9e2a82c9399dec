"""Who wants to hear of a compilation. It imports nothing heavy, so that `--help` stays quick."""

from collections.abc import Callable

compilation_listeners: list[Callable[[], object]] = []
"""Called whenever a kernel is not in the cache, and so is about to be compiled."""
