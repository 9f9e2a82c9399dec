"""What a run knows about further solutions, when it has fewer than were asked for."""

from mod2vqls.running.run import Run
from mod2vqls.support.text import counted


def rests_on_votes(run: Run) -> bool:
    """Whether the run concluded that no more exist from readings that noise may have falsified."""
    goal, findings = run.goal, run.findings
    if findings.wanted == goal.count or run.backend.traits.noisy is False:
        return False
    cols = goal.matrix.cols
    return findings.count < (cols if goal.independent else (1 << min(cols, 62)) - goal.bars_zero)


def doubt(run: Run) -> str:
    """The warning for such a run."""
    found = counted(run.findings.count, "kernel vector" if run.goal.independent else "solution")
    noisy = "is noisy" if run.backend.traits.noisy else "may be noisy"
    return (
        f"there may be more than the {found} found: that none is missing rests on votes, and "
        f"{run.backend.traits.name} {noisy}; the method classical can tell for sure"
    )


def verdict(run: Run) -> str | None:
    """The note. A kernel's callers word their own."""
    goal, findings = run.goal, run.findings
    if rests_on_votes(run):
        return "no more solutions exist, unless noise falsified a reading"
    if goal.independent or findings.certificate is not None or findings.count == goal.count:
        return None
    # Block Wiedemann and amplification end once their random draws add nothing.
    drawn = run.products or run.method == "amplify"
    risk = ", but for a tiny chance that random draws missed some" if drawn else ""
    if findings.wanted == 0:
        return f"the zero vector is the only solution{risk}"
    if not findings.count:
        return None
    found = counted(findings.count, "non-zero solution" if goal.bars_zero else "solution")
    if findings.complete:
        return f"the system has only {found}, so no more exist{risk}"
    return (
        f"found {found} of the {goal.count:,} asked for, and could not tell whether more exist; "
        "the method classical can"
    )
