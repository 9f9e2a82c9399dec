"""Other libraries' objects, which may pass for an array of bits and mean something else.

An operator's `__array__` is its 2^n x 2^n matrix, and an element of GF(4) is an integer. So such
objects are known by their classes, before anything converts them.
"""

import sys
from functools import lru_cache
from typing import Any

from mod2vqls.errors import InputError

_QUANTUM = frozenset(
    {"braket", "cirq", "openfermion", "pennylane", "pyquil", "pytket", "qiskit", "qutip", "stim"}
)
_WAYS_ROUND = {
    "Clifford": "for its stabilisers, pass PauliList(clifford.to_labels(mode='S'))",
    "StabilizerState": "for its stabilisers, pass PauliList(state.clifford.to_labels(mode='S'))",
    "Tableau": "for its stabilisers, pass tableau.to_stabilizers()",
    "QuantumCircuit": "for the matrix of a circuit of CNOTs, pass LinearFunction(circuit)",
    "Circuit": "for the matrix of a Stim circuit's errors, pass mod2vqls.System(circuit)",
    "BitArray": "for its shots, pass bits.to_bool_array(order='little')",
}
_OTHERWISE = "give bits, or Pauli strings"


def is_instance(value: object, module: str, *kinds: str) -> bool:
    """Whether `value` is a `module.kind`; a module that nobody imported made no value."""
    home = sys.modules.get(module)
    return home is not None and any(isinstance(value, getattr(home, kind, ())) for kind in kinds)


def refuse_quantum(value: object, name: str) -> None:
    """For a value that is none of the operators which we read."""
    kind: type = type(value)
    if (base := _quantum_base(kind)) is not None:
        way = _WAYS_ROUND.get(base.__name__, _OTHERWISE)
        package = base.__module__.partition(".")[0]
        raise InputError(f"{name} is a {package} {base.__name__}, not an array of numbers: {way}")


@lru_cache(maxsize=256)
def _quantum_base(kind: type) -> type | None:
    # PennyLane's `tensor` extends NumPy's array, and holds plain numbers.
    if any(base.__module__ == "numpy" for base in kind.__mro__):
        return None
    homes = ((base, str(base.__module__).partition(".")[0]) for base in kind.__mro__)
    return next((base for base, home in homes if home.partition("_")[0] in _QUANTUM), None)


def is_binary_field(value: Any, name: str) -> bool:
    """Whether it is an element or an array of GF(2). Raises InputError for another field's."""
    if is_instance(value, "galois", "FieldArray"):
        order = type(value).order
    elif is_instance(value, "sympy.polys.domains.modularinteger", "ModularInteger"):
        order = value.mod
    elif is_instance(value, "flint", "nmod", "nmod_mat"):  # SymPy's, where FLINT is installed.
        order = value.modulus()
    else:
        return False
    if order != 2:
        raise InputError(f"{name} is over GF({order}), but only GF(2) is supported")
    return True
