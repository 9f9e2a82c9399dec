"""Answer to the module names that stand in pickles made by earlier releases.

A pickle names the module of each class in it, private ones included. Whoever moves a class that
a public object can hold adds its module's old name here.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "mod2vqls._support": "mod2vqls.support",
    "mod2vqls._support.progress": "mod2vqls.support.progress",
    "mod2vqls.circuits._adaptive": "mod2vqls.circuits.adaptive",
    "mod2vqls.circuits._ansatz": "mod2vqls.circuits.ansatz",
    "mod2vqls.circuits._network": "mod2vqls.circuits.network",
    "mod2vqls.circuits._trial": "mod2vqls.circuits.trial",
    "mod2vqls.formats._read": "mod2vqls.formats.reader",
    "mod2vqls.formats._write": "mod2vqls.formats.writer",
    "mod2vqls.methods.adaptive": "mod2vqls.methods.quantum.adaptive",
    "mod2vqls.methods.gauss": "mod2vqls.methods.classical.gauss",
    "mod2vqls.methods.run": "mod2vqls.running.run",
    "mod2vqls.methods.variational": "mod2vqls.methods.quantum.variational",
    "mod2vqls.methods.wiedemann": "mod2vqls.methods.classical.wiedemann",
}


class _Forwarder:
    """Imports an old name as a module that forwards every look-up to the new one."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in _MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = import_module(_MOVED[module.__name__]).__getattribute__


def forward_old_names() -> None:
    sys.meta_path.append(_Forwarder())
