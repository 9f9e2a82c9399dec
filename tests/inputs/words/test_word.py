"""A word computes what a Python int computes, or refuses."""

import copy
import operator as op
import pickle
import random
import re
import warnings
from collections import Counter

import numpy as np
import pytest

import mod2vqls as mv

NUMPY = [np.int8, np.uint8, np.int16, np.uint32, np.int64, np.uint64]


def bits_of(values, widths):
    return [v >> j & 1 for v, width in zip(values, widths, strict=True) for j in range(width)]


def gathered(value, places):
    return sum((value >> place & 1) << k for k, place in enumerate(places))


def bit(a, i):
    return a >> i & 1 if isinstance(a, int) else a[i]


def cut(a, start, stop, step):
    return gathered(a, range(start, stop, step)) if isinstance(a, int) else a[start:stop:step]


def parity(a):
    return a.bit_count() & 1 if isinstance(a, int) else a.parity()


# Each step is always linear. It takes two earlier values, a constant c of either sign, a small
# count k and its power of two p.
STEPS = """
a ^ b; a ^ c; c ^ a; ~a; +a; a << k; a >> k; a & c; c & a; a | c; c | a
a * p; p * a; a // p; a % p; a * 0; divmod(a, p)[0]; divmod(a, p)[1]; abs(a & 0xFFF)
a & c | b & ~c; (a & c) + (b & ~c); (a << k) + b % p; (a & ~c) + c; c + (a & ~c)
c - (a & c); (a | c) - c; a - (a & c); -1 - a; (a % (p << 1) ^ p) - p; a + a
(a & 1) * c; c * (a >> k & 1); (a & p) * c; -(a & 1); c & -(a & 1); -(a & p); (a & 1) - 1
1 - (a & 1); (a & 1) + c; ~(a & 1) + 1; -(a & 1) * c; (a & 0xFF) * 0x01010101
(a | c) & (b | ~c); (b ^ b ^ c) & a; a << (b & 0 | k); c >> (b & 0 | k); c // (b & 0 | 3)
bit(a, k); cut(a, k, 2 * k + 3, 1); cut(a, k, 70, 3); cut(a, k + 9, k, -1); parity(a & abs(c))
sum(bit(a, i) << 2 * i for i in range(k + 1))
""".strip().replace("\n", "; ").split("; ")  # fmt: skip
CODE = {step: compile(step, step, "eval") for step in STEPS}


@pytest.mark.parametrize("seed", range(4))
def test_random_programs_agree_with_ints(seed):
    chance, used = random.Random(seed), Counter()
    for _ in range(30):
        widths = [chance.choice([1, 3, 8, 31, 64, 70]) for _ in range(chance.randint(1, 3))]
        points = [[chance.getrandbits(width) for width in widths] for _ in range(3)]
        words, ints = list(mv.unknowns(*widths)), [list(point) for point in points]
        for _ in range(25):
            used[step := chance.choice(STEPS)] += 1
            i, j, k = (
                chance.randrange(len(words)),
                chance.randrange(len(words)),
                chance.randrange(40),
            )
            c = chance.choice([1, -1]) * chance.getrandbits(chance.choice([1, 4, 20, 60, 300]))
            plain = {"bit": bit, "cut": cut, "parity": parity, "c": c, "k": k, "p": 1 << k}
            words.append(eval(CODE[step], plain | {"a": words[i], "b": words[j]}))
            for point, values in zip(points, ints, strict=True):
                values.append(eval(CODE[step], plain | {"a": values[i], "b": values[j]}))
                found = words[-1].value(bits_of(point, widths))
                assert (found, type(found)) == (values[-1], int), step
        system = mv.equations(map(op.eq, words[-4:], ints[0][-4:]))
        for point, values in zip(points, ints, strict=True):
            holds = np.array_equal(system.A @ bits_of(point, widths) % 2, system.b)
            assert holds == (values[-4:] == ints[0][-4:])
    assert set(used) == set(STEPS)


@pytest.mark.parametrize("kind", NUMPY)
def test_random_programs_with_numpy_s_constants_agree_with_numpy_or_warn(kind):
    chance, outcomes = random.Random(0), Counter()
    steps = [step for step in STEPS if not re.search(r"bit|cut|parity|/ |%|\+|- |abs|mod", step)]
    for _ in range(150):
        width = chance.choice([3, 7, np.iinfo(kind).bits - 1, np.iinfo(kind).bits, 70])
        (word,), value = mv.unknowns(width), chance.getrandbits(width)
        point = bits_of([value], [width])
        for step in chance.sample(steps, 4):
            k, c = chance.randrange(6), chance.randrange(100)
            names = {"k": k, "p": 1 << k, "c": c}
            name = chance.choice("kpc")
            names[name] = kind(names[name])
            with warnings.catch_warnings(record=True) as caught, np.errstate(over="ignore"):
                warnings.simplefilter("always")
                try:
                    word = eval(CODE[step], names | {"a": word, "b": word})
                except mv.InputError:
                    break
                outcomes[warned := any(w.category is mv.InputWarning for w in caught)] += 1
                if warned:
                    break
                value = eval(CODE[step], names | {"a": value, "b": value})
            assert word.value(point) == value, step
    assert outcomes[False] > 100 and outcomes[True]


