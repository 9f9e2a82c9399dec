"""The hardware study's tables and figure."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.study import summary
from mod2vqls.study.hardware import guessing, plan
from mod2vqls.study.paper import published
from mod2vqls.study.rows import Outcome, Row
from mod2vqls.study.runs import Settings
from mod2vqls.support.figures import save_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE = "hardware.png"
_GUESSING_SHOWN = 30
"""Times the most shots of any method. Past that its curve would flatten all the others."""
_TICKED_SIZES = 6
"""So few sizes may hold no power of two, so each gets a tick."""

_BySize = dict[int, list[Outcome]]
_TABLE = (
    "n",
    "valid proposal",
    "paper",
    "converged",
    "untrained",
    "iterations",
    "paper",
    "solving",
    "guess",
)
_REACH = "method", "n", "solved", "shots a solution", "guessing", "beats it", "two-qubit gates"


def report(settings: Settings, rows: list[Row], folder: Path) -> str:
    parts = [
        summary.preamble("Under a device's noise", settings, rows),
        "The systems are n x n and uniformly random. In Table 1 a run proposes the outcomes of its "
        "final execution that are at least half as frequent as the most frequent, and has "
        "converged if its cost reached its target, and is untrained if its first execution did. "
        "The paper's numbers are for ten systems without noise. "
        "`solving` is the share of the final shots whose x solves the system, and `guess` that "
        "share for blind guessing.",
        "Under Reach a run is solved if any shot gave a checked solution, by luck or not. Its "
        "shots count up to the end of that execution, or in full if it failed. A method beats "
        "guessing if guessing would find as many solutions in those shots less than one time in a "
        "hundred. No run does while 2^rank is below the shots of one execution. "
        "Gates are those of the largest circuit, as sent. Past n = 9 brickwork stops at "
        "its first solution, as local always does. "
        f"Adaptive may take {plan.MOST_SHOTS:,} shots. None of this is a quantum speed-up.",
    ]
    devices = {0.0: settings.backend_name, plan.GATE_ERROR: Noisy(plan.GATE_ERROR).name}
    styles = summary.styles(settings, rows)
    figure, grid = summary.new_figure(len(devices), 4)
    for (gate_error, name), panels in zip(devices.items(), grid, strict=True):
        own = [row for row in rows if row.case.gate_error == gate_error]
        curves = {
            method: by_size
            for method in settings.methods or plan.METHODS
            if (
                by_size := summary.grouped(
                    (r for r in own if r.case.method == method), lambda c: c.n
                )
            )
        }
        for method in curves:
            sizes = [n for n in curves[method] if plan.in_table(settings, method, n)]
            if lines := [_table_line(method, n, curves[method][n]) for n in sizes]:
                parts += [f"## Table 1 on {name}: {method}", summary.table(_TABLE, lines)]
        lines = [
            _reach_line(method, n, runs)
            for method, by_size in curves.items()
            for n, runs in by_size.items()
        ]
        parts += [f"## Reach on {name}", summary.table(_REACH, lines)]
        parts.append("\n".join(f"- {_verdict(*curve)}" for curve in curves.items()))
        _draw(list(panels), name, curves, summary.grouped(own, lambda case: case.n), styles)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    save_figure(figure, folder / PICTURE)
    return "\n\n".join([*parts, f"![Solved systems, shots and gates against n]({PICTURE})"]) + "\n"


def _solved(runs: list[Outcome]) -> list[bool]:
    return [run.status == "solved" for run in runs]


def _solving(runs: list[Outcome]) -> float:
    return float(np.mean([run.solving or 0 for run in runs]))


def _guess(runs: list[Outcome]) -> float:
    return float(np.mean([math.exp2(-run.rank) for run in runs]))


def _gates(runs: list[Outcome]) -> float:
    return float(np.mean([run.most_gates or 0 for run in runs]))


def _table_line(method: str, n: int, runs: list[Outcome]) -> list[object]:
    solved, _, _, iterations = published(method, n)
    return [
        n,
        summary.share_text([run.valid for run in runs]),
        solved,
        f"{sum(bool(run.converged) for run in runs)}/{len(runs)}",
        summary.untrained(runs),
        summary.mean_text([run.executions for run in runs]),
        iterations,
        f"{_solving(runs):.1%}",
        f"{_guess(runs):.1%}",
    ]


def _reach_line(method: str, n: int, runs: list[Outcome]) -> list[object]:
    shots = guessing.shots_to_solve(runs)
    return [
        method,
        n,
        summary.share_text(_solved(runs)),
        "" if math.isnan(shots) else f"{shots:,.0f}",
        summary.guesses_text(runs),
        "yes" if guessing.beats_guessing(runs) else "no",
        f"{_gates(runs):,.0f}",
    ]


def _verdict(method: str, by_size: _BySize) -> str:
    missed = [n for n, runs in by_size.items() if not all(_solved(runs))]
    reach = "solved every system tried"
    if missed:
        reach = f"first left a system unsolved at n = {missed[0]}"
    ahead = [str(n) for n, runs in by_size.items() if guessing.beats_guessing(runs)]
    if ahead:
        return f"`{method}` {reach}, and beat guessing at n = {', '.join(ahead)}."
    return f"`{method}` {reach}. At no size did it find a solution measurably sooner than guessing."


def _draw(
    panels: list["Axes"],
    name: str,
    curves: dict[str, _BySize],
    everyone: _BySize,
    styles: summary.Styles,
) -> None:
    solved, solving, shots, gates = panels
    for method, by_size in curves.items():
        sizes, groups, style = list(by_size), by_size.values(), styles[method]
        solved.plot(sizes, [np.mean(_solved(runs)) for runs in groups], **style)
        whole = [n for n in sizes if not plan.stops_early(method, n)]
        solving.plot(whole, [_solving(by_size[n]) for n in whole], **style)
        shots.plot(sizes, [guessing.shots_to_solve(runs) for runs in groups], **style)
        gates.plot(sizes, [_gates(runs) for runs in groups], **style)
    sizes = sorted(everyone)
    solving.plot(sizes, [_guess(everyone[n]) for n in sizes], "k:")
    most = np.nanmax(
        [1, *(value for line in shots.lines for value in np.asarray(line.get_ydata()))]
    )
    shots.plot(sizes, guesses := [summary.guesses_to_solve(everyone[n]) for n in sizes], "k:")
    top = 3 * max(most, min(max(guesses, default=1), _GUESSING_SHOWN * most))
    solved.plot([], [], "k:", label="blind guessing")
    solved.set(ylabel=f"{name}\nshare solved", ylim=(-0.05, 1.05))
    solving.set(ylabel="share of final shots that solve", ylim=(-0.05, 1.05))
    shots.set(ylabel="shots for a solution", ylim=(1, top), yscale="log")
    gates.set_yscale("symlog", linthresh=1)
    gates.set(ylabel="two-qubit gates, largest circuit", ylim=(0, None))
    for panel in panels:
        panel.set(
            xlabel="unknowns n", xlim=(0.8 * min(sizes, default=1), 1.25 * max(sizes, default=1))
        )
        panel.set_xscale("log", base=2)
        if len(sizes) <= _TICKED_SIZES:
            panel.set_xticks(sizes)
        panel.xaxis.set_major_formatter("{x:g}")
