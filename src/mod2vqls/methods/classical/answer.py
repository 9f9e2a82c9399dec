"""Read a run's answer off an elimination."""

from mod2vqls.gf2.factors import Factors, span
from mod2vqls.running.run import Run


def answer_from(factors: Factors, run: Run) -> None:
    goal, findings = run.goal, run.findings
    findings.nullity = nullity = int(factors.cols - factors.rank)
    if goal.independent:
        findings.wanted = count = goal.reachable(nullity, at_once=True)
        return findings.accept(factors.kernel(count))
    x = factors.solve_one(goal.b)
    if factors.rank < factors.rows and not goal.matrix.solved_by(x[None], goal.b):
        if not findings.refute(factors.certificate(goal.b)):
            raise RuntimeError("a computed solution or certificate failed its check")
        return None
    findings.wanted = goal.reachable(nullity, at_once=True)
    count = findings.wanted + goal.bars_zero
    directions = factors.kernel((count - 1).bit_length())
    return findings.accept(span(x, directions, count)[int(goal.bars_zero) :])
