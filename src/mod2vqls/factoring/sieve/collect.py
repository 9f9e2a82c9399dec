"""Collect relations: hand out the tasks, and take their batches in order."""

from contextlib import closing
from dataclasses import replace
from itertools import count

from mod2vqls.factoring.sieve.base import FactorBase, build_base
from mod2vqls.factoring.sieve.relations import Batch, Pool
from mod2vqls.factoring.sieve.relations_file import RelationsFile
from mod2vqls.factoring.sieve.tasks import prepare, run_task
from mod2vqls.support.parallel import AnyExecutor, Workers
from mod2vqls.support.progress import Progress, Reporter

_MOST_BARREN_TASKS = 64
_FORECAST_DRIFT = 0.1


class Sieve:
    """Batches join the pool in the order of their tasks, however the workers finish them."""

    def __init__(
        self,
        base: FactorBase,
        *,
        file: RelationsFile | None = None,
        executor: AnyExecutor = None,
        progress: Reporter | None = None,
    ) -> None:
        self.base = base
        self.pool = Pool(base.parameters.n)
        self._file = file
        self._executor = executor
        self._progress = progress
        self._total = 0
        for batch in file.batches if file else ():
            self.pool.add(batch)

    def collect(self, surplus: int) -> int:
        """Sieve until the columns outnumber the rows by `surplus`; return that many columns."""
        while not self._reach(columns := 1 + len(self.base.primes) + surplus):
            # A small number can run out of smooth values. Start again with more primes.
            size = len(self.base.primes)
            self.base = build_base(replace(self.base.parameters, base_size=size + 1 + size // 4))
            self.pool, self._file = Pool(self.base.parameters.n), None
        return columns

    def _reach(self, columns: int) -> bool:
        pool = self.pool
        if len(pool.columns) >= columns:
            return True
        executor = self._executor if self.base.parameters.self_initialising else None
        workers = Workers(executor, prepare(self.base))
        early: dict[int, Batch] = {}
        with closing(workers.run(run_task, count(len(pool.batches)))) as finished:
            while len(pool.columns) < columns and pool.barren < _MOST_BARREN_TASKS:
                task = len(pool.batches)
                while task not in early:
                    early.update([next(finished)])
                batch = early.pop(task)
                if self._file:
                    self._file.append(task, batch)
                pool.add(batch)
                self._report(columns)
        return len(pool.columns) >= columns

    def _report(self, columns: int) -> None:
        if self._progress is None:
            return
        done, forecast = len(self.pool.roots), self.pool.forecast(columns)
        # A progress bar forgets its speed whenever the total changes, so change it seldom.
        if abs(forecast - self._total) >= _FORECAST_DRIFT * (forecast - done):
            self._total = forecast
        self._progress(Progress("sieving", done, self._total))
