"""Every method on three kinds of matrix, as far as each reaches."""

import math
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls.study import blocks, summary
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings, Study, perform
from mod2vqls.support.figures import save_figure

_KINDS = {
    "dense": "n x n, uniformly random, with a planted solution",
    "sparse": "planted 3-XORSAT with n / 2 equations",
    "factoring": "a non-zero kernel vector of a random matrix shaped like a sieve's",
}
_SIZES = 4, 6, 8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 128, 256, 1024, 4096
# The largest n on each kind, in the order above: a little past where the method fails or is slow.
_REACH = {
    "rotations": (24, 48, 32),
    "brickwork": (12, 12, 12),
    "local": (32, 4096, 48),
    "sweep": (256, 256, 256),
    "adaptive": (math.inf,) * 3,
    "amplify": (64, 128, 64),
    "gauss": (math.inf,) * 3,
    "wiedemann": (math.inf,) * 3,
}
_AMPLIFY_ON_A_DEVICE = 4
"""Only the built-in simulator has its closed form."""
_GUESSES = 500 * 1024
_LEAST_DRAWN_LUCK = 1e-13
"""So that guessing's curve rises above amplification's, and does not flatten the others."""
_PANELS = {
    "executions": "mean executions",
    "shots": "mean blocks run",
    "two_qubit_gates": "mean two-qubit gates in all",
}


def _cases(settings: Settings) -> list[Case]:
    asked = settings.sizes is not None and settings.methods is not None
    return [
        Case(kind, n, method, repeat)
        for k, kind in enumerate(_KINDS)
        for method in settings.methods or _REACH
        for n in settings.sizes or _SIZES
        if asked or n <= _reach(settings, method)[k]
        for repeat in range(settings.repeats)
    ]


def _reach(settings: Settings, method: str) -> tuple[float, ...]:
    if (like := settings.like(method)) == "amplify" and settings.backend_name != "builtin":
        return (_AMPLIFY_ON_A_DEVICE,) * len(_KINDS)
    return _REACH[like]


def _report(settings: Settings, rows: list[Row], folder: Path) -> str:
    parts = [
        summary.preamble("How far each method reaches", settings, rows),
        "A run is solved if it measured a checked solution, by luck or not, and converged if its "
        "cost also reached the target. A block is one matrix-vector product: a guess takes one, a "
        "shot of amplification two for each round, and any other shot counts as one. Elimination "
        "counts as one for each pivot, for which it passes over at most m x n bits. The sweep "
        "takes exact costs, which no device gives. None of this is a quantum advantage.",
    ]
    styles = summary.styles(settings, rows)
    for kind, description in _KINDS.items():
        own = [row for row in rows if row.case.matrix == kind]
        groups = summary.grouped(own, lambda case: (case.method, case.n))
        by_method = {
            method: {n: runs for (name, n), runs in groups.items() if name == method}
            for method in settings.methods or _REACH
            if any(name == method for name, _ in groups)
        }
        _draw(kind, by_method, summary.grouped(own, lambda case: case.n), styles, folder)
        header = "method", "all solved up to n", "all converged up to n", "largest n tried", "there"
        lines = [_line(method, by_size) for method, by_size in by_method.items()]
        parts += [f"## {kind.capitalize()}: {description}", summary.table(header, lines)]
        parts += blocks.compared(by_method, nonzero=kind == "factoring")
        parts.append(f"![Success and costs against n]({kind}.png)")
    return "\n\n".join(parts + blocks.under_noise(settings, rows)) + "\n"


def _line(method: str, by_size: dict[int, list[Outcome]]) -> list[object]:
    def unbroken(flags: dict[int, bool]) -> object:
        first_miss = min((n for n, flag in flags.items() if not flag), default=math.inf)
        return max((n for n in flags if n < first_miss), default="none")

    last = by_size[max(by_size)]
    solved = {n: all(run.status == "solved" for run in runs) for n, runs in by_size.items()}
    converged = {n: all(run.converged for run in runs) for n, runs in by_size.items()}
    return [
        method,
        unbroken(solved),
        unbroken(converged) if _has_target(by_size) else "",
        max(by_size),
        f"solved {summary.share_text([run.status == 'solved' for run in last])}",
    ]


def _has_target(by_size: dict[int, list[Outcome]]) -> bool:
    return any(run.converged is not None for runs in by_size.values() for run in runs)


def _draw(
    kind: str,
    by_method: dict[str, dict[int, list[Outcome]]],
    by_size: dict[int, list[Outcome]],
    styles: summary.Styles,
    folder: Path,
) -> None:
    figure, grid = summary.new_figure(2, 2)
    success, *others = grid.flat
    panels = dict(zip(_PANELS, others, strict=True))
    for method, own in by_method.items():
        style = styles[method]
        solved = [np.mean([run.status == "solved" for run in runs]) for runs in own.values()]
        success.plot(list(own), solved, **style)
        if method not in ("local", "sweep") and _has_target(own):
            converged = [np.mean([bool(run.converged) for run in runs]) for runs in own.values()]
            success.plot(list(own), converged, "--", **style | {"label": f"{method}, converged"})
        for name, panel in panels.items():
            cost = partial(blocks.run_by, method) if name == "shots" else attrgetter(name)
            means = [np.mean([*map(cost, runs)]) for runs in own.values()]
            panel.plot(list(own), [mean or math.nan for mean in means], **style)
    _draw_guessing(success, panels["shots"], by_size, nonzero=kind == "factoring")
    success.set(ylabel="share solved", ylim=(-0.05, 1.05))
    for name, panel in panels.items():
        panel.set_ylabel(_PANELS[name])
        if any(np.isfinite(line.get_ydata()).any() for line in panel.lines):
            panel.set_yscale("log")
    for panel in grid.flat:
        panel.set_xlabel("unknowns n")
        if by_size:
            panel.set_xscale("log")
    figure.suptitle(f"{kind}: {_KINDS[kind]}")
    figure.legend(*success.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    save_figure(figure, folder / f"{kind}.png")


def _draw_guessing(
    success: Any, shots: Any, by_size: dict[int, list[Outcome]], *, nonzero: bool
) -> None:
    chances = [np.array([blocks.luck(run, nonzero) for run in runs]) for runs in by_size.values()]
    within = [np.mean(1 - (1 - chance) ** _GUESSES) for chance in chances]
    success.plot(list(by_size), within, "k:", label=f"blind guessing ({_GUESSES:,} tries)")
    expected = [
        np.mean(1 / chance) if chance.min() > _LEAST_DRAWN_LUCK else math.nan for chance in chances
    ]
    shots.plot(list(by_size), expected, "k:")


STUDY = Study(
    methods=tuple(_REACH),
    repeats=5,
    pictures=tuple(f"{kind}.png" for kind in _KINDS),
    cases=_cases,
    report=_report,
    perform=perform,
)
