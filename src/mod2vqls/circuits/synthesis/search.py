"""Which searches each circuit gets. All leave their result in the contest's `best`."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mod2vqls.circuits.synthesis import plain
from mod2vqls.circuits.synthesis.beam import Style, level_work, light_form, reduce
from mod2vqls.circuits.synthesis.effort import Contest
from mod2vqls.circuits.synthesis.moves import BLOCK, EXACT, SQUARE, STATE
from mod2vqls.circuits.synthesis.route import Route, block_values, check_buildable, row_values
from mod2vqls.circuits.synthesis.routing import fitting
from mod2vqls.circuits.synthesis.routing.chip import Chip
from mod2vqls.circuits.synthesis.tidy import unpermuted
from mod2vqls.circuits.synthesis.wires import block_by_wires, square_by_wires
from mod2vqls.gf2.bits import unpack, word_count
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.support.machine import check_memory
from mod2vqls.support.types import Bits

_OVERDRAFT = 10
"""The cheapest form of a search still runs if it takes up to so many times the work."""
_CORNER = 26
"""Up to this size the beam beats the wires, so it does the corner from which they grow."""
_CORNER_WIDTH = 8
"""The corner's beam has this fraction of the widest, since its gates are a small part."""
_SCOUT_WIDTH, _SCOUT_MARGIN = 8, 1.25
"""A narrow beam goes first. Wide ones follow if it comes so near to the best circuit."""
_POWERS = 0.0, -0.6, 0.2, -0.3
_LAYER_POWERS = 1.0, 0.0, 1.5, 0.5, 2.0
"""The beam's prices, in turn. Concave ones finish light lines first, which spares gates; convex
ones even the lines out, which spares layers. Which is best varies with the matrix."""
_CHEAP = 24
"""A search of under this fraction of the work is run with every price. So is a state's, whose
results scatter most."""
_WIRE_WORK = 10_000
"""For each cube of the size, so that a small matrix takes little time. Gains are logarithmic."""
_LIGHT_FORMS = 64
"""The standard forms among which a light one is sought. Each is pivoted lighter, so few do."""
_DENSE = 16
"""Patel, Markov and Hayes fill a matrix in, so they are not tried on under n^2 / this gates."""


def find_block(contest: Contest, matrix: Matrix, chip: Chip | None = None) -> None:
    """|x>|0> to |x>|Ax>. Without a chip, input j is qubit j and output i is qubit n + i."""
    m, n = matrix.rows, matrix.cols
    if chip is not None:
        A = unpack(matrix.packed(), n)
        contest.open(fitting.plain_block(A, chip), block_values(A).__eq__)
        fitting.search_block(contest, A, chip)
        return
    check_buildable(matrix.nonzeros)
    check_memory((m + n) * n / 8, f"checking a circuit on {m + n:,} qubits", "use circuits.matvec")
    ones = matrix.sparse()
    rows = np.split(ones.indices, ones.indptr[1:-1]) if m else []

    def is_right(values: list[int]) -> bool:
        inputs = all(value == 1 << j for j, value in enumerate(values[:n]))
        pairs = zip(values[n:], rows, strict=True)
        return inputs and all(value == sum(1 << j for j in row.tolist()) for value, row in pairs)

    contest.open(plain.plain_block(ones), is_right)
    if matrix.nonzeros and affords_wires(contest, matrix):
        A = unpack(matrix.packed(), n)
        contest.offer(_wired_block(contest, A))
        _run_beams(contest, BLOCK, np.vstack([np.eye(n, dtype=np.uint8), A]), _outputs_in_order)


def find_square(
    contest: Contest,
    M: Bits,
    chip: Chip | None,
    *,
    relabel: bool,
    given: Route | None = None,
    pinned: bool = False,
) -> None:
    """|x> to |Mx>, for an invertible M. `given` is a circuit for it that may be kept.

    `pinned`: the chip has as many qubits as M, and value k must be on qubit k.
    """
    n, is_right = len(M), row_values(M).__eq__
    contest.open(plain.gauss_jordan(M) if chip is None else fitting.plain_square(M, chip), is_right)
    if given is not None and (chip is None or fitting.fits(given, chip)):
        contest.offer(given)
    if not contest.best.cnots:
        return
    if chip is not None:
        fitting.search_square(contest, M, chip, relabel=relabel, pinned=pinned)
        return
    finish = _unchanged if relabel else unpermuted
    contest.offer(finish(plain.sparse_elimination(M)))
    if n**4 * word_count(n) // 8 > _OVERDRAFT * contest.allowance.work:
        if len(contest.best.cnots) > n * n // _DENSE:
            contest.offer(plain.patel_markov_hayes(M))
    elif n > _CORNER:
        corner, tick = partial(_corner, contest), contest.stage("adding qubits")
        work = min(contest.allowance.work, _WIRE_WORK * contest.allowance.tries * n**3)
        contest.offer(finish(square_by_wires(M, _CORNER, corner, work, contest.rng, tick)))
    _run_beams(contest, SQUARE if relabel else EXACT, M, _unchanged)


