"""The controllers, a file a method.

A quantum method may build circuits from A and b, score measured bits and check a candidate. It
learns nothing about the solutions in any other way.
"""

from mod2vqls.methods.adaptive import Adaptive
from mod2vqls.methods.gauss import Gauss
from mod2vqls.methods.variational import Variational
from mod2vqls.methods.wiedemann import Wiedemann

__all__ = ["Adaptive", "Gauss", "Variational", "Wiedemann"]
