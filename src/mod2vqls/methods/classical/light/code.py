"""One code's search: its bounds, and the finders and provers that suit it."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from mod2vqls.gf2.bits import unpack
from mod2vqls.gf2.dense.elimination import eliminate
from mod2vqls.gf2.factors import Factors
from mod2vqls.gf2.light.collisions import MOST_CHECKS, Collisions
from mod2vqls.gf2.light.cycles import Cycles, is_graph
from mod2vqls.gf2.light.form import Form, solutions_of
from mod2vqls.gf2.light.growth import Growth, trivial_words
from mod2vqls.gf2.matrix import Dense, Matrix, Sparse
from mod2vqls.gf2.structure import symmetry
from mod2vqls.methods.classical.factorize import factorize
from mod2vqls.methods.classical.light import schedule
from mod2vqls.methods.classical.light.bounds import Bounds, Keeper
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.classical.light.finders import (
    NO_FORM,
    GuidedSets,
    InformationSets,
    TaggedBeliefs,
    form_fits,
    is_sparse,
)
from mod2vqls.methods.classical.light.witnesses import FixedSubcodes, Portfolio, Way
from mod2vqls.methods.classical.light.word_provers import (
    CollisionProof,
    CycleProof,
    GrowthProof,
    StoredProof,
    WordCombinationProof,
    WordProver,
)
from mod2vqls.support.digest import digest
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.types import Bits, Indices, Words

_SYMMETRY_EFFORT = 1e8
_TRIVIAL_EFFORT = 3e7
_GLANCE_EFFORT = 3e5
_HEAD_START = 1e7
"""Of information sets over the other finders, which take longer to set up."""
_FIRST_VECTORS = 512
"""Of the kernel. Nearly always one of them is wanted, which spares a second elimination."""
_FEW_CHECKS = 256
"""A long sparse code with more is left to beliefs. With so few, a million columns fit a form."""
_TOO_DENSE = "the checks are too dense"


def open_code(checks: Matrix, tags: Matrix | None, budget: Budget) -> "Code | None":
    """None if it has no wanted word."""
    factors = factorize(checks, _TOO_DENSE, progress=budget.progress)
    x = _first_wanted(factors, tags, min(_FIRST_VECTORS, factors.cols - factors.rank))
    if x is None and tags is not None and factors.cols - factors.rank > _FIRST_VECTORS:
        # The columns that are independent under checks and tags together hold one, if any do.
        both = checks.sparse().above(tags.sparse())
        kept = np.zeros(checks.cols, np.bool_)
        kept[factorize(both, _TOO_DENSE, progress=budget.progress).pivot_columns()] = True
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
        self._provers: list[WordProver] = []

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

    def steps(
        self, budget: Budget, executor: AnyExecutor, goal: Callable[[], float]
    ) -> Iterator[float]:
        """Yield each step's effort. `goal` gives the lower bound at which the caller will stop."""
        checks, weights, bounds = self.checks, self._weights, self.bounds
        shared = bounds, budget, executor
        if is_graph(checks):
            self._add(CycleProof(Cycles(checks, self._column_tags), *shared))
            yield from schedule.steps(bounds, [], self._provers, budget)
            return
        if form := self._form():
            self._add(dense := WordCombinationProof(form, weights, *shared, nonzero=True))
            # A small dense code is done before the other searches could be set up.
            while not (is_sparse(checks) or bounds.proved) and dense.cost() < _GLANCE_EFFORT:
                yield dense.work()
            if bounds.proved:
                return
        plain = Growth(checks, self._column_tags, np.arange(checks.cols))
        self._add(GrowthProof(plain, self._refined, checks, weights, *shared))
        if self._factors.rank <= MOST_CHECKS:
            independent = checks.take(self._factors.pivot_rows())
            self._add(CollisionProof(Collisions(independent, self._column_tags), *shared))
        finders = [Portfolio(list(self._ways(form, budget)))]
        yield from schedule.steps(bounds, finders, self._provers, budget, goal)

    def _add(self, prover: WordProver) -> None:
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

    def _ways(self, form: Form | None, budget: Budget) -> Iterator[Way]:
        checks, tags, wait = self.checks, self.tags, _HEAD_START

        def subcodes(keeper: Keeper) -> FixedSubcodes | None:
            known = self._symmetries
            return FixedSubcodes(checks, tags, known, keeper, budget) if known else None

        if form:
            sets = partial(InformationSets, form, self._weights, budget=budget, nonzero=True)
            yield Way(sets, self.bounds)
            yield Way(subcodes, self.bounds, wait=wait)
        if self._short and is_sparse(checks):
            yield Way(partial(GuidedSets, checks, tags, budget=budget), self.bounds, wait=wait)
        if not form:
            self.notes += [NO_FORM] * (not is_sparse(checks))
            ones = np.flatnonzero(self.bounds.x)  # Without tags, any of these will do as one.
            marks = tags or Sparse(np.arange(len(ones) + 1), ones, checks.cols)
            yield Way(partial(TaggedBeliefs, checks, marks, budget=budget), self.bounds)

    @cached_property
    def _column_tags(self) -> Words | None:
        return None if self.tags is None else self.tags.transposed().packed()

    def _refined(self) -> Growth:
        checks, tags = self.checks, self._column_tags
        orbits = symmetry.orbits(self._symmetries, checks.cols)
        if (count := len(np.unique(orbits))) < checks.cols:
            self.notes.append(f"verified symmetries join the columns into {count:,} orbits")
        trivial = None if tags is None else trivial_words(checks, tags, _TRIVIAL_EFFORT)
        return Growth(checks, tags, orbits, trivial)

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
