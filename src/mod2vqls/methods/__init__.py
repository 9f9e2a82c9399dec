"""The controllers, a file a method.

A quantum method may build circuits from A and b, score measured bits and check a candidate. It
learns nothing about the solutions in any other way.
"""

from mod2vqls.methods.classical.gauss import Gauss
from mod2vqls.methods.classical.wiedemann import Wiedemann
from mod2vqls.methods.quantum.adaptive import Adaptive
from mod2vqls.methods.quantum.variational import Variational

__all__ = ["Adaptive", "Gauss", "Variational", "Wiedemann"]
