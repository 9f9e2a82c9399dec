"""A run in two steps, for the commands and `factor`: set it up, then look at it or solve it."""

import time

import numpy as np

from mod2vqls.inputs.arguments import check_integer
from mod2vqls.inputs.matrices import matrix_of, system_of
from mod2vqls.methods.choice import MethodLike, check_method, is_classical
from mod2vqls.methods.method import Method, classical_work
from mod2vqls.methods.opening import first_circuit, probe_of
from mod2vqls.methods.options import Options
from mod2vqls.methods.preview import DryRun, preview
from mod2vqls.methods.quantum import notes
from mod2vqls.methods.quantum.auto import Auto
from mod2vqls.methods.quantum.variational import EXECUTIONS, TARGET
from mod2vqls.methods.solver import Solver
from mod2vqls.running.findings import Goal

__all__ = [
    "EXECUTIONS",
    "TARGET",
    "Auto",
    "DryRun",
    "Method",
    "MethodLike",
    "Options",
    "check_method",
    "classical_work",
    "first_circuit",
    "is_classical",
    "kernel_solver",
    "notes",
    "preview",
    "probe_of",
    "system_solver",
]


def system_solver(A: object, b: object, solutions: int, nonzero: bool, options: Options) -> Solver:
    began = time.perf_counter()
    count = check_integer("solutions", solutions)
    solver = Solver(Goal(*system_of(A, b, options.threads), count, bool(nonzero)), options, A)
    solver.run.began = began
    return solver


def kernel_solver(A: object, left: bool, count: int | None, options: Options) -> Solver:
    count = None if count is None else check_integer("count", count, least=0)
    matrix = matrix_of(A, options.threads)
    matrix = matrix.transposed() if left else matrix
    return Solver(
        Goal(matrix, np.zeros(matrix.rows, np.uint8), count, independent=True), options, A
    )
