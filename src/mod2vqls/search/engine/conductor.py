"""Take a search from its start to its `Optimum`, however it ends."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mod2vqls.errors import BackendError
from mod2vqls.optimum import Optimum
from mod2vqls.search.engine.means import Means
from mod2vqls.support.interrupts import plain_interrupts
from mod2vqls.support.progress import Progress
from mod2vqls.support.types import Bits

NO_FORM = (
    "the matrix is too large for information sets and too dense for belief propagation, "
    "so a far lighter answer may exist"
)


class Conductor:
    def __init__(self, means: Means) -> None:
        self._means, self._budget = means, means.budget
        self._began = time.perf_counter() - means.budget.limit.elapsed
        self._interrupted = False
        self._failure: BackendError | None = None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Ctrl-C or a worker's failure ends the block, and leaves what it found."""
        try:
            with plain_interrupts(), self._means.at_end:
                yield
        except KeyboardInterrupt:
            self._interrupted = True
        except BackendError as error:
            self._failure = error

    def goes_on(self, effort: float, weight: float, lower: float) -> bool:
        """Count and report a step."""
        self._budget.spend(effort)
        stage, used = f"weight {weight:.6g}, at least {lower:.6g}", self._budget.used
        self._means.progress(Progress(stage, min(1000, int(1000 * used)), 1000))
        return used < 1

    def optimum(
        self,
        x: Bits | None,
        weight: float,
        lower: float,
        notes: Sequence[str] = (),
        certificate: Bits | None = None,
    ) -> Optimum:
        """If a worker failed, its error is raised, with this as its result."""
        notes = list(notes)
        if self._interrupted:
            notes.append("interrupted; this is the best so far")
        elif lower < weight and self._budget.prove:
            notes.append("the proof is not finished: give it more seconds")
        notes += self._budget.limit.notes(
            "reading the problem, eliminating it and setting up the first search",
            "setting up a further search, or one step of it,",
        )
        found = Optimum(
            x=x,
            weight=weight,
            lower_bound=lower,
            method="classical",
            seed=self._means.seed,
            seconds=time.perf_counter() - self._began,
            certificate=certificate,
            interrupted=self._interrupted,
            notes=tuple(notes),
        )
        if self._failure is not None:
            self._failure.result = found
            raise self._failure
        return found


def lower_bound(weight: float, gap: float) -> float:
    """`weight - gap`, which rounding must not turn into a proof."""
    return min(weight - gap, math.nextafter(weight, -math.inf)) if gap else weight
