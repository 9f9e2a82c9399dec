"""The picture of a run: its executions, or the matrix if no circuit ran; and its answer."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mod2vqls.cli.output.optimum import weight_and_bound
from mod2vqls.cli.output.pattern import GREEN, GREY, draw_matrix, draw_vectors
from mod2vqls.errors import InputError
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.inputs.matrices import system_of
from mod2vqls.optimum import Optimum
from mod2vqls.result import Result
from mod2vqls.support.figures import save_figure
from mod2vqls.support.text import counted
from mod2vqls.support.types import Bits
from mod2vqls.system import System

_BARS = 12
_LONGEST_LABEL = 28
_COLOURS = {True: GREEN, False: GREY}


def plot_run(result: Result, system: System, path: str) -> None:
    matrix, b = system_of(system, None)
    figure, left, right = _new_figure(matrix, result, result.status.replace("_", " "))
    if result.history:
        _draw_history(left, result)
    else:
        _draw_system(left, matrix, result.x, result.certificate)
    if counts := _final_counts(result):
        _draw_outcomes(right, counts, matrix, b)
    else:
        _draw_answer(right, result.solutions, result.certificate, "Checked solutions")
    save_figure(figure, path)


def plot_search(
    question: str, optimum: Optimum, matrix: Matrix, violated: Bits | None, path: str
) -> None:
    """`violated` marks the equations that the x of `nearest` fails."""
    x, y = optimum.x, optimum.certificate
    verdict = "not found" if y is None else "inconsistent"
    figure, left, right = _new_figure(
        matrix, optimum, verdict if x is None else weight_and_bound(optimum)
    )
    if optimum.improvements:
        _draw_weights(left, optimum, question)
    elif violated is not None:
        draw_matrix(left, matrix, "A, with the violated equations in red", rows=violated)
    else:
        _draw_system(left, matrix, x, y)
    _draw_answer(right, None if x is None else x[None], y, f"The {question} x found")
    save_figure(figure, path)


def _new_figure(matrix: Matrix, answer: Result | Optimum, verdict: str) -> tuple[Any, Any, Any]:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    title = f"{matrix.rows:,} x {matrix.cols:,} system, {answer.method}: {verdict}"
    if answer.executions:
        spent = counted(answer.executions, "execution"), counted(answer.shots, "shot")
        title += f" after {' and '.join(spent)}"
    figure.suptitle(title)
    left, right = figure.subplots(1, 2)
    return figure, left, right


def _draw_system(axes: Any, matrix: Matrix, x: Bits | None, y: Bits | None) -> None:
    if y is not None:
        draw_matrix(axes, matrix, "A: the red equations sum to 0 = 1", rows=y)
    else:
        draw_matrix(axes, matrix, "A" if x is None else "A: the green columns sum to b", columns=x)


def _draw_answer(axes: Any, vectors: Bits | None, y: Bits | None, title: str) -> None:
    if y is not None:
        draw_vectors(axes, y[None], "The checked certificate y", of_equations=True)
    elif vectors is not None and len(vectors):
        part = f", {_BARS} of {len(vectors):,}" if len(vectors) > _BARS else ""
        draw_vectors(axes, vectors[:_BARS], title + part)
    else:
        axes.text(0.5, 0.5, "nothing was found", ha="center", va="center")
        axes.set_axis_off()


def _draw_weights(axes: Any, optimum: Optimum, question: str) -> None:
    costs = {record.index: record.cost for record in optimum.history if record.cost is not None}
    label = "mean of the light shots" if question == "lightest" else "mean of the shots"
    axes.plot(list(costs), list(costs.values()), ".", markersize=3, label=label)
    steps = *optimum.improvements, (optimum.executions, optimum.weight)
    style = {"where": "post", "color": GREEN, "marker": "o", "markevery": slice(-1)}
    axes.step(*zip(*steps, strict=True), label="best shot so far", **style)
    axes.axhline(optimum.lower_bound, color="k", ls=":", label="proved lower bound")
    axes.set(title="Weight by execution", xlabel="execution", ylabel="weight", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.figure.legend(loc="outside lower left", ncols=3)


def _draw_history(axes: Any, result: Result) -> None:
    costed = [record for record in result.history if record.cost is not None]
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


def _draw_outcomes(axes: Any, counts: dict[str, int], matrix: Matrix, b: Bits) -> None:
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
