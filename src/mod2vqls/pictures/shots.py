"""How many equations a circuit's shots satisfy, beside random guesses."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mod2vqls.pictures.pattern import GREEN, GREY
from mod2vqls.support.types import Indices

_MOST_BARS = 60


def draw_satisfied(axes: Axes, kept: Indices, guessed: Indices, dropped: int) -> None:
    """The two arrays hold each shot's and each guess's satisfied equations."""
    both = np.concatenate([kept, guessed])
    width = 1 + int(np.ptp(both)) // _MOST_BARS
    edges = np.arange(both.min(), both.max() + width + 1, width) - 0.5
    for name, counts, colour, shift in ("random x", guessed, GREY, -1), ("DQI", kept, GREEN, 1):
        if len(counts):
            shares = np.histogram(counts, edges)[0] / len(counts)
            places, label = edges[:-1] + width * (0.5 + 0.2 * shift), f"mean {counts.mean():,.2f}"
            axes.bar(places, shares, 0.4 * width, color=colour, label=f"{name}: {label}")
    title = f"{len(kept):,} of {len(kept) + dropped:,} shots kept"
    axes.set(title=title, xlabel="satisfied equations", ylabel="share")
    axes.margins(y=0.25)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="upper left", fontsize="small")
