"""Statistics, tables and figures that the reports share."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings

_K = TypeVar("_K")

_LOOKS = {
    "rotations": ("#0072b2", "o"),
    "brickwork": ("#e69f00", "s"),
    "swap": ("#cc79a7", "D"),
    "local": ("#56b4e9", "^"),
    "sweep": ("#cc79a7", "D"),
    "adaptive": ("#009e73", "x"),
    "variational": ("#0072b2", "o"),
    "untrained": ("#e69f00", "s"),
    "uniform": ("#777777", "v"),
    "sets": ("#009e73", "x"),
    "gauss": ("#8c564b", "v"),
    "wiedemann": ("#d55e00", "+"),
}


def style(method: str) -> dict[str, Any]:
    """Hollow markers of different shapes, so that curves that coincide all show."""
    colour, marker = _LOOKS[method]
    return {"color": colour, "marker": marker, "markerfacecolor": "none", "linewidth": 1.2}


def grouped(rows: Iterable[Row], key: Callable[[Case], _K]) -> dict[_K, list[Outcome]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row.case)].append(row.outcome)
    return dict(groups)


def share_interval(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% interval."""
    from scipy.stats import binomtest

    low, high = binomtest(successes, trials).proportion_ci(method="wilson")
    return float(low), float(high)


def mean_margin(values: Sequence[float]) -> float:
    """Half of Student's 95% interval for the mean; NaN for one value."""
    from scipy.stats import sem, t

    return float(t.ppf(0.975, len(values) - 1) * sem(values)) if len(values) > 1 else math.nan


def mean_text(values: Sequence[float], digits: int = 1) -> str:
    margin = mean_margin(values)
    return f"{np.mean(values):,.{digits}f}" + (
        "" if math.isnan(margin) else f" ± {margin:,.{digits}f}"
    )


def share_text(flags: Sequence[object]) -> str:
    successes = sum(map(bool, flags))
    low, high = share_interval(successes, len(flags))
    return f"{successes}/{len(flags)} ({low:.0%} to {high:.0%})"


def table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    rows = [header, ["---"] * len(header), *lines]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def preamble(title: str, settings: Settings, rows: list[Row]) -> str:
    refused = sum(row.outcome.status == "refused" for row in rows)
    text = (
        f"# {title}\n\nSeed {settings.seed}; {len(rows):,} runs, each a row of `runs.csv`; "
        "settings in `study.json`. Failed runs stay in every statistic. Intervals are 95%."
    )
    if refused:
        text += f" {refused:,} runs were too large to start, and count as failures of no cost."
    return text


def new_figure(rows: int, cols: int) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.6 * cols, 3.4 * rows), layout="constrained")
    panels = figure.subplots(rows, cols, squeeze=False)
    for panel in panels.flat:
        panel.grid(alpha=0.25)
    return figure, panels
