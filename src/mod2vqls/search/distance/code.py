"""One code's search: its bounds, and the finders and provers that suit it."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from mod2vqls.decoding import is_sparse
from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.factorize import factorize
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.information.form import Form, solutions_of
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.search import symmetry
from mod2vqls.search.engine import schedule
from mod2vqls.search.engine.bounds import Bounds
from mod2vqls.search.engine.conductor import NO_FORM
from mod2vqls.search.engine.costs import form_fits
from mod2vqls.search.engine.means import Means
from mod2vqls.search.engine.prover import Prover, StoredProof
from mod2vqls.search.engine.turns import Steps
from mod2vqls.search.finders.beliefs import guided_sets, tagged_beliefs
from mod2vqls.search.finders.portfolio import Way, portfolio
from mod2vqls.search.finders.sets import information_sets
from mod2vqls.search.finders.subcodes import fixed_subcodes
from mod2vqls.search.provers.collisions import MOST_CHECKS, CollisionProof, Collisions
from mod2vqls.search.provers.combinations import CombinationProof
from mod2vqls.search.provers.cycles import CycleProof, Cycles, is_graph
from mod2vqls.search.provers.growth import GrowthProof, WordClusters, trivial_words
from mod2vqls.support.digest import digest
from mod2vqls.support.types import Bits, Indices, Words

_SYMMETRY_EFFORT, _TRIVIAL_EFFORT = 1e8, 3e7
"""For refining cluster growth: about what the first pass that gains from it would take."""
_GLANCE_EFFORT = 3e5
"""Of a pass that is quicker than setting up the other searches."""
_HEAD_START = 1e7
"""Of information sets over the other finders, which take longer to set up."""
_FIRST_VECTORS = 512
"""Of the kernel. Nearly always one of them is wanted, which spares a second elimination."""
_FEW_CHECKS = 256
"""A long sparse code with more is left to beliefs. With so few, a million columns fit a form."""
_TOO_DENSE = "the checks are too dense"


def open_code(checks: Matrix, tags: Matrix | None, means: Means) -> "Code | None":
    """None if it has no wanted word."""
    factors = factorize(checks, _TOO_DENSE, progress=means.progress)
    x = _first_wanted(factors, tags, min(_FIRST_VECTORS, factors.cols - factors.rank))
    if x is None and tags is not None and factors.cols - factors.rank > _FIRST_VECTORS:
        # The columns that are independent under checks and tags together hold one, if any do.
        both = checks.sparse().above(tags.sparse())
        kept = np.zeros(checks.cols, np.bool_)
        kept[factorize(both, _TOO_DENSE, progress=means.progress).pivot_columns()] = True
        few = factorize(checks.columns(kept), _TOO_DENSE)
        if (word := _first_wanted(few, None, min(1, few.cols - few.rank))) is not None:
            x = np.zeros(checks.cols, np.uint8)
            x[kept] = word
    return None if x is None else Code(checks.sparse(), tags, factors, x)


def _first_wanted(factors: Factors, tags: Matrix | None, count: int) -> Bits | None:
    """Among the first `count` vectors of the kernel."""
    if not count:
        return None
    block = factors.kernel_block(0, count if tags is not None else 1)
    marks = np.bitwise_or.reduce(block if tags is None else tags.times(block), initial=0)
    for k in np.flatnonzero(unpack(marks, count))[:1].tolist():
        return (block[:, k >> 6] >> np.uint64(k & 63) & np.uint64(1)).astype(np.uint8)
    return None


def fingerprint(checks: Matrix, tags: Matrix | None) -> str:
    """The same whichever way the matrices are held."""
    rows = [each.sparse().transposed() for each in (checks, tags) if each is not None]
    return digest(*(part for each in rows for part in (each.cols, *each.arrays())))


class Code:
    """A word is *wanted* if it has a tag or, without `tags`, if it is not zero."""

    def __init__(self, checks: Sparse, tags: Matrix | None, factors: Factors, x: Bits) -> None:
        self.checks, self.tags, self._factors = checks, tags, factors
        self._weights = np.ones(checks.cols)
        self._short = form_fits(checks.cols, max(factors.rank, checks.cols - factors.rank))
        """Whether a basis of all its words fits, as symmetries and guided sets need."""
        self.notes: list[str] = []
        self.bounds = Bounds(x, self._weights, self.weigh)
        self.bounds.at_least(1)
        self.earlier: dict[str, StoredProof] = {}
        """What a checkpoint held for provers that have not been made yet."""
        self._provers: list[Prover] = []

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.checks, self.tags)

    def is_wanted(self, x: Bits) -> bool:
        marks = x if self.tags is None else self.tags.image(x)
        return bool(marks.any() and not self.checks.image(x).any())

    def weigh(self, x: Bits) -> float:
        if not self.is_wanted(x):
            raise RuntimeError("a computed codeword failed its check")
        return float(np.count_nonzero(x))

    def proofs(self) -> dict[str, StoredProof]:
        """Between two steps: what a later run needs to go on with them."""
        stored = {prover.name: prover.stored() for prover in self._provers}
        return self.earlier | {name: proof for name, proof in stored.items() if proof}

    def steps(self, means: Means, goal: Callable[[], float]) -> Steps:
        """`goal` gives the lower bound at which the caller will stop."""
        checks, bounds = self.checks, self.bounds
        if is_graph(checks):
            self._add(CycleProof(Cycles(checks, self._column_tags), bounds, means))
            yield from schedule.steps(bounds, [], self._provers, means.budget)
            return
        if form := self._form():
            self._add(dense := CombinationProof(form, self._weights, bounds, means, nonzero=True))
            while not (is_sparse(checks) or bounds.proved) and dense.cost() < _GLANCE_EFFORT:
                yield dense.work()
            if bounds.proved:
                return
        plain = WordClusters(checks, self._column_tags, np.arange(checks.cols))
        self._add(GrowthProof(plain, self._refined, checks, bounds, means))
        if self._factors.rank <= MOST_CHECKS:
            independent = checks.take(self._factors.pivot_rows())
            self._add(CollisionProof(Collisions(independent, self._column_tags), bounds, means))
        finders = [portfolio(list(self._ways(form, means)))]
        yield from schedule.steps(bounds, finders, self._provers, means.budget, goal)

    def _add(self, prover: Prover) -> None:
        if prover.name in self.earlier:
            prover.resume(self.earlier.pop(prover.name))
        self._provers.append(prover)

    def _form(self) -> Form | None:
        """In an order that is random but always the same, so that a stored pass can go on."""
        rank = self._factors.rank
        by_beliefs = is_sparse(self.checks) and rank > _FEW_CHECKS
        if not self._short and (by_beliefs or not form_fits(rank, self.checks.cols)):
            return None
        order = np.random.PCG64(0).random_raw(self.checks.cols).argsort(kind="stable")
        if not (form := solutions_of(self.checks, np.zeros(self.checks.rows, np.uint8), order)):
            return None
        self.bounds.use_parity(form)
        self.bounds.step = 4 if form.is_doubly_even() else self.bounds.step
        self.bounds.at_least(self.bounds.lower)
        return form if self.tags is None else form.tagged(self.tags)

    def _ways(self, form: Form | None, means: Means) -> Iterator[Way]:
        checks, tags, bounds = self.checks, self.tags, self.bounds
        if form:
            yield Way(
                partial(information_sets, form, self._weights, means=means, nonzero=True), bounds
            )
            subcodes = partial(fixed_subcodes, checks, tags, lambda: self._symmetries, means=means)
            yield Way(subcodes, bounds, _HEAD_START)
        if self._short and is_sparse(checks):
            yield Way(partial(guided_sets, checks, tags, means=means), bounds, _HEAD_START)
        if not form:
            self.notes += [NO_FORM] * (not is_sparse(checks))
            ones = np.flatnonzero(self.bounds.x)  # Without tags, any of these will do as one.
            marks = tags or Sparse(np.arange(len(ones) + 1), ones, checks.cols)
            yield Way(partial(tagged_beliefs, checks, marks, means=means), bounds)

    @cached_property
    def _column_tags(self) -> Words | None:
        return None if self.tags is None else self.tags.transposed().packed()

    def _refined(self) -> WordClusters:
        checks, tags = self.checks, self._column_tags
        orbits = symmetry.orbits(self._symmetries, checks.cols)
        if (count := len(np.unique(orbits))) < checks.cols:
            self.notes.append(f"verified symmetries join the columns into {count:,} orbits")
        trivial = None if tags is None else trivial_words(checks, tags, _TRIVIAL_EFFORT)
        return WordClusters(checks, tags, orbits, trivial)

    @cached_property
    def _symmetries(self) -> list[Indices]:
        if not self._short:
            return []
        return symmetry.generators(self.checks, self._is_symmetry, _SYMMETRY_EFFORT)

    @cached_property
    def _kernel(self) -> Words:
        return self._factors.kernel_block(0, self.checks.cols - self._factors.rank)

    def _is_symmetry(self, mapping: Indices) -> bool:
        """Whether it takes words to words, and those without a tag to such."""
        for words in self._kernel[:, :1], self._kernel:
            if self.checks.times(words[mapping]).any():
                return False
        if self.tags is None:
            return True
        before, after = self.tags.times(self._kernel), self.tags.times(self._kernel[mapping])
        ranks = [
            eliminate(Dense(rows, 64 * rows.shape[1])).rank
            for rows in (before, np.vstack([before, after]))
        ]
        return ranks[0] == ranks[1]