def find_state(contest: Contest, P: Bits, chip: Chip | None) -> None:
    """The uniform sum of all (x, Px), if the route's starts are put in |+>."""
    (m, k), rows, matrix = P.shape, [np.flatnonzero(row).tolist() for row in P], matrix_of(P)

    def is_right(values: list[int]) -> bool:
        """CNOTs keep the number of strings, so it is enough that each has the form."""
        sums = [0] * m
        for i, row in enumerate(rows):
            for j in row:
                sums[i] ^= values[j]
        return sums == values[k:] and max(values, default=0).bit_length() == k

    check_buildable(matrix.nonzeros)
    first = plain.plain_block(matrix.sparse()) if chip is None else fitting.plain_block(P, chip)
    contest.open(first, is_right)
    if not matrix.nonzeros:
        return
    form, qubits = P, np.arange(k + m)
    if _LIGHT_FORMS * (k + m) * level_work(STATE, P) <= _OVERDRAFT * contest.allowance.work:
        form, qubits = light_form(P, _LIGHT_FORMS, contest.rng)

    def reordered(route: Route) -> Route:
        return route._replace(ends=[route.ends[place] for place in np.argsort(qubits)])

    if chip is not None:
        fitting.search_block(contest, form, chip, reordered)
        return
    contest.offer(reordered(plain.plain_block(matrix_of(form).sparse())))
    if affords_wires(contest, matrix):
        contest.offer(reordered(_wired_block(contest, form)))
    _run_beams(contest, STATE, P, _unchanged)


def affords_wires(contest: Contest, matrix: Matrix) -> bool:
    """Each row passes over all the values on offer, and once more for about ten of its ones."""
    m, n, ones = matrix.rows, matrix.cols, matrix.nonzeros
    least = (n + ones // 2) * word_count(n) * (2 * m + ones // 10) + (m + n) * n
    return least <= _OVERDRAFT * contest.allowance.work


def _unchanged(route: Route) -> Route:
    return route


def _outputs_in_order(route: Route) -> Route:
    """The outputs all begin at zero, so their qubits can be numbered at will."""
    return route.renamed(np.argsort(route.ends).tolist())


def _wired_block(contest: Contest, A: Bits) -> Route:
    most = _WIRE_WORK * contest.allowance.tries * len(A) ** 2 * A.shape[1]
    work = min(contest.allowance.work, most)
    return block_by_wires(A, work, contest.rng, contest.stage("adding qubits"))


def _corner(contest: Contest, M: Bits) -> Route:
    style = Style(contest.allowance.width // _CORNER_WIDTH)
    found = reduce(SQUARE, M, style, M.size, contest.rng, contest.stage("the corner"))
    return found or plain.sparse_elimination(M)


def _run_beams(contest: Contest, goal: int, X: Bits, finish: Callable[[Route], Route]) -> None:
    work, widest, tries = contest.allowance
    gates, each = len(contest.best.cnots), level_work(goal, X)
    if not gates or each * gates > work:
        return

    def run(style: Style, most: int) -> Route | None:
        found = reduce(goal, X, style, most, contest.rng, contest.stage("beam search"))
        if found is not None:
            contest.offer(finish(found))
        return found

    scout = run(Style(min(_SCOUT_WIDTH, work // (each * gates))), int(_SCOUT_MARGIN * gates) + 2)
    if contest.for_depth:
        width = 1 + min(widest, work // (tries * each * gates)) // len(_LAYER_POWERS)
        for power in _LAYER_POWERS * tries:
            run(Style(width, power, layered=True), 3 * gates)
    elif scout is not None or max(X.shape) <= _CORNER:
        width = min(widest, work // (tries * each * len(contest.best.cnots)))
        cheap = _CHEAP * width * each * gates < work
        searches = tries * (len(_POWERS) if goal == STATE or cheap else 1)
        for k in range(searches if width > _SCOUT_WIDTH else 0):
            run(Style(width, _POWERS[k % len(_POWERS)]), len(contest.best.cnots))
