"""The state of Python's `random`, from only the top byte of each of 2,600 outputs."""

import random

import mod2vqls as mv

SEEN = 2600


def outputs(state):
    """MT19937, from the 624 words that it will temper next. They may be ints or words."""
    state = list(state)
    while True:
        for i in range(624):
            y = state[i]
            y ^= y >> 11
            y ^= y << 7 & 0x9D2C5680
            y ^= y << 15 & 0xEFC60000
            yield y ^ y >> 18
            y = state[i] & 0x80000000 | state[(i + 1) % 624] & 0x7FFFFFFF
            state[i] = state[(i + 397) % 624] ^ y >> 1 ^ (y & 1) * 0x9908B0DF


generator = random.Random(1)
seen = [generator.getrandbits(8) for _ in range(SEEN)]

state = mv.unknowns(*[32] * 624)
system = mv.equations(y >> 24 == byte for byte, y in zip(seen, outputs(state), strict=False))
result = mv.solve(system, method="classical")
rows, columns = system.A.shape
print(f"{rows:,} equations in {columns:,} unknown bits leave {result.nullity} of them free")

twin = random.Random()
twin.setstate((3, (*(word.value(result.x) for word in state), 0), None))
assert [twin.getrandbits(8) for _ in range(SEEN)] == seen
predicted = [twin.getrandbits(32) for _ in range(1000)]
assert predicted == [generator.getrandbits(32) for _ in range(1000)]
print("predicted the next 1,000 outputs, which start", *predicted[:3])
