"""Exact shots of a DQI circuit, from the solution qubits alone.

Nothing acts on the error qubits after the decoder, so they may be measured first. What they hold,
the *residue* r, is a random error plus the decoder's answer to it. Given r, each syndrome s stands
for the one error y = r + decoded(s), and has y's amplitude if s is y's syndrome. That state has at
most 2^rank terms, and measuring it after the Hadamard gates gives x.

A *term* is one integer: the syndrome from bit 32 up, y's weight from bit 1, and its sign in bit 0.
"""

from collections.abc import Iterator

import numpy as np

from mod2vqls.backends.builtin.hadamard import measure_terms
from mod2vqls.circuits.interferometry.amplitudes import (
    best_amplitudes,
    log_error_counts,
    random_orders,
)
from mod2vqls.circuits.interferometry.flags import all_flagged
from mod2vqls.circuits.interferometry.record import Interference
from mod2vqls.circuits.interferometry.table import FORECAST, Tree
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import block_of, pack, transposed, unpack, word_count
from mod2vqls.support.jit import compiled
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits, Floats, Indices, Words

_RESIDUES_AT_ONCE = 1024
_WORDS_AT_ONCE = 1 << 14
_MOST_TERMS = 2 * 10**8
"""Of all the dropped shots of an execution: a minute or two."""
_SAMPLED = 512


def check(circuit: Interference, shots: int) -> None:
    table = circuit.equations.table
    terms = int(table.up_to(circuit.degree).sum())
    folded = sum(min(terms, 1 << level) for level in range(table.rank + 1))
    size = 36 * terms + 12 * folded + 8 * shots * circuit.bits
    check_memory(size, f"simulating {shots:,} shots of DQI on {terms:,} syndromes", FORECAST)
    if circuit.decoder == "table" and shots * terms > _MOST_TERMS:
        each = terms * _share_of_a_new_residue(circuit, terms, min(shots, _SAMPLED))
        if shots * each > _MOST_TERMS:
            raise InputError(
                f"at degree {circuit.degree:,} the dropped shots are too slow to simulate: ask for "
                f"a lower degree or at most {int(_MOST_TERMS / each):,} shots; {FORECAST}"
            )


def _share_of_a_new_residue(circuit: Interference, listed: int, shots: int) -> float:
    """Of the table, the mean share in a shot's state. Shots of one residue share their work."""
    table, rng = circuit.equations.table, np.random.default_rng(0)
    drawn = transposed(_draw_residues(circuit, shots, rng), shots)
    residues, counts = np.unique(drawn, axis=0, return_counts=True)
    errors = pack(table.decode(table.tree.syndromes[rng.integers(listed, size=_SAMPLED)]))
    near = sum(
        np.count_nonzero(np.bitwise_count(errors ^ residue).sum(axis=1) <= circuit.degree)
        for residue in residues[counts == 1]
    )
    return near / _SAMPLED / shots


def measure(circuit: Interference, shots: int, seed: int) -> Words:
    table, rng = circuit.equations.table, np.random.default_rng(seed)
    residues = _draw_residues(circuit, shots, rng)
    packed = transposed(residues, shots)
    draws, values = rng.random(shots), np.zeros(shots, np.int64)
    order = np.lexsort((draws, *packed.T))
    packed, draws = packed[order], draws[order]
    starts = np.flatnonzero(np.append(True, (packed[1:] != packed[:-1]).any(axis=1))).tolist()
    levels, states = log_amplitudes(circuit), terms_of(circuit, packed[starts])
    for start, stop, terms in zip(starts, [*starts[1:], shots], states, strict=True):
        measure_terms(terms, levels, table.rank, draws[start:stop], values[start:stop])
    values[order] = values.copy()
    # The values are the basis times x. Within that, x is uniform.
    xs = pack(rng.integers(2, size=(table.basis.cols, shots), dtype=np.uint8))
    xs[table.pivots] ^= table.basis.times(xs) ^ _block(values, table.rank)
    return np.concatenate([xs, residues])


def log_amplitudes(circuit: Interference) -> Floats:
    """By weight, the logarithm of one error's amplitude, which itself may be too small to hold."""
    rows, degree = circuit.equations.matrix.rows, circuit.degree
    of_weight = np.maximum(best_amplitudes(rows, degree).of_weight, np.finfo(np.float64).tiny)
    levels: Floats = np.log(of_weight) - log_error_counts(rows, degree) / 2
    return levels


def terms_of(circuit: Interference, residues: Words) -> Iterator[Indices]:
    """For each packed residue, the terms of its state, ascending."""
    table = circuit.equations.table
    listed = int(table.up_to(circuit.degree).sum())
    if circuit.decoder == "flags":
        for top in range(0, len(residues), _RESIDUES_AT_ONCE):
            yield from _flagged_terms(circuit, listed, residues[top : top + _RESIDUES_AT_ONCE])
        return
    room = np.empty(listed, np.int64)
    for residue in unpack(residues, len(circuit.b)):
        yield np.sort(room[: _listed_terms(table.tree, residue, circuit.b, circuit.degree, room)])


