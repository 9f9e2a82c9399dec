"""Table 1 and the iterations figure of the paper."""

from pathlib import Path
from typing import Any

import numpy as np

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
        "iteration is one execution.",
    ]
    methods = settings.methods or tuple(PUBLISHED)
    figure, (panels,) = summary.new_figure(1, len(methods))
    for method, panel in zip(methods, panels, strict=True):
        by_size = summary.grouped((r for r in rows if r.case.method == method), lambda c: c.n)
        header = "n", "solved", "paper", "valid", "paper", "invalid", "paper", "iterations", "paper"
        lines = [_line(method, n, runs) for n, runs in by_size.items()]
        parts += [f"## {method.capitalize()}", summary.table([*header, "shots"], lines)]
        parts += _draw(panel, method, by_size)
    save_figure(figure, folder / _PICTURE)
    return "\n\n".join([*parts, f"![Iterations against n]({_PICTURE})"]) + "\n"


def _line(method: str, n: int, runs: list[Outcome]) -> list[object]:
    ours = (
        summary.share_text([run.valid for run in runs]),
        sum(run.valid for run in runs),
        sum(run.invalid for run in runs),
        summary.mean_text([run.executions for run in runs]),
    )
    theirs = (column[n - 1] if n in _SIZES else "" for column in PUBLISHED[method])
    cells = [cell for pair in zip(ours, theirs, strict=True) for cell in pair]
    return [n, *cells, f"{np.mean([run.shots for run in runs]):,.0f}"]


def _draw(panel: Any, method: str, by_size: dict[int, list[Outcome]]) -> list[str]:
    """Draw one ansatz's panel; for rotations, return the sentence on its slope."""
    from scipy.stats import linregress, t

    counts = [[run.executions for run in runs] for runs in by_size.values()]
    sizes, colour, published = (
        np.array(list(by_size)),
        summary.style(method)["color"],
        PUBLISHED[method][3],
    )
    means, margins = [np.mean(c) for c in counts], [summary.mean_margin(c) for c in counts]
    panel.errorbar(sizes, means, margins, fmt="o", color=colour, capsize=3, label="measured")
    panel.plot(_SIZES, published, "kx", label="paper")
    sentences = []
    points = [(n, run.executions) for n, runs in by_size.items() for run in runs]
    if method == "rotations" and len(sizes) > 1 and len(points) > 2:
        fit = linregress(*zip(*points, strict=True))
        slope = f"{fit.slope:.2f} ± {t.ppf(0.975, len(points) - 2) * fit.stderr:.2f}"
        panel.plot(sizes, fit.intercept + fit.slope * sizes, color=colour, label=f"slope {slope}")
        sentences.append(
            f'The fitted slope is {slope} iterations an unknown. The paper says "just under 4"; '
            f"the same fit to its table gives {linregress(_SIZES, published).slope:.2f}."
        )
    panel.set(title=method, xlabel="unknowns n", ylabel="mean iterations", ylim=(0, None))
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
