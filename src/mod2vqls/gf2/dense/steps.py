"""Recursive elimination on strips, and the two triangular solves with what it leaves.

The unit is a *panel* of 512 columns, whose pivot rows are fully reduced among themselves. The
multiples of them that clear any other row are then that row's own bits in the panel, which stay
where they are. Halving the panels makes nearly all of the work a few large products.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from mod2vqls.gf2.dense.costs import bit_operations
from mod2vqls.gf2.dense.panel import find_pivots
from mod2vqls.gf2.product.multiply import PANEL_WORDS, add_product
from mod2vqls.support.jit import compiled
from mod2vqls.support.progress import Progress, Reporter, unreported
from mod2vqls.support.threads import Threads
from mod2vqls.support.types import Indices, Words

_TILE = 13_000
"""The longest side of one product, which bounds its spare memory and the wait after Ctrl-C."""
_WORTH_THREADS = 5e8


class Panel(NamedTuple):
    first: int
    last: int
    """Its strips are `first:last`,"""
    top: int
    bottom: int
    """and its pivot rows `top:bottom`."""
    cols: Indices
    """Its pivot columns, in the whole matrix."""
    recipe: Words
    """What turned its pivot rows into their reduced form."""


class Steps:
    """Works on `strips`, within a `with` block that holds its threads."""

    def __init__(
        self, strips: Words, rows: int, threads: int, progress: Reporter | None = None
    ) -> None:
        self._strips, self._rows, self._threads = strips, rows, threads
        self._progress = progress or unreported
        self._done, self._total = 0.0, bit_operations(rows, 64 * len(strips)) + 1
        self._pool: Threads | None = None

    def __enter__(self) -> "Steps":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.__exit__()

    def eliminate(self, order: Words, first: int, last: int, top: int) -> list[Panel]:
        """Clear those strips from the row `top` down. Rows swap in all strips, and in `order`."""
        if top == self._rows:
            return []
        if last - first <= PANEL_WORDS:
            return self._clear_panel(order, first, last, top)
        middle = first + PANEL_WORDS * max(1, round((last - first) / 2 / PANEL_WORDS))
        panels = self.eliminate(order, first, middle, top)
        if panels:
            top = panels[-1].bottom
            self.forward(panels, self._strips[middle:last])
            self._add_multiples(panels, self._strips[middle:last], slice(top, self._rows))
        return panels + self.eliminate(order, middle, last, top)

    def _clear_panel(self, order: Words, first: int, last: int, top: int) -> list[Panel]:
        self._report(0)
        pivots = find_pivots(self._strips[first:last, top : self._rows])
        if not len(pivots.rows):
            return []
        for strips in self._strips, order[None]:
            _raise_rows(strips, top, pivots.rows)
        bottom = top + len(pivots.rows)
        self._strips[first:last, top:bottom] = pivots.reduced
        return [Panel(first, last, top, bottom, 64 * first + pivots.cols, pivots.recipe)]

    def forward(self, panels: list[Panel], right: Words) -> None:
        """Do to other strips, in the panels' pivot rows, what elimination did to those rows."""
        if len(panels) > 1:
            early, late = panels[: len(panels) // 2], panels[len(panels) // 2 :]
            self.forward(early, right)
            self._add_multiples(early, right, slice(late[0].top, late[-1].bottom))
            self.forward(late, right)
        elif panels:
            _, _, top, bottom, _, recipe = panels[0]
            before = np.empty((len(right), 64 * len(recipe)), np.uint64)
            before[:, bottom - top :] = 0
            before[:, : bottom - top], right[:, top:bottom] = right[:, top:bottom], 0
            self._add(right[:, top:bottom], recipe, before)

    def backward(self, panels: list[Panel], right: Words) -> None:
        """Turn each pivot row's right-hand sides into the values of its unknown."""
        if len(panels) > 1:
            early, late = panels[: len(panels) // 2], panels[len(panels) // 2 :]
            self.backward(late, right)
            self._add_multiples(late, right, slice(early[0].top, early[-1].bottom))
            self.backward(early, right)

    def _add_multiples(self, panels: list[Panel], right: Words, rows: slice) -> None:
        """Add to those rows of `right` the panels' pivot rows, by the rows' bits in the panels."""
        first, last, top, bottom = (
            panels[0].first,
            panels[-1].last,
            panels[0].top,
            panels[-1].bottom,
        )
        depth, gaps = 64 * (last - first), 64 * (last - first) - (bottom - top)
        if len(panels) > 1 and (depth > _TILE or gaps > depth / 8):
            self._add_multiples(panels[: len(panels) // 2], right, rows)
            self._add_multiples(panels[len(panels) // 2 :], right, rows)
            return
        for start, stop in _cuts(len(right), _TILE // 64 * self._threads, PANEL_WORDS):
            values = right[start:stop, top:bottom]
            if gaps:
                places = np.concatenate([panel.cols for panel in panels]) - 64 * first
                values = np.zeros((stop - start, depth), np.uint64)
                values[:, places] = right[start:stop, top:bottom]
            self._add(right[start:stop, rows], self._strips[first:last, rows], values)

    def _add(self, out: Words, left: Words, right: Words) -> None:
        """out += left @ right, in tiles that the threads share."""
        (width, rows), work = out.shape, 4096.0 * out.size * len(left)
        threads = int(min(self._threads, 1 + work / _WORTH_THREADS))
        tiles = [(out, left, right)]
        if threads > 1 or max(64 * width, rows) > _TILE:
            across = min(threads, width // PANEL_WORDS or 1) if 64 * width > rows / 2 else 1
            down = -(-threads // across)
            tiles = [
                (out[a:b, i:j], left[:, i:j], right[a:b])
                for (a, b), (i, j) in product(
                    _cuts(width, _TILE // 64, PANEL_WORDS, across), _cuts(rows, _TILE, 64, down)
                )
            ]
        if threads > 1:
            self._pool = self._pool or Threads(self._threads)
            self._pool.each(
                lambda tile: add_product(*tile),
                tiles,
                lambda k: self._report(k / len(tiles) * work),
            )
        else:
            for k, tile in enumerate(tiles, 1):
                add_product(*tile)
                self._report(k / len(tiles) * work)
        self._done += work

    def _report(self, more: float) -> None:
        if self._progress is not unreported:
            done = int(1000 * (self._done + more) / self._total)
            self._progress(Progress("elimination", min(1000, done), 1000))


def _cuts(size: int, most: int, unit: int, multiple: int = 1) -> list[tuple[int, int]]:
    """Nearly equal ranges of at most about `most`, in whole units; their count is a `multiple`."""
    if 0 < size <= most and multiple == 1:
        return [(0, size)]
    parts, units = multiple * max(1, -(-size // most // multiple)), -(-size // unit)
    return list(
        pairwise(sorted({min(size, unit * (units * k // parts)) for k in range(parts + 1)}))
    )


@compiled
def _raise_rows(strips: Words, top: int, rows: Indices) -> None:
    """Swap the ascending `rows`, counted from `top`, up to `top`."""
    settled = 0
    while settled < len(rows) and rows[settled] == settled:
        settled += 1
    for w in range(len(strips)):
        for k in range(settled, len(rows)):
            i, j = top + k, top + rows[k]
            strips[w, i], strips[w, j] = strips[w, j], strips[w, i]
