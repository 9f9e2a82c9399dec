"""Let a package offer names without importing their modules until one is used."""

from collections.abc import Callable, Mapping
from importlib import import_module


def on_first_use(
    package: str, homes: Mapping[str, str], namespace: dict[str, object]
) -> Callable[[str], object]:
    """A module's `__getattr__`. `homes` gives the names, between spaces, of each submodule.

    A submodule with no names stands for itself. What is found stays in the module's `namespace`,
    since finding a name takes several times as long as a small `rank`.
    """

    def find(name: str) -> object:
        if homes.get(name) == "":
            return import_module(f"{package}.{name}")
        for home, names in homes.items():
            if name in names.split():
                return getattr(import_module(f"{package}.{home}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return lambda name: namespace.setdefault(name, find(name))
