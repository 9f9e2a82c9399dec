"""The Hamming [7, 4] code: errors that explain a syndrome, and a sample of its codewords."""

from itertools import product

import numpy as np

import mod2vqls as mv

# Column j is j + 1 in binary, so a single error's syndrome spells out its position.
H = np.array([[position >> bit & 1 for position in range(1, 8)] for bit in range(3)])


def text(bits):
    return "".join(map(str, bits))


error = np.array([0, 0, 0, 0, 0, 1, 0])
syndrome = H @ error % 2
print(f"error {text(error)} has syndrome {text(syndrome)}")

# A solution is some error with this syndrome, seldom the lightest: `mv.lightest` finds that.
for x in mv.solve(H, syndrome, method="adaptive", solutions=4, seed=1).solutions:
    assert (H @ x % 2 == syndrome).all()
    print(f"  so has {text(x)}, of weight {x.sum()}")

# The codewords have syndrome 0, and the final circuit holds them all with equal amplitude.
sample = mv.solve(H, [0, 0, 0], method="adaptive", solutions=16, seed=1)
codewords = sorted(map(text, sample.solutions))
assert codewords == [text(x) for x in product((0, 1), repeat=7) if not (H @ x % 2).any()]
print("codewords:", *codewords)
