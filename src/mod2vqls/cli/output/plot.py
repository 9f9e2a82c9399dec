"""The picture of a run: its cost by execution, and what its final circuit measured."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mod2vqls.errors import InputError
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.inputs.matrices import system_of
from mod2vqls.result import Result
from mod2vqls.support.figures import save_figure
from mod2vqls.support.text import bit_string, counted
from mod2vqls.system import System

_BARS = 12
_LONGEST_LABEL = 28
_COLOURS = {True: "#1b7f5c", False: "#b5b5b5"}


def plot_run(result: Result, system: System, path: str) -> None:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    rows, cols = system.A.shape
    figure.suptitle(
        f"{rows:,} x {cols:,} system, {result.method}: {result.status.replace('_', ' ')} after "
        f"{counted(result.executions, 'execution')} and {counted(result.shots, 'shot')}"
    )
    _draw_history(left, result)
    _draw_outcomes(right, result, system)
    save_figure(figure, path)


def _draw_history(axes: Any, result: Result) -> None:
    costed = [record for record in result.history if record.cost is not None]
    if not result.history:
        axes.text(0.5, 0.5, "no circuit was run", ha="center", transform=axes.transAxes)
        axes.set_axis_off()
        return
    if costed:
        axes.plot([r.index for r in costed], [r.cost for r in costed], ".-", markersize=4)
        axes.set(title="Cost by execution", ylabel="cost", ylim=(0, 1.1))
    else:
        axes.plot(*zip(*((r.index, r.two_qubit_gates) for r in result.history), strict=True), ".-")
        axes.set(title="Circuit size by execution", ylabel="two-qubit gates", ylim=(0, None))
    if first := next((record for record in result.history if record.solutions), None):
        axes.axvline(first.index, color=_COLOURS[True], ls="--", label="first checked solution")
        axes.legend(loc="best")
    axes.set_xlabel("execution")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_outcomes(axes: Any, result: Result, system: System) -> None:
    counts = _final_counts(result)
    if not counts:
        found = [_label(bit_string(x)) for x in result.solutions[:_BARS]] or ["none"]
        axes.text(0.5, 0.5, "\n".join(found), ha="center", va="center", family="monospace")
        axes.set_title("Checked solutions (x0 first)")
        axes.set_axis_off()
        return
    matrix, b = system_of(system, None)
    solving = {x for x in counts if matrix.solved_by(as_vector(x, matrix.cols)[None], b)}
    shown = sorted(counts, key=lambda x: x not in solving)[:_BARS]
    solves = [x in solving for x in shown]
    axes.barh(range(len(shown)), [counts[x] for x in shown], color=[_COLOURS[s] for s in solves])
    axes.set_yticks(range(len(shown)), map(_label, shown), family="monospace")
    axes.set_ylim(max(len(shown), 4) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(title="The final circuit's x, solutions first", xlabel="shots")
    labels = {True: "solves Ax = b", False: "does not"}
    handles = [Patch(color=_COLOURS[key], label=label) for key, label in labels.items()]
    axes.set_xlim(0, 1.5 * max(counts[x] for x in shown))
    axes.legend(handles=handles, loc="lower right")


def _final_counts(result: Result) -> dict[str, int]:
    try:
        return result.counts() if result.certificate is None else {}
    except InputError:  # No circuit ran to the end.
        return {}


def _label(bits: str) -> str:
    return bits if len(bits) <= _LONGEST_LABEL else f"{bits[: _LONGEST_LABEL - 3]}..."
