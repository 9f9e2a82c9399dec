"""Describe a method so that a folder knows it again, and tells it from any other.

The description leaves out what is at its default, so that a later release's options change nothing.
A function is known by its code and by the values that it reads, but not by those that it changes.
"""

import dis
import hashlib
import sys
import sysconfig
from dataclasses import fields, is_dataclass
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

from mod2vqls.circuits.ansatz import fingerprint, is_circuit

_DEEPEST = 6
"""Levels of functions and objects within each other. It also ends any cycle."""
_CHANGING = frozenset({"add", "append", "clear", "extend", "insert", "pop", "setdefault", "update"})
_INSTALLED = tuple(sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib"))


def described(method: object) -> str:
    """As in "Variational(cost=<mine 1a2b3c4d>, shots=64)"."""
    if not is_dataclass(method):
        return _short(method)
    values = ((each, getattr(method, each.name)) for each in fields(method))
    options = (
        f"{each.name}={_short(value)}"
        for each, value in values
        if not (_is_plain(value) and value == each.default)
    )
    return f"{type(method).__name__}({', '.join(options)})"


def _is_plain(value: object) -> bool:
    return value is None or isinstance(value, str | bytes | int | float | complex | np.generic)


def _short(value: object) -> str:
    if _is_plain(value):
        return repr(_parts(value, 0))
    digest = hashlib.sha256(repr(_parts(value, _DEEPEST)).encode()).hexdigest()[:8]
    return f"<{getattr(value, '__name__', type(value).__name__).strip('<>')} {digest}>"


def _parts(value: object, depth: int) -> object:
    """Nested lists of plain values."""
    if _is_plain(value):
        return value.item() if isinstance(value, np.generic) else value
    if is_circuit(value):
        return fingerprint(value)
    if isinstance(value, ModuleType) or (_has_name(value) and _is_installed(value)):
        return getattr(value, "__name__", None)
    if is_dataclass(value) and _is_installed(type(value)):
        return described(value)
    if not depth:
        return type(value).__name__
    inner = partial(_parts, depth=depth - 1)
    if isinstance(value, np.ndarray):
        return inner(value.tolist()) if value.dtype == object else value.tolist()
    if isinstance(value, list | tuple | range):
        return [*map(inner, value)]
    if isinstance(value, dict | set | frozenset):
        return sorted(map(repr, map(inner, value.items() if isinstance(value, dict) else value)))
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, [_parts(each, depth) for each in value.co_consts]]
    return [*map(inner, _members(value))]


def _has_name(value: object) -> bool:
    """A function or a class. One that a library made for its caller holds that caller's values."""
    return callable(value) and "<locals>" not in getattr(value, "__qualname__", "<locals>")


def _members(value: object) -> list[object]:
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType):
        cells = zip(value.__code__.co_freevars, value.__closure__ or (), strict=True)
        seen = value.__globals__ | {name: cell.cell_contents for name, cell in cells}
        defaults = value.__defaults__, value.__kwdefaults__
        return [value.__code__, *defaults, *_settings(seen, [value.__code__])]
    kind = value if isinstance(value, type) else type(value)
    if _is_installed(kind):  # Qiskit's optimizers list their settings, and count in the rest.
        own = getattr(value, "settings", getattr(value, "__dict__", None))
        return [kind.__name__, *(own.items() if isinstance(own, dict) else ())]
    methods = [each for each in vars(kind).values() if isinstance(each, FunctionType)]
    codes = [each.__code__ for each in methods if each.__name__ != "__init__"]
    return [*methods, *_settings({**vars(kind), **getattr(value, "__dict__", {})}, codes)]


def _settings(seen: dict[str, object], codes: list[CodeType]) -> list[object]:
    """Those of the named values that the code reads and leaves as they are."""
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    steps = [step for code in codes for step in dis.get_instructions(code)]
    read = {step.argval for step in steps if step.opname.startswith("LOAD_") and _names(step)}
    written = {step.argval for step in steps if step.opname.startswith("STORE_") and _names(step)}
    fills = bool(read & _CHANGING) or any(step.opname == "STORE_SUBSCR" for step in steps)
    values = (seen[name] for name in sorted((read - written) & seen.keys()))
    return [value for value in values if not (fills and isinstance(value, list | dict | set))]


def _names(step: dis.Instruction) -> bool:
    """Whether it names something that outlives the call."""
    return step.opname.endswith(("_GLOBAL", "_DEREF", "_ATTR", "_METHOD"))


def _is_installed(value: object) -> bool:
    """Whether it is a library's, whose code may change with an upgrade."""
    name = getattr(value, "__module__", None) or "__main__"
    path = getattr(sys.modules.get(name), "__file__", None)
    return name == "builtins" or name.startswith("mod2vqls") or str(path).startswith(_INSTALLED)
