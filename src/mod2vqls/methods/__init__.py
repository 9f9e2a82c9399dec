"""The controllers, a file a method; `catalogue` lists them.

A quantum method may build circuits from A and b, score measured bits and check a candidate. It
learns nothing about the solutions in any other way.
"""

from typing import TYPE_CHECKING

from mod2vqls.support.importing.lazy import on_first_use

if TYPE_CHECKING:
    from mod2vqls.methods.classical.gauss import Gauss
    from mod2vqls.methods.classical.sparse import Sparse
    from mod2vqls.methods.classical.wiedemann import Wiedemann
    from mod2vqls.methods.quantum.adaptive import Adaptive
    from mod2vqls.methods.quantum.amplify import Amplify
    from mod2vqls.methods.quantum.variational import Variational

__all__ = ["Adaptive", "Amplify", "Gauss", "Sparse", "Variational", "Wiedemann"]

if not TYPE_CHECKING:
    from mod2vqls.methods.catalogue import METHODS

    __getattr__ = on_first_use(
        __name__, {entry.module: entry.kind for entry in METHODS.values()}, globals()
    )
