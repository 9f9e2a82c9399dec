"""The seed of a shift register, from output in which one bit in five is wrong."""

import random

import mod2vqls as mv

WIDTH, TAPS = 24, 0xE10000  # t^24 + t^23 + t^22 + t^17 + 1
LENGTH, NOISE = 600, 0.2


def output(state):
    """A Galois shift register. The state may be an int or a word."""
    for _ in range(LENGTH):
        bit = state & 1
        yield bit
        state = state >> 1 ^ bit * TAPS


chance = random.Random(1)
secret = chance.getrandbits(WIDTH)
heard = [bit ^ (chance.random() < NOISE) for bit in output(secret)]

(seed,) = mv.unknowns(WIDTH)
system = mv.equations(bit == seen for bit, seen in zip(output(seed), heard, strict=True))
found = mv.nearest(system, seed=1)

assert seed.value(found.x) == secret
print(f"the seed {seed.value(found.x):#x} explains all but {found.weight:g} of {LENGTH} bits")
print("no seed explains more" if found.optimal else "another seed may explain more")
