"""Panels that show an answer itself: the matrix with the answer marked, and vectors of bits."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator

from mod2vqls.gf2.bits import unpack
from mod2vqls.pictures.page import say
from mod2vqls.problem import Problem
from mod2vqls.support.types import Bits, Floats

GREEN, GREY, RED = "#1b7f5c", "#b5b5b5", "#c8442b"
MOST_VECTORS = 12
_PIXELS = 250
_MOST_LETTERED = 32


def draw_problem(
    axes: Axes,
    problem: Problem | None,
    x: Bits | None,
    y: Bits | None,
    violated: Bits | None = None,
) -> None:
    """A, with the certificate y marked on it, or the equations that x violates, or else x."""
    if problem is None:
        say(axes, "this answer does not hold its matrix")
    elif y is not None:
        _draw_matrix(axes, problem, "A: the red equations sum to 0 = 1", rows=y)
    elif violated is not None:
        _draw_matrix(axes, problem, "A, with the violated equations in red", rows=violated)
    elif x is not None:
        title = f"A: the green columns sum to {'0' if problem.question == 'distance' else 'b'}"
        _draw_matrix(axes, problem, title, columns=x)
    else:
        _draw_matrix(axes, problem, "A")


def draw_answer(axes: Axes, vectors: Bits | None, y: Bits | None, title: str) -> None:
    """The certificate y, or else the first vectors under this title."""
    if y is not None:
        _draw_vectors(axes, y[None], "The checked certificate y", of_equations=True)
    elif vectors is not None and len(vectors):
        part = f", {MOST_VECTORS} of {len(vectors):,}" if len(vectors) > MOST_VECTORS else ""
        _draw_vectors(axes, vectors[:MOST_VECTORS], title + part)
    else:
        say(axes, "nothing was found")


def _draw_matrix(
    axes: Axes,
    problem: Problem,
    title: str,
    *,
    columns: Bits | None = None,
    rows: Bits | None = None,
) -> None:
    """A's ones, green in the marked columns or red in the marked rows. A large A is sampled."""
    shown, matrix = problem.drawn_rows(), problem.drawn_matrix()
    image = np.ones((max(1, len(shown)), max(1, min(matrix.cols, _PIXELS)), 3))
    for place, row in enumerate(shown if matrix.cols else ()):
        ones = unpack(matrix.packed_row(place), matrix.cols)
        marked = ones * (columns if columns is not None else 0 if rows is None else rows[row])
        share, part = _binned(ones), _binned(marked)
        mix = (part / (share + (share == 0)))[:, None]
        colour = mix * to_rgb(RED if columns is None else GREEN) + (1 - mix) * to_rgb(GREY)
        image[place] -= (share > 0)[:, None] * (1 - colour)
    _show(axes, image, problem.rows, matrix.cols, first=0)
    sampled = f" ({len(shown)} of them drawn)" if len(shown) < problem.rows else ""
    axes.set(title=title, xlabel="unknown", ylabel=f"equation{sampled}")


def _draw_vectors(axes: Axes, vectors: Bits, title: str, *, of_equations: bool = False) -> None:
    """A row for each vector, coloured at its ones; a pixel of many bits is shaded by their mean."""
    count, length = vectors.shape
    shares = np.array([_binned(vector) for vector in vectors]) if length else np.zeros((count, 1))
    colour = np.array(to_rgb(RED if of_equations else GREEN))
    shade = shares[..., None] / (shares.max() or 1)
    _show(axes, 0.95 + shade * (colour - 0.95), count, length, first=int(of_equations))
    if length <= _MOST_LETTERED:
        for (row, place), bit in np.ndenumerate(vectors):
            ink = "white" if bit else "black"
            axes.text(place + of_equations, row + 1, str(bit), ha="center", va="center", color=ink)
    axes.set(title=title, xlabel="equation" if of_equations else "unknown")
    axes.set_yticks(range(1, count + 1) if count > 1 else [])
    axes.set_box_aspect(min(0.7, 0.12 * count))


def _binned(bits: Bits) -> Floats:
    edges = np.linspace(0, len(bits), min(len(bits), _PIXELS) + 1).astype(int)
    means: Floats = np.add.reduceat(bits, edges[:-1], dtype=np.float64) / np.diff(edges)
    return means


def _show(axes: Axes, image: Floats, rows: int, cols: int, first: int) -> None:
    """Rows count from 1, and columns from `first`."""
    extent = first - 0.5, first + max(1, cols) - 0.5, max(1, rows) + 0.5, 0.5
    axes.imshow(image.clip(0, 1), extent=extent, aspect="auto", interpolation="nearest")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
