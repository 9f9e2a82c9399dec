"""QAOA beside DQI, on the same codes and right-hand sides."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mod2vqls.study import summary
from mod2vqls.study.dqi import codes
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings
from mod2vqls.support.figures import save_figure

METHODS = ("qaoa",)
PICTURE = "dqi_qaoa.png"

_LOOKS = {"simulation": ("#e69f00", "o"), "qaoa": ("#7b3294", "P")}
_LABELS = {"simulation": "DQI, with a classical table", "qaoa": "QAOA, trained classically"}


class _Point(NamedTuple):
    satisfied: list[float]
    gates: float
    """Of one circuit."""
    shots: float
    """Of a whole run."""

    @classmethod
    def of(cls, runs: list[Outcome]) -> "_Point | None":
        if not (ran := [run for run in runs if run.satisfied is not None]):
            return None
        gates = np.mean([run.two_qubit_gates / run.executions for run in ran])
        shots = np.mean([run.shots for run in ran])
        return cls([run.satisfied or 0.0 for run in ran], float(gates), float(shots))

    @property
    def mean(self) -> float:
        return float(np.mean(self.satisfied))


_Curves = dict[str, dict[int, _Point]]
"""Of one code: by method, and by degree or layers."""


def cases(settings: Settings) -> list[Case]:
    """Training takes hundreds of executions, so a device gets it only if it is asked for."""
    wanted = settings.methods is not None or settings.backend_name == "builtin"
    return [replace(case, method="qaoa") for case in codes.cases(settings) if wanted]


def report(settings: Settings, rows: list[Row], folder: Path) -> list[str]:
    groups = summary.grouped(rows, lambda case: (case.matrix, case.method))
    by_code: dict[str, _Curves] = {
        name: {
            method: {
                depth: point
                for depth in codes.DEGREES
                if (point := _Point.of(groups.get((f"{name}:{depth}", method), [])))
            }
            for method in _LOOKS
        }
        for name in codes.CODES
    }
    lines = [
        [codes.title_of(name), depth, *_cells(curves["simulation"].get(depth)), *_cells(point)]
        for name, curves in by_code.items()
        for depth, point in curves["qaoa"].items()
    ]
    header = "code", "degree or layers", "DQI", "its gates", "shots", "QAOA", "its gates", "shots"
    _draw(by_code, folder)
    return [
        "## QAOA on the same systems",
        "QAOA is trained on measured shots for each b, with its defaults, and then measured "
        "afresh. The table gives the equations that a shot satisfies on average, the two-qubit "
        "gates of one circuit, and the shots of a whole run. DQI's gates are those of our decoder "
        "`table`, which grows exponentially: a decoder made for the code would take fewer.",
        summary.table(header, lines),
        *(_verdict(name, curves) for name, curves in by_code.items() if all(curves.values())),
        f"![DQI and QAOA, by depth and by gates]({PICTURE})",
    ]


def _cells(point: _Point | None) -> list[str]:
    if point is None:
        return [""] * 3
    return [summary.mean_text(point.satisfied, 2), f"{point.gates:,.0f}", f"{point.shots:,.0f}"]


def _verdict(name: str, curves: _Curves) -> str:
    dqi, qaoa = curves["simulation"], curves["qaoa"]
    by_depth = [dqi[depth].mean - qaoa[depth].mean for depth in dqi if depth in qaoa]
    # What DQI pays to match each QAOA: infinite if no degree does.
    factors = [
        min((ours.gates for ours in dqi.values() if ours.mean >= rival.mean), default=math.inf)
        / rival.gates
        for rival in qaoa.values()
    ]
    by_gates = _winner([1 - factor for factor in factors])
    if min(factors) < math.inf:
        by_gates += f": to match QAOA, DQI takes {min(factors):,.1f} times the gates or more"
    best = [max(curve.values(), key=lambda point: point.mean) for curve in (dqi, qaoa)]
    tops = [f"{point.mean:.2f} with {point.gates:,.0f} gates" for point in best]
    return (
        f"**{codes.title_of(name)}.** With a layer for each degree, {_winner(by_depth)}. By gates, "
        f"{by_gates}. At best DQI satisfies {tops[0]}, and QAOA {tops[1]}."
    )


def _winner(leads: list[float]) -> str:
    """From DQI's leads."""
    wins, losses = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    if wins == losses:
        return f"each is ahead at {wins} of {len(leads)} depths"
    winner = "DQI" if wins > losses else "QAOA"
    return f"{winner} wins at {max(wins, losses)} of {len(leads)} depths"


def _draw(by_code: dict[str, _Curves], folder: Path) -> None:
    figure, grid = summary.new_figure(2, len(by_code))
    for (name, curves), (upper, lower) in zip(by_code.items(), grid.T, strict=True):
        for method, curve in curves.items():
            style = summary.style(method, _LOOKS) | {"label": _LABELS[method]}
            means = [point.mean for point in curve.values()]
            margins = [summary.mean_margin(point.satisfied) for point in curve.values()]
            upper.errorbar(list(curve), means, margins, **style)
            lower.errorbar([point.gates for point in curve.values()], means, margins, **style)
        for panel in upper, lower:
            guessing = len(codes.CODES[name][0]()) / 2
            panel.axhline(guessing, color="#777777", ls=":", label="random guessing")
            panel.set_ylabel("satisfied equations")
        upper.set(title=codes.title_of(name), xlabel="degree, or layers", xticks=codes.DEGREES)
        lower.set(xlabel="two-qubit gates of a circuit", xscale="log")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    save_figure(figure, folder / PICTURE)
