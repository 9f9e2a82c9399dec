"""DQI's forecast against annealing, over Gallager's ensembles."""

import time
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from mod2vqls.api import algebra
from mod2vqls.api.forecast import dqi_forecast
from mod2vqls.api.optimizing import nearest
from mod2vqls.study import summary
from mod2vqls.study.dqi.matrices import gallager
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings, seed_of
from mod2vqls.support.figures import save_figure

METHODS = "forecast", "annealing"
PICTURE = "dqi_ensembles.png"

_SERIES = {
    "three unknowns in each equation": ((3, 4), (3, 6), (3, 12), (3, 24)),
    "twice as many equations as unknowns": ((3, 6), (4, 8), (6, 12), (8, 16)),
}
_ENSEMBLES = {f"gallager:{k}:{d}": (k, d) for series in _SERIES.values() for k, d in series}
_SIZES = (480,)
_LOOKS = {
    "elimination": ("elimination", "#8c564b", "v"),
    "forecast": ("DQI's forecast", "#0072b2", "o"),
    "annealing": ("annealing", "#009e73", "x"),
}

_Shares = dict[str, list[float]]
"""By method, the share of the equations satisfied in each system."""


def cases(settings: Settings) -> list[Case]:
    return [
        Case(name, n, method, repeat)
        for n in settings.sizes or _SIZES
        for name in _ENSEMBLES
        for method in METHODS
        for repeat in range(settings.repeats)
    ]


def perform(settings: Settings, case: Case) -> Outcome:
    rng = np.random.default_rng(seed_of(settings.seed, case.matrix, case.n, case.repeat))
    A, seed = (
        gallager(rng, case.n, *_ENSEMBLES[case.matrix]),
        seed_of(settings.seed, *astuple(case)),
    )
    rows, cols = A.shape
    outcome = Outcome(seed=seed, rows=rows, cols=cols, rank=algebra.rank(A), status="solved")
    began = time.perf_counter()
    if case.method == "forecast":
        f = dqi_forecast(A, seed=seed)
        outcome = replace(
            outcome, degree=f.degree, satisfied=f.satisfied, error=f.error, kept=f.kept
        )
    else:
        optimum = nearest(A, rng.integers(2, size=rows, dtype=np.uint8), seed=seed)
        if optimum.interrupted:
            raise KeyboardInterrupt
        outcome = replace(outcome, satisfied=rows - optimum.weight)
    return replace(outcome, seconds=round(time.perf_counter() - began, 4))


def report(settings: Settings, rows: list[Row], folder: Path) -> list[str]:
    sizes = settings.sizes or _SIZES
    groups = summary.grouped(rows, lambda case: (case.n, case.matrix, case.method))
    shares: dict[tuple[int, tuple[int, int]], _Shares] = {}
    lines = []
    for n in sizes:
        for name, ensemble in _ENSEMBLES.items():
            runs = {
                method: groups[n, name, method] for method in METHODS if (n, name, method) in groups
            }
            systems = next(iter(runs.values()))
            m = systems[0].rows
            own = shares[n, ensemble] = {
                "elimination": [(m + run.rank) / 2 / m for run in systems],
                **{key: [(run.satisfied or 0) / m for run in runs[key]] for key in runs},
            }
            cells = [summary.mean_text(values, 3) for values in own.values()]
            if forecasts := runs.get("forecast"):
                cells.append(f"{np.mean([run.degree or 0 for run in forecasts]):,.0f}")
                cells.append(f"{np.mean([run.kept or 0 for run in forecasts]):.0%}")
            lines.append([ensemble, f"{m:,} x {systems[0].cols:,}", *cells])
    header = ["(k, D)", "size", *(_LOOKS[method][0] for method in own)]
    _draw(shares, sizes, folder)
    return [
        "## Gallager's ensembles",
        "In the ensemble (k, D), each equation has k unknowns and each unknown is in D equations. "
        "The table gives shares of the equations satisfied, where random guessing has 0.5 and "
        "elimination (m + rank) / 2m on average. DQI's is the mean of a kept shot over all b, at "
        "its best degree with belief propagation, and no circuit ran. Annealing's is the checked "
        "answer of the method `classical` on one random b, at its default effort. That "
        "method anneals, and also tries elimination and information sets.",
        summary.table(header + ["DQI's degree", "kept"] * ("forecast" in own), lines),
        *_verdict(list(shares.values())),
        f"![Satisfied shares by ensemble]({PICTURE})",
    ]


def _verdict(ensembles: list[_Shares]) -> list[str]:
    if not set(METHODS) <= ensembles[0].keys():
        return []
    annealing, dqi, elimination = (
        np.concatenate([shares[method] for shares in ensembles])
        for method in ("annealing", "forecast", "elimination")
    )
    wins, losses, lead = (annealing > dqi).sum(), (annealing < dqi).sum(), annealing - dqi
    winner = "Annealing wins" if wins > losses else "Annealing does not win"
    return [
        f"**{winner}:** it is ahead of DQI's forecast on {wins} of {len(lead)} systems and behind "
        f"on {losses}, with leads from {lead.min():.3f} to {lead.max():.3f} of the equations. "
        f"DQI's forecast is above elimination on {(dqi > elimination).sum()}. A better decoder "
        "would raise the forecast, and more time the annealer. Nothing here shows a quantum "
        "advantage."
    ]


def _draw(
    shares: dict[tuple[int, tuple[int, int]], _Shares], sizes: tuple[int, ...], folder: Path
) -> None:
    figure, grid = summary.new_figure(len(sizes), len(_SERIES))
    for n, panels in zip(sizes, grid, strict=True):
        for (title, series), panel in zip(_SERIES.items(), panels, strict=True):
            for method in shares[n, series[0]]:
                label, colour, marker = _LOOKS[method]
                values = [shares[n, ensemble][method] for ensemble in series]
                means, margins = np.mean(values, axis=1), list(map(summary.mean_margin, values))
                names = list(map(str, series))
                panel.errorbar(names, means, margins, color=colour, marker=marker, label=label)
            panel.axhline(0.5, color="#777777", ls=":", label="random guessing")
            panel.set(title=f"{title}, n = {n:,}", xlabel="(k, D)", ylabel="share satisfied")
            panel.title.set_fontsize("medium")
            panel.set_ylim(0.48, 1)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    save_figure(figure, folder / PICTURE)
