"""Statistics, tables and figures that the reports share."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from mod2vqls.api.runs import classical_work, notes
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings
from mod2vqls.support.display import had_classical_help
from mod2vqls.support.text import counted, plain

_K = TypeVar("_K")
Styles = dict[str, dict[str, Any]]
"""By method, the keywords of Matplotlib's `plot`."""

_LOOKS = {
    "rotations": ("#0072b2", "o"),
    "brickwork": ("#e69f00", "s"),
    "swap": ("#cc79a7", "D"),
    "local": ("#56b4e9", "^"),
    "sweep": ("#cc79a7", "D"),
    "adaptive": ("#009e73", "x"),
    "amplify": ("#7b3294", "P"),
    "variational": ("#0072b2", "o"),
    "untrained": ("#e69f00", "s"),
    "uniform": ("#777777", "v"),
    "sets": ("#009e73", "x"),
    "gauss": ("#8c564b", "v"),
    "wiedemann": ("#d55e00", "+"),
}
_OWN_COLOURS = "#882255", "#332288", "#999933", "#117733", "#aa4499"
_OWN_MARKERS = "*", "P", "<", ">", "h", "p"


def style(method: str, looks: Mapping[str, tuple[str, str]] = _LOOKS) -> dict[str, Any]:
    """Hollow markers of different shapes, so that curves that coincide all show."""
    colour, marker = looks[method]
    return {"color": colour, "marker": marker, "markerfacecolor": "none", "linewidth": 1.2}


def classical_notes(settings: Settings, rows: list[Row]) -> dict[str, tuple[str, ...]]:
    """For each method of a study that solves, what its controller did towards the answers."""
    said: dict[str, tuple[str, ...]] = {}
    noisy = any(row.case.gate_error or row.case.readout_error for row in rows)
    builtin = settings.backend_name == "builtin" and not noisy
    for case in {row.case.method: row.case for row in rows}.values():
        said[case.method] = classical_work(settings.method(case), builtin=builtin)
    return said


def styles(settings: Settings, rows: list[Row]) -> Styles:
    """For each method of such a study, with a label that owns up to any classical help."""
    looks = {
        name: (_OWN_COLOURS[turn % len(_OWN_COLOURS)], _OWN_MARKERS[turn % len(_OWN_MARKERS)])
        for turn, name in enumerate(settings.own)
    }
    return {
        method: style(method, _LOOKS | looks)
        | {"label": method + " (classical help)" * had_classical_help(said)}
        for method, said in classical_notes(settings, rows).items()
    }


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


def untrained(runs: list[Outcome]) -> int:
    """The runs that converged at their first angles."""
    return sum(bool(run.converged) and run.executions == 1 for run in runs)


def guesses_to_solve(runs: list[Outcome]) -> float:
    return sum(2.0 ** min(run.rank, 1000) for run in runs) / len(runs)


def guesses_text(runs: list[Outcome]) -> str:
    guesses = guesses_to_solve(runs)
    return f"{guesses:,.0f}" if guesses < 1e9 else f"{guesses:.1e}"


def table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    rows = [header, ["---"] * len(header), *lines]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def preamble(
    title: str,
    settings: Settings,
    rows: list[Row],
    helped: Mapping[str, tuple[str, ...]] | None = None,
) -> str:
    """`helped` has the methods' classical notes, in a study that does not call `solve`."""
    refused = sum(row.outcome.status == "refused" for row in rows)
    text = (
        f"# {title}\n\nSeed {settings.seed}; {len(rows):,} runs, each a row of `runs.csv`; "
        "settings in `study.json`. Failed runs stay in every statistic. Intervals are 95%."
    )
    if refused:
        text += f" {refused:,} runs were refused for their size, and count as failures of no cost."
    if (rule := settings.stop_rule()) is not None:
        unless = ", unless its method has a target" * bool(settings.own)
        text += f" **A run on the paper's cost stops {rule}**{unless}. The paper gives no rule."
    if settings.backend_name != "builtin":
        text += f" The back end is {plain(settings.backend_name)}."
    if any(row.case.gate_error or row.case.readout_error for row in rows):
        block = "a block shortened from A alone" if settings.short_blocks else "the paper's block"
        text += f" On `Noisy` our variational methods send {block}."
    helped = classical_notes(settings, rows) if helped is None else helped
    lines = [f"- `{name}` is `{own.described()}`." for name, own in settings.own.items()]
    for method, runs in grouped(rows, lambda case: case.method).items():
        lines += [f"- `{method}`: {note}." for note in helped.get(method, ())]
        if screened := sum(run.status == "solved" and run.converged is False for run in runs):
            lines.append(f"- `{method}`, in {counted(screened, 'run')}: {notes.SCREENED}.")
    return "\n\n".join(filter(None, [text, "\n".join(lines)]))


def new_figure(rows: int, cols: int) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.6 * cols, 3.4 * rows), layout="constrained")
    panels = figure.subplots(rows, cols, squeeze=False)
    for panel in panels.flat:
        panel.grid(alpha=0.25)
    return figure, panels
