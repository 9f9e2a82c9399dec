"""The methods, by name. A method's module is imported when it is first asked for."""

from importlib import import_module
from typing import Any


class Entry:
    def __init__(self, module: str, kind: str, **options: object) -> None:
        self.module, self.kind = module, kind
        self.options = options
        """The fields that the name fixes."""

    def make(self) -> Any:
        return getattr(import_module(f"{__package__}.{self.module}"), self.kind)(**self.options)


METHODS = {
    "rotations": Entry("quantum.variational", "Variational"),
    "brickwork": Entry("quantum.variational", "Variational", ansatz="brickwork"),
    "local": Entry("quantum.variational", "Variational", cost="local"),
    "adaptive": Entry("quantum.adaptive", "Adaptive"),
    "amplify": Entry("quantum.amplify", "Amplify"),
    "gauss": Entry("classical.gauss", "Gauss"),
    "sparse": Entry("classical.sparse", "Sparse"),
    "wiedemann": Entry("classical.wiedemann", "Wiedemann"),
}
NAMES = ("auto", *METHODS, "classical")
SEARCHES = {
    "lightest": {"variational": Entry("quantum.light.lightest", "Tilting")},
    "nearest": {
        "local": Entry("quantum.light.nearest", "Descent"),
        "dqi": Entry("quantum.dqi.options", "DQI"),
        "qaoa": Entry("quantum.qaoa.method", "QAOA"),
    },
}
"""Each question's quantum methods: a `Recipe`, as `quantum/light/method.py` describes."""


def method_named(name: str) -> Any:
    return METHODS[name].make()


def classical_names() -> list[str]:
    return [name for name, entry in METHODS.items() if entry.module.startswith("classical.")]
