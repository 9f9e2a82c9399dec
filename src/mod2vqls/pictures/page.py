"""Lay an answer's two panels out: on a new figure, on the caller's, or one on the caller's axes."""

from collections.abc import Callable, Sequence
from typing import cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from mod2vqls.errors import InputError
from mod2vqls.problem import Problem
from mod2vqls.support.display import had_classical_help
from mod2vqls.support.text import counted

Panel = Callable[[Axes], None]
_SIZE = (10, 3.8)


def blank_figure() -> Figure:
    """One that pyplot does not know of, and so needs no display."""
    return Figure(figsize=_SIZE, layout="constrained")


def lay_out(target: Axes | FigureBase | None, title: str, main: Panel, answer: Panel) -> Figure:
    if isinstance(target, Axes):
        main(target)
        return target.figure.figure
    if not (target is None or isinstance(target, FigureBase)):
        raise InputError(f"ax must be one Matplotlib Axes or Figure, not {type(target).__name__}")
    figure = _shown_figure() if target is None else target
    figure.suptitle(title)
    main(figure.add_subplot(1, 2, 1))
    answer(figure.add_subplot(1, 2, 2))
    return cast("Figure", figure.figure)


def headline(
    problem: Problem | None,
    method: str,
    verdict: str,
    executions: int,
    shots: int,
    notes: Sequence[str],
) -> str:
    title = f"{method}: {verdict}"
    if problem is not None:
        title = f"{problem.rows:,} x {problem.matrix.cols:,} system, {title}"
    if executions:
        title += f" after {counted(executions, 'execution')} and {counted(shots, 'shot')}"
        title += ", with classical help" * had_classical_help(notes)
    return title


def say(axes: Axes, text: str) -> None:
    """A panel with nothing to draw."""
    axes.text(0.5, 0.5, text, ha="center", va="center", transform=axes.transAxes)
    axes.set_axis_off()


def _shown_figure() -> Figure:
    """One that `pyplot.show` shows. A notebook shows what is returned, and would show it twice."""
    from matplotlib import pyplot

    figure = pyplot.figure(figsize=_SIZE, layout="constrained")
    if "inline" in matplotlib.get_backend():
        pyplot.close(figure)
    return figure