def test_xorshift32_with_numpy_s_shifts():
    def step(x):
        x ^= x << np.uint32(13)
        x ^= x >> 17
        return x ^ x << 5

    (x,) = mv.unknowns(32)
    with warnings.catch_warnings(action="error"):
        system = mv.equations(step(step(x)) >> 1 == step(step(0xDEADBEEF)) >> 1, x[0] == 1)
    found = mv.solve(system, method="classical", solutions=4).solutions
    assert 0xDEADBEEF in map(x.value, found) and len(found) <= 2


def test_a_word_that_numpy_could_not_hold_stays_an_int_and_the_advice_works():
    (x,) = mv.unknowns(64)
    with pytest.warns(mv.InputWarning, match=r"uint32.*never wrap; put int\(\) around"):
        assert len(x << np.uint32(13)) == 77
    with pytest.warns(mv.InputWarning, match="wraps at 64 bits"):
        assert (x[0] << np.arange(99)[70]).value([1] * 64) == 0
    with warnings.catch_warnings(action="error"):
        assert len(x << int(np.uint32(13))) == 77


@pytest.mark.parametrize("operate", [op.and_, op.or_, op.add, op.sub, op.mul, op.floordiv, op.mod])
def test_any_operands_get_the_right_value_or_a_refusal(operate):
    """For the first four, the refusals are exactly the results that are not affine."""
    chance, (x,) = random.Random(0), mv.unknowns(3)
    points, outcomes = np.array([bits_of([v], [3]) for v in range(8)]), Counter()

    def operand():
        terms = [(x & chance.randrange(8)).parity() * chance.randint(-4, 7) for _ in range(2)]
        return chance.choice([terms[0] ^ terms[1], terms[0], x & 0]) ^ chance.randint(-4, 7)

    for _ in range(150):
        a, b = operand(), operand()
        if operate in (op.floordiv, op.mod) and not all(map(b.value, points)):
            continue
        truth = [operate(a.value(point), b.value(point)) for point in points]
        try:
            word = operate(a, b)
        except mv.InputError:
            affine = all(
                truth[u ^ v] == truth[u] ^ truth[v] ^ truth[0] for u, v in np.ndindex(8, 8)
            )
            assert not affine or operate in (op.mul, op.floordiv, op.mod)
            outcomes["refused"] += 1
        else:
            assert [word.value(point) for point in points] == truth
            outcomes["allowed"] += 1
    assert min(outcomes["refused"], outcomes["allowed"]) > 5


REFUSED = {
    "x & y; x & x >> 1; x[0] & y[0]": "& of two unknown bits.*mask with a constant",
    "x | y; x | y << 7; ~x | y << 4": r"\| of two unknown bits.*do not overlap",
    "x + y; x + 1; 1 + x; x[0] + y[0]; sum(x); np.uint8(1) + x": r"\+ is not linear.*carry",
    "x - y; x - 1; 5 - x": "- is not linear.*carry",
    "-x; -(x & 3)": r"only for a single bit, as in -\(x & 1\)",
    "x * y; x * 3; x * -1; x[0] * y; x[0] * y[0]; 6 * x": r"\* is linear only by a power of two",
    "x // 3; x // -2; 8 // x; x // y; divmod(x, 6); divmod(6, x)": "// is linear only by",
    "x % 10; x % -4; 8 % x": "% is linear only by",
    "x / 2; 2 / x": "use // or >>",
    "x ** 2; 2 ** x; pow(x, 2, 5)": r"\*\* of a word",
    "1 << x; x << y; 256 >> x; x >> y[0]; np.int64(1) << x": "shift by an unknown count",
    "x < 5; 5 <= x; x > y; min(x, y); np.int8(3) > x": "equate its top bits",
    "x != 5; 5 != x; x[0] != 0": "!= is not an equation",
    "1 if x & 1 else 0; not x; x and y; any([x])": r"write `y \^= \(x & 1\) \* K`",
    "bool(x == y); x == 1 and y == 2; x in [1, 2]; [x, y] == [1, 2]; x == y == 3": "give each one",
    "(x == 1) == True; x ^ (y == 1)": "neither true nor false",
    "[1, 2][x[0]]; {1: 2}[x]; np.arange(256)[x]; b'ab'[x]; y[x]; y[:x]; range(x)": "an index",
    "int(x); bin(x); float(x); bytes([x]); np.uint32(x); np.array([x, y])": r"x.value\(result.x\)",
    "x.bit_count()": r"use x.parity\(\)",
    "x.bit_length()": r"len\(x\)",
    "x.to_bytes(1, 'big')": "byte i is",
    "(~x).parity(); len(~x); list(-x[0]); (~x)[-1]; (~x)[::-1]; abs(~x)": "mask it first",
    "x ^ z; x & z; z | x << 8; x == z; x << (z & 0); x * (z & 0)": "two calls of mv.unknowns",
    "x ^ 1.0; 1.5 * x; x == 2.0; x == None; x == '1'; x << 1.0; x & np.float64(1)": "an integer",
    "x == b'a'": "int.from_bytes",
    "x == [1]; np.arange(2) == x; np.arange(2) ^ x": "one by one",
    "x << -1; x >> -1": "negative shift count",
    "x[::0]": "step cannot be zero",
    "x << 10**13; x << 10**5000; (~x)[: 10**13]; x[10**30 :: -1]": "of memory",
    "mv.unknowns(10**8); mv.unknowns(8, 10**5000); mv.unknowns(*[10**5] * 1000)": "of memory",
    "mv.unknowns(0); mv.unknowns(8, -1); mv.unknowns(1.5); mv.unknowns([8])": "whole number",
    "mv.unknowns()": "the width of each word",
    "x.value(None)": "no solution was found",
    "x.value([1] * 8); x.value(np.ones((2, 16))); x.value(5)": "a solution of 16 bits",
}


