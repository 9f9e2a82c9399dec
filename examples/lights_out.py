"""Lights Out: a press flips a light and its neighbours. Which presses turn them all off?

Usage: python lights_out.py [PICTURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import mod2vqls as mv

ROWS = ["#..#.", ".##..", "##.#.", "..#.#", "#..##"]
board = np.array([[light == "#" for light in row] for row in ROWS])

# One equation for each light, one unknown for each press; a press reaches one step.
cells = np.argwhere(np.ones_like(board))
A = abs(cells[:, None] - cells).sum(axis=2) <= 1
result = mv.solve(A, board.ravel(), method="adaptive", solutions=4, seed=1)
if result.status != "solved":
    sys.exit("no presses clear this board")
presses = np.argwhere(min(result.solutions, key=sum).reshape(board.shape))

# Check by playing the game, on a board with a margin.
lights = np.pad(board, 1)
for row, column in presses + 1:
    for down, right in ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)):
        lights[row + down, column + right] ^= True
assert not lights[1:-1, 1:-1].any()
print(f"{len(result.solutions)} solutions; the shortest has {len(presses)} presses")

figure = Figure(figsize=(3.6, 3.8), layout="constrained")
axes = figure.subplots()
axes.pcolormesh(board, cmap="cividis", vmin=0, vmax=1, edgecolors="white", linewidth=3)
axes.scatter(*(presses.T[::-1] + 0.5), s=260, c="white", edgecolors="black", linewidths=2)
axes.set(title="Press the dots to put out the yellow lights", aspect="equal")
axes.title.set_fontsize(10)
axes.invert_yaxis()
axes.axis("off")
picture = sys.argv[1] if len(sys.argv) > 1 else "lights_out.png"
figure.savefig(picture, dpi=110)
print("wrote", picture)
