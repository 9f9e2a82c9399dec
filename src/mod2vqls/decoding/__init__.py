"""Light solutions for many syndromes. Other packages import from here alone."""

from mod2vqls.decoding.answers import Answers
from mod2vqls.decoding.engine import Engine, Weighing
from mod2vqls.decoding.model.graph import is_sparse
from mod2vqls.decoding.model.halves import find_halves
from mod2vqls.decoding.model.kinds import Kinds
from mod2vqls.decoding.relay.courses import LANES, Courses
from mod2vqls.decoding.relay.driver import EFFORTS

__all__ = [
    "EFFORTS",
    "LANES",
    "Answers",
    "Courses",
    "Engine",
    "Kinds",
    "Weighing",
    "find_halves",
    "is_sparse",
]