@pytest.mark.parametrize(("lines", "message"), REFUSED.items())
def test_a_refusal_names_the_operation_and_the_way_round(lines, message):
    (x, y), (z,) = mv.unknowns(8, 8), mv.unknowns(8)
    for line in lines.split("; "):
        with pytest.raises(mv.InputError, match=message):
            eval(line, {"x": x, "y": y, "z": z, "np": np, "mv": mv})
            pytest.fail(f"{line} was allowed")


@pytest.mark.parametrize("operate", [op.floordiv, op.mod, divmod])
def test_division_by_zero_is_pythons(operate):
    with pytest.raises(ZeroDivisionError):
        operate(mv.unknowns(8)[0], 0)


def test_a_word_that_keeps_doubling_is_refused_before_it_fills_the_memory(monkeypatch):
    (x,) = mv.unknowns(2000)
    monkeypatch.setattr("mod2vqls.support.machine.memory_bytes", lambda: 100 << 20)
    with pytest.raises(mv.InputError, match="mask a word that keeps growing"):
        for _ in range(9):
            x ^= x << len(x)


def test_indices_and_slices_are_those_of_a_list_of_bits():
    (x,), point = mv.unknowns(7), [1, 1, 0, 1, 0, 0, 1]
    assert [each.value(point) for each in x] == [x[i].value(point) for i in range(-7, 0)] == point
    ends = [None, -9, *range(-7, 7)]
    for key in (slice(a, b, step) for a in ends for b in ends for step in (None, 2, -1, -3)):
        assert [each.value(point) for each in x[key]] == point[key], key
    with pytest.raises(IndexError, match="bit -8 is not in a word of 7 bits"):
        x[-8]


def test_past_its_width_a_word_repeats_its_sign():
    (x,), point = mv.unknowns(4), "1011"
    words = x[10**30], (~x)[99], x[2:9], (~x)[2:9], (~x)[1:], x >> 10**30, ~x >> 10**30
    assert [word.value(point) for word in words] == [0, 1, 3, 0b1111100, ~13 >> 1, 0, -1]


def test_the_width_is_a_masks_or_else_reaches_the_highest_possible_one():
    (x,) = mv.unknowns(8)
    words = x << 3, x >> 3, x & 0xFFF, x % 4, x[2:20], x[50], x ^ x & 0xC0, x ^ x, x[0] * 0x11B
    assert list(map(len, words)) == [11, 5, 12, 2, 18, 1, 6, 0, 9]
    assert (x & 0xFFF)[::-1].value("11010000") == 0b1101 << 8
    assert [repr(x), repr(~x), repr(x == 1)] == [
        "<Word of 8 bits>",
        "<Word of 8 bits and a sign>",
        "<equality of 8 bits>",
    ]


def test_a_word_with_no_unknown_left_is_its_value():
    (x,) = mv.unknowns(8)
    assert not x >> 8 and (x | 0xFF) and "abc"[x ^ x ^ 2] == "c" and int(~x >> 8) == -1


def test_numpys_booleans_and_arrays_of_objects():
    x, y = mv.unknowns(2, 2)
    assert (np.True_ ^ x ^ np.array(2) ^ False).value("1000") == 2
    assert [word.value("1001") for word in np.array([x, y], object) << 1] == [2, 4]


def test_copies_and_pickles_belong_with_their_originals():
    x, y = mv.unknowns(4, 4)
    assert isinstance(x, mv.Word)
    assert (copy.deepcopy(x) ^ pickle.loads(pickle.dumps(y))).value("10000110") == 7
