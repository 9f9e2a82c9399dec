"""The methods, by name. A method's module is imported when it is first asked for."""

from importlib import import_module
from typing import Any


class Entry:
    def __init__(self, module: str, kind: str, **options: object) -> None:
        self.module, self.kind = module, kind
        self.options = options
        """The fields that the name fixes."""


METHODS = {
    "rotations": Entry("quantum.variational", "Variational"),
    "brickwork": Entry("quantum.variational", "Variational", ansatz="brickwork"),
    "local": Entry("quantum.variational", "Variational", cost="local"),
    "adaptive": Entry("quantum.adaptive", "Adaptive"),
    "gauss": Entry("classical.gauss", "Gauss"),
    "sparse": Entry("classical.sparse", "Sparse"),
    "wiedemann": Entry("classical.wiedemann", "Wiedemann"),
}
NAMES = ("auto", *METHODS, "classical")


def method_named(name: str) -> Any:
    entry = METHODS[name]
    return getattr(import_module(f"{__package__}.{entry.module}"), entry.kind)(**entry.options)


def classical_names() -> list[str]:
    return [name for name, entry in METHODS.items() if entry.module.startswith("classical.")]