def _draw_residues(circuit: Interference, shots: int, rng: np.random.Generator) -> Words:
    matrix, table = circuit.equations.matrix, circuit.equations.table
    chances = best_amplitudes(matrix.rows, circuit.degree).of_weight ** 2
    weights = rng.choice(len(chances), (shots, 1), p=chances)
    errors = block_of((random_orders(rng, shots, matrix.rows) < weights).view(np.uint8))
    if circuit.decoder == "flags":
        return errors ^ all_flagged(matrix, matrix.transposed().times(errors))
    table.up_to(circuit.degree)
    syndromes = _integers(table.on_pivots.transposed().times(errors), shots)
    return errors ^ block_of(table.decode(syndromes))


@compiled
def _listed_terms(tree: Tree, residue: Bits, b: Bits, degree: int, terms: Indices) -> int:
    """Walk the table's errors e that lie within `degree` of the residue; returns their number.

    Each e is no heavier than e + r, so it holds at most half of r. That bounds what it holds
    outside r, and few errors are visited unless the residue is light.
    """
    before = np.zeros(len(residue) + 1, np.int64)
    for i in range(len(residue)):
        before[i + 1] = before[i] + residue[i]
    whole, count, depth = before[-1], 0, 0
    # For each depth: the entry at hand, the end of its siblings, and of its parent's error the
    # equations outside the residue and the sign.
    entry, end = np.zeros(degree + 1, np.int64), np.ones(degree + 1, np.int64)
    outside_above, sign_above = np.zeros(degree + 1, np.int64), np.zeros(degree + 1, np.int64)
    while depth >= 0:
        p = entry[depth]
        if p == end[depth]:
            depth -= 1
            continue
        entry[depth] += 1
        i = tree.equations[p]
        outside = outside_above[depth] + (i >= 0 and residue[i] == 0)
        sign = sign_above[depth] ^ (i >= 0 and b[i] == 1)
        inside = depth - outside
        if 2 * outside + whole > 2 * degree or outside + before[i + 1] - inside > degree:
            continue
        weight = outside + whole - inside
        if weight <= degree:
            terms[count] = np.int64(tree.syndromes[p]) << 32 | weight << 1 | sign
            count += 1
        if depth < degree:
            depth += 1
            entry[depth], end[depth] = tree.children[p], tree.children[p + 1]
            outside_above[depth], sign_above[depth] = outside, sign
    return count


def _flagged_terms(circuit: Interference, listed: int, residues: Words) -> list[Indices]:
    """A syndrome s belongs to r only if r's own syndrome is s plus that of decoded(s)."""
    matrix, table = circuit.equations.matrix, circuit.equations.table
    spread, checks, b = table.basis.transposed(), table.on_pivots.transposed(), pack(circuit.b)
    own = _integers(checks.times(transposed(residues, matrix.rows)), len(residues))
    order = np.argsort(own)
    own, owners, terms = own[order], [], []
    step = max(64, _WORDS_AT_ONCE // word_count(max(1, matrix.rows, matrix.cols)))
    for top in range(0, listed, step):
        syndromes = table.tree.syndromes[top : min(listed, top + step)].astype(np.int64)
        decoded = all_flagged(matrix, spread.times(_block(syndromes, table.rank)))
        left = syndromes ^ _integers(checks.times(decoded), len(syndromes))
        first = np.searchsorted(own, left)
        matches = np.searchsorted(own, left, "right") - first
        which = np.repeat(np.arange(len(left)), matches)
        owner = order[np.arange(len(which)) + (first + matches - np.cumsum(matches))[which]]
        errors = transposed(decoded, len(syndromes))[which] ^ residues[owner]
        weights = np.bitwise_count(errors).sum(axis=1, dtype=np.int64)
        signs = np.bitwise_count(errors & b).sum(axis=1, dtype=np.int64) & 1
        light = weights <= circuit.degree
        owners.append(owner[light])
        terms.append((syndromes[which] << 32 | weights << 1 | signs)[light])
    owner, term = np.concatenate(owners), np.concatenate(terms)
    ends = np.cumsum(np.bincount(owner, minlength=len(residues))).tolist()
    term = term[np.lexsort((term, owner))]
    return [term[start:stop] for start, stop in zip([0, *ends[:-1]], ends, strict=True)]


def _block(integers: Indices, bits: int) -> Words:
    return transposed(integers.astype(np.uint64)[:, None], bits)


def _integers(block: Words, count: int) -> Indices:
    integers: Indices = transposed(block, count).sum(axis=1).astype(np.int64)
    return integers
