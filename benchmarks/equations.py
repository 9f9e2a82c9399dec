"""Equations from integer code: the Mersenne Twister's state from the top bytes of its outputs.

    python benchmarks/equations.py [speed] [memory] [growth]

The baseline keeps a Python int for each bit, unpacks them into an array, and gives that to the
same `solve`. It does no work on a bit that is known to be zero.
"""

from _common import fresh_rng, in_turns, report, report_ratio, timed  # isort: skip

import random
import resource
import subprocess
import sys

import numpy as np

import mod2vqls as mv

SEEN, BITS = 2600, 624 * 32


def outputs(state):
    """MT19937 from a state that is about to be twisted, as that of a new `Random` is."""
    state = list(state)
    while True:
        for i in range(624):
            y = state[i] & 0x80000000 | state[(i + 1) % 624] & 0x7FFFFFFF
            y = state[i] = state[(i + 397) % 624] ^ y >> 1 ^ (y & 1) * 0x9908B0DF
            y ^= y >> 11
            y ^= y << 7 & 0x9D2C5680
            y ^= y << 15 & 0xEFC60000
            yield y ^ y >> 18


class Plain:
    """32 bits, each a Python int with a one for every unknown in its sum."""

    def __init__(self, bits):
        self.bits = bits

    def __xor__(self, other):
        pairs = zip(self.bits, other.bits, strict=True)
        return Plain([p ^ q if p and q else p or q for p, q in pairs])

    __or__ = __xor__

    def __and__(self, mask):
        return Plain([bit if mask >> i & 1 else 0 for i, bit in enumerate(self.bits)])

    def __mul__(self, constant):
        return Plain(self.bits[:1] * 32) & constant

    def __lshift__(self, count):
        return Plain([0] * count + self.bits[:-count])

    def __rshift__(self, count):
        return Plain(self.bits[count:] + [0] * count)


def build_plainly(seen):
    state = [Plain([1 << j for j in range(first, first + 32)]) for first in range(0, BITS, 32)]
    rows = [row for _, y in zip(seen, outputs(state), strict=False) for row in y.bits[24:]]
    octets = np.frombuffer(b"".join(row.to_bytes(BITS // 8, "little") for row in rows), np.uint8)
    A = np.unpackbits(octets.reshape(len(rows), -1), axis=1, bitorder="little")
    return A, np.unpackbits(np.array(seen, np.uint8), bitorder="little")


def build(seen):
    state = mv.unknowns(*[32] * 624)
    return (mv.equations(y >> 24 == byte for byte, y in zip(seen, outputs(state), strict=False)),)


def observed(seed, count=SEEN):
    generator = random.Random(seed)
    return [generator.getrandbits(8) for _ in range(count)]


def recover(builder, seen):
    return mv.solve(*builder(seen), method="classical").x


def check(x, seed):
    state = np.packbits(x, bitorder="little").view("<u4").tolist()
    twin, generator = random.Random(), random.Random(seed)
    twin.setstate((3, (*state, 624), None))
    assert twin.getrandbits(32 * 2 * SEEN) == generator.getrandbits(32 * 2 * SEEN)


def speed(seed):
    seen, builders = observed(seed), (build, build_plainly)
    for builder in builders:
        check(recover(builder, seen), seed)
    ours, theirs = in_turns([lambda b=b: recover(b, seen) for b in builders], 3)
    report_ratio(f"{BITS:,} unknowns from {SEEN:,} top bytes", ours, theirs, 2, "the baseline")
    ours, theirs = in_turns([lambda b=b: b(seen) for b in builders], 3)
    report_ratio("  of which building", ours, theirs, None, "the baseline")


def memory(seed):
    """Of a whole new process, with Python, the libraries and any compilation."""
    peak = int(subprocess.check_output([sys.executable, __file__, "--alone", str(seed)]))
    report("peak memory", f"{peak / 1e6:.0f} MB", "under 500 MB", peak < 500e6)


def alone(seed):
    check(recover(build, observed(seed)), seed)
    if sys.platform == "linux":  # There ru_maxrss starts from the parent's.
        with open("/proc/self/status") as status:
            print(next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024)
    else:
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def growth(seed):
    build(observed(seed, 100))
    few, many = observed(seed), observed(seed, 10 * SEEN)
    short, long = (timed(lambda seen=seen: build(seen), 2)[0] for seen in (few, many))
    measured = f"{long:.3g} s, {long / short:.3g} times as long as from {SEEN:,}"
    report(f"building from {10 * SEEN:,} top bytes", measured, "under 13", long < 13 * short)


def main():
    if sys.argv[1:2] == ["--alone"]:
        return alone(int(sys.argv[2]))
    seed = int(fresh_rng().integers(2**32))
    parts = {part.__name__: part for part in (speed, memory, growth)}
    for name in sys.argv[1:] or parts:
        parts[name](seed)
    return None


if __name__ == "__main__":
    main()
