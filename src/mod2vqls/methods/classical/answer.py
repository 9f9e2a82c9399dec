"""Read a run's answer off an elimination."""

import time

from mod2vqls.gf2.factors import Factors, span
from mod2vqls.gf2.small import calls
from mod2vqls.problem import Problem
from mod2vqls.result import Result, Status
from mod2vqls.running.run import Run
from mod2vqls.support.types import Bits


def answer_from(factors: Factors, run: Run) -> None:
    goal, findings = run.goal, run.findings
    findings.nullity = nullity = int(factors.cols - factors.rank)
    if goal.independent:
        findings.wanted = count = goal.reachable(nullity, at_once=True)
        return findings.accept(factors.kernel(count))
    x = factors.solve_one(goal.b)
    if goal.count == 1 and findings.takes(x[None]):
        return None
    if factors.rank < factors.rows and not goal.matrix.solved_by(x[None], goal.b):
        if not findings.refute(factors.certificate(goal.b)):
            raise RuntimeError("a computed solution or certificate failed its check")
        return None
    findings.wanted = goal.reachable(nullity, at_once=True)
    count = findings.wanted + goal.bars_zero
    directions = factors.kernel((count - 1).bit_length())
    return findings.accept(span(x, directions, count)[int(goal.bars_zero) :])


def small_result(A: Bits, b: Bits, seed: int, began: float) -> Result:
    """What a run of `gauss` would return. Its one compiled call checks the answer itself."""
    matrix, rank, solutions, certificate = calls.solve(A, b)
    return Result(
        status=Status.SOLVED if certificate is None else Status.INCONSISTENT,
        method="gauss",
        solutions=solutions,
        certificate=certificate,
        converged=None,
        executions=0,
        shots=0,
        qubits=0,
        two_qubit_gates=0,
        products=0,
        seed=seed,
        seconds=time.perf_counter() - began,
        interrupted=False,
        notes=(),
        history=(),
        parameters=None,
        nullity=matrix.cols - rank,
        _final=None,
        _problem=Problem(question="solve", matrix=matrix, rows=matrix.rows, b=b),
    )
