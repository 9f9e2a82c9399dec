"""A caller's own methods in a study."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import cloudpickle

from mod2vqls.api.runs import Method
from mod2vqls.errors import InputError
from mod2vqls.methods import Variational
from mod2vqls.study.fingerprint import described

Given: TypeAlias = Method | Callable[[int], Method]

_NAME = r"[^\W_](?:[\w .=()+-]{0,38}[\w)])?"
"""It stands unquoted in a CSV, a table and a legend, and none of them must act on it."""


@dataclass(frozen=True, eq=False)
class Own:
    name: str
    given: Given
    """A method, or a function that makes one for n unknowns."""

    def __reduce__(self) -> tuple[object, ...]:
        """A worker cannot import a lambda, or a function from a notebook."""
        return _unpickled, (self.name, cloudpickle.dumps(self.given))

    def at(self, n: int, shots: int | None, target: float | None) -> Method:
        """The last two are the study's, for a variational method that leaves them open."""
        method = self.given if isinstance(self.given, Method) else self.given(n)
        if not isinstance(method, Method):
            raise InputError(f"{self.name} must give a method for n = {n}, not {method!r}")
        if not isinstance(method, Variational) or method.optimizer == "sweep":
            return method
        if method.shots == "auto" and shots is not None:
            method = replace(method, shots=shots)
        if method.target is None and method.cost in ("global", "swap"):
            method = replace(method, target=target)
        return method

    @property
    def like(self) -> str:
        """Which of our methods reaches about as far. In doubt, the one that is slowest."""
        name = self.given.name if isinstance(self.given, Method) else "custom"
        return {"custom": "brickwork", "sparse": "gauss"}.get(name, name)

    def described(self) -> str:
        return described(self.given)


def _unpickled(name: str, given: bytes) -> Own:
    return Own(name, cloudpickle.loads(given))


def own_methods(methods: Mapping[str, object], ours: Collection[str]) -> dict[str, Own]:
    """Those of a mapping that are not just one of `ours` under its own name."""
    own = {}
    for name, given in methods.items():
        if name in ours:
            if not (isinstance(given, str) and given == name):
                raise InputError(f"{name} is one of the study's methods: give yours another name")
        elif not (isinstance(name, str) and re.fullmatch(_NAME, name)):
            raise InputError(
                "a method's name must begin with a letter or a digit, and have at most 40 letters, "
                f"digits, spaces and signs among ._=()+-, not {name!r}"
            )
        elif isinstance(given, Method) or (callable(given) and not isinstance(given, type)):
            own[name] = Own(name, given)
        else:
            raise InputError(
                f"the method {name} must be an object such as Variational(), or a function from n "
                f"to one, not {given!r}; one of the study's is written {{'NAME': 'NAME'}}"
            )
    return own
