"""Table 1 and the iterations figure of the paper."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls.api.runs import EXECUTIONS
from mod2vqls.study import summary
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings, Study, perform
from mod2vqls.support.figures import save_figure

# Table 1 of Aboumrad and Widdows, for n = 1 to 9: solved, valid, invalid, mean iterations.
PUBLISHED = {
    "rotations": (
        (10, 10, 10, 10, 10, 10, 10, 10, 10),
        (10, 14, 11, 11, 11, 11, 10, 10, 10),
        (0, 0, 0, 0, 0, 0, 0, 0, 0),
        (2, 3.7, 9.2, 16.3, 17.3, 18.9, 24.6, 29.4, 33.5),
    ),
    "brickwork": (
        (8, 10, 10, 9, 10, 10, 10, 10, 10),
        (8, 16, 14, 9, 19, 15, 11, 11, 10),
        (2, 4, 5, 1, 0, 0, 1, 0, 0),
        (1, 1.7, 1, 38.8, 93.2, 177.4, 86.2, 120.2, 122.4),
    ),
}
_SIZES = range(1, 10)
_PICTURE = "iterations.png"
_TARGETS = 0.5, 0.1, 0.01
"""From a solution in every other shot to one in nearly all."""
_HEADER = (
    *("n", "solved", "paper", "valid", "paper", "invalid", "paper", "iterations", "paper"),
    *("untrained", "shots", "guessing"),
)


def _cases(settings: Settings) -> list[Case]:
    return [
        Case("dense", n, method, repeat)
        for method in settings.methods or PUBLISHED
        for n in settings.sizes or _SIZES
        for repeat in range(settings.repeats)
    ]


def _report(settings: Settings, rows: list[Row], folder: Path) -> str:
    parts = [
        summary.preamble("The paper's Table 1, reproduced", settings, rows),
        'The published numbers, for ten systems a size, are from "Mod2VQLS: a Variational Quantum '
        'Algorithm for Solving Systems of Linear Equations Modulo 2" by Willie Aboumrad and '
        "Dominic Widdows. A run proposes the outcomes of its final execution that are at least "
        "half as frequent as the most frequent one, and is solved if one of them is valid. An "
        "iteration is one execution. An untrained run stopped at its first, so its angles never "
        "moved. `guessing` is the mean of the shots that blind guessing needs for one solution."
        + " Beside your own methods stand the paper's numbers for rotations."
        * bool(settings.own),
    ]
    methods, styles = settings.methods or tuple(PUBLISHED), summary.styles(settings, rows)
    curves = {
        method: summary.grouped((r for r in rows if r.case.method == method), lambda c: c.n)
        for method in methods
    }
    figure, (panels,) = summary.new_figure(1, len(methods))
    for (method, by_size), panel in zip(curves.items(), panels, strict=True):
        lines = [_line(method, n, runs) for n, runs in by_size.items()]
        title = method if method in settings.own else method.capitalize()
        parts += [f"## {title}", summary.table(_HEADER, lines)]
        parts += _draw(panel, method, by_size, styles[method]["color"])
        rule = f", stopped at the cost {settings.target:g}" * (method not in settings.own)
        panel.set_title(styles[method]["label"] + rule)
    if "rotations" in curves:
        parts += _stop_rules(settings, min(max(curves["rotations"]), _SIZES[-1]))
    save_figure(figure, folder / _PICTURE)
    return "\n\n".join([*parts, f"![Iterations against n]({_PICTURE})"]) + "\n"


def published(method: str, n: int) -> list[object]:
    """The paper's four numbers; blanks where it has none. A caller's method gets rotations'."""
    columns = PUBLISHED.get(method, PUBLISHED["rotations"])
    return [column[n - 1] if n in _SIZES else "" for column in columns]


def _line(method: str, n: int, runs: list[Outcome]) -> list[object]:
    ours = (
        summary.share_text([run.valid for run in runs]),
        sum(run.valid for run in runs),
        sum(run.invalid for run in runs),
        summary.mean_text([run.executions for run in runs]),
    )
    cells = [cell for pair in zip(ours, published(method, n), strict=True) for cell in pair]
    return [n, *cells, *_costs(runs)]


def _costs(runs: list[Outcome]) -> list[object]:
    shots = f"{np.mean([run.shots for run in runs]):,.0f}"
    return [summary.untrained(runs), shots, summary.guesses_text(runs)]


def _stop_rules(settings: Settings, n: int) -> list[str]:
    """These runs are made anew for each report, and never on a device, where they would be paid."""
    cases = [Case("dense", n, "rotations", k) for k in range(min(settings.repeats, STUDY.repeats))]
    lines = []
    for target in sorted({*_TARGETS, settings.target or 0}, reverse=True):
        at_target = replace(settings, target=target, backend=None)
        runs = [perform(at_target, case).outcome for case in cases]
        reached = f"{sum(bool(run.converged) for run in runs)}/{len(runs)}"
        executions = summary.mean_text([run.executions for run in runs])
        lines.append([f"{target:g}", reached, executions, *_costs(runs)])
    return [
        "## The stop rule",
        f"The iterations rest on where a run stops. Here rotations meets {len(cases)} of the "
        f"systems of n = {n} with each target in turn, within {EXECUTIONS} executions, on the "
        "built-in simulator. These runs are not in `runs.csv`. The paper has "
        f"{published('rotations', n)[-1]} iterations there, and does not say where it stops.",
        summary.table(("stop at the cost", "reached", "iterations", *_HEADER[-3:]), lines),
    ]


def _draw(panel: Any, method: str, by_size: dict[int, list[Outcome]], colour: str) -> list[str]:
    """Draw one ansatz's panel; for rotations, return the sentence on its slope."""
    from scipy.stats import linregress, t

    counts = [[run.executions for run in runs] for runs in by_size.values()]
    sizes, theirs = np.array(list(by_size)), [published(method, n)[-1] for n in _SIZES]
    means, margins = [np.mean(c) for c in counts], [summary.mean_margin(c) for c in counts]
    panel.errorbar(sizes, means, margins, fmt="o", color=colour, capsize=3, label="measured")
    panel.plot(_SIZES, theirs, "kx", label="paper" if method in PUBLISHED else "paper's rotations")
    sentences = []
    points = [(n, run.executions) for n, runs in by_size.items() for run in runs]
    if method == "rotations" and len(sizes) > 1 and len(points) > 2:
        fit = linregress(*zip(*points, strict=True))
        slope = f"{fit.slope:.2f} ± {t.ppf(0.975, len(points) - 2) * fit.stderr:.2f}"
        panel.plot(sizes, fit.intercept + fit.slope * sizes, color=colour, label=f"slope {slope}")
        sentences.append(
            f'The fitted slope is {slope} iterations an unknown. The paper says "just under 4"; '
            f"the same fit to its table gives {linregress(_SIZES, theirs).slope:.2f}."
        )
    panel.set(xlabel="unknowns n", ylabel="mean iterations", ylim=(0, None))
    panel.locator_params(axis="x", integer=True)
    panel.legend(loc="upper left")
    return sentences


STUDY = Study(
    methods=tuple(PUBLISHED),
    repeats=10,
    pictures=(_PICTURE,),
    cases=_cases,
    report=_report,
    perform=perform,
)
