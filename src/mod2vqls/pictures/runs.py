"""Panels that show what circuits did: their costs by execution, and what the last one measured."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.pictures.pattern import GREEN, GREY, MOST_VECTORS
from mod2vqls.support.display import finite
from mod2vqls.support.text import bit_string
from mod2vqls.support.types import Bits

_LONGEST_LABEL = 28
_SHARES_UP_TO = 1.1
"""Our costs are shares, but for the swap test's noise. A caller's own may be any number."""
_COLOURS = {True: GREEN, False: GREY}


class Step(Protocol):
    """What is drawn of an `Execution`."""

    @property
    def index(self) -> int: ...
    @property
    def shots(self) -> int: ...
    @property
    def cost(self) -> float | None: ...
    @property
    def solutions(self) -> int: ...
    @property
    def two_qubit_gates(self) -> int: ...


def draw_history(axes: Axes, history: Sequence[Step]) -> None:
    if costs := _costs(history):
        axes.plot(list(costs), list(costs.values()), ".-", markersize=4)
        axes.set(title="Cost by execution", ylabel="cost")
        if min(costs.values()) >= 0 and max(costs.values()) <= _SHARES_UP_TO:
            axes.set_ylim(0, _SHARES_UP_TO)
    else:
        axes.plot([r.index for r in history], [r.two_qubit_gates for r in history], ".-")
        axes.set(title="Circuit size by execution", ylabel="two-qubit gates", ylim=(0, None))
    if first := next((record for record in history if record.solutions), None):
        axes.axvline(first.index, color=GREEN, ls="--", label="first checked solution")
        axes.legend(loc="best")
    axes.set_xlabel("execution")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def draw_weights(
    axes: Axes,
    history: Sequence[Step],
    improvements: Sequence[tuple[int, float]],
    bound: float,
    averaged: str,
    scale: tuple[float, float],
) -> None:
    """An execution's cost is the mean weight of the `averaged` shots, on this scale from 0 to 1."""
    costs, (low, high) = _costs(history), scale
    means = [low + cost * (high - low) for cost in costs.values()]
    label = f"mean of {averaged}" if all(record.shots for record in history) else "exact mean"
    axes.plot(list(costs), means, ".", markersize=3, label=label)
    executions, weights = zip(*improvements, (len(history), improvements[-1][1]), strict=True)
    (best,) = axes.step(executions, weights, where="post", label="best shot so far")
    best.set(color=GREEN, marker="o", markevery=slice(-1))
    axes.axhline(bound, color="k", ls=":", label="proved lower bound")
    axes.set(title="Weight by execution", xlabel="execution", ylabel="weight", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="best", fontsize="small")


def draw_outcomes(
    axes: Axes, counts: dict[str, int], matrix: Matrix, b: Bits, marked: Mapping[str, Bits | None]
) -> None:
    """`marked` names solutions. They come first, whether this circuit measured them or not."""
    marks = {bit_string(x): name for name, x in marked.items() if x is not None}
    counts = dict.fromkeys(marks, 0) | counts
    solving = {x for x in counts if matrix.solved_by(as_vector(x, matrix.cols)[None], b)}
    shown = sorted(counts, key=lambda x: x not in solving)[:MOST_VECTORS]
    colours = [_COLOURS[x in solving] for x in shown]
    bars = axes.barh(range(len(shown)), [counts[x] for x in shown], color=colours)
    axes.bar_label(bars, [marks.get(x, "") for x in shown], padding=3)
    axes.set_yticks(range(len(shown)), map(_label, shown), family="monospace")
    axes.set_ylim(max(len(shown), 4) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(title="The final circuit's x, solutions first", xlabel="shots")
    labels = {True: "solves Ax = b", False: "does not"}
    handles = [Patch(color=_COLOURS[key], label=label) for key, label in labels.items()]
    axes.set_xlim(0, 1.5 * max(counts[x] for x in shown))
    axes.legend(handles=handles, loc="lower right")


def _costs(history: Sequence[Step]) -> dict[int, float]:
    costs = {record.index: finite(record.cost) for record in history}
    return {index: cost for index, cost in costs.items() if cost is not None}


def _label(bits: str) -> str:
    return bits if len(bits) <= _LONGEST_LABEL else f"{bits[: _LONGEST_LABEL - 3]}..."
