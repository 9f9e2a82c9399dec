"""Split composites into primes with congruences of squares."""

import os
from contextlib import ExitStack
from math import lcm

from mod2vqls.api.runs import Options
from mod2vqls.factoring.dependencies import DependencyFinder
from mod2vqls.factoring.errors import NotSplitError
from mod2vqls.factoring.explanation import Attempt, Working
from mod2vqls.factoring.ledger import Ledger
from mod2vqls.factoring.matrix import build_matrix
from mod2vqls.factoring.parts import Parts
from mod2vqls.factoring.sieve.base import build_base
from mod2vqls.factoring.sieve.collect import Sieve
from mod2vqls.factoring.sieve.parameters import choose_parameters
from mod2vqls.factoring.sieve.relations_file import open_relations
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.text import counted

_MOST_ROUNDS = 30


def split_composites(
    parts: Parts,
    options: Options,
    ledger: Ledger,
    relations: str | os.PathLike[str] | None,
    executor: AnyExecutor,
) -> None:
    """Leave only primes in `parts`.

    One sieve serves however many there are: each congruence parts any two of them half the time.
    """
    finder = DependencyFinder(options, ledger)
    parameters = choose_parameters(lcm(*(part.value for part in parts.composites)))
    with ExitStack() as stack:
        with ledger.stage("factor base"):
            file = stack.enter_context(open_relations(relations, parameters)) if relations else None
            base = file.base if file else build_base(parameters)
            sieve = Sieve(base, file=file, executor=executor, progress=options.progress)
        if resumed := len(sieve.pool.roots):
            ledger.notes.append(f"resumed with {counted(resumed, 'relation')} from {relations}")
        for rounds in range(1, _MOST_ROUNDS + 1):
            _try_matrix(parts, sieve, rounds * parameters.surplus, finder, ledger)
            if not parts.composites:
                return
    last = ledger.workings[-1]
    raise NotSplitError(
        f"none of the kernel vectors that {last.method} found in {_MOST_ROUNDS} runs splits "
        f"{parts.composites[0].value}; try another seed or method",
        last.matrix.A,
    )


def _try_matrix(
    parts: Parts, sieve: Sieve, surplus: int, finder: DependencyFinder, ledger: Ledger
) -> None:
    with ledger.stage("sieve"):
        columns = sieve.collect(surplus)
    with ledger.stage("filter"):
        matrix = build_matrix(sieve.base, sieve.pool, columns)
    with ledger.stage("solve"):
        result = finder.find(matrix.A, surplus)
    attempts = []
    with ledger.stage("square root"):
        for vector in result.solutions:
            x, y = matrix.squares(vector)
            attempts.append(Attempt(vector, x, y, parts.split(x - y, "quadratic sieve")))
            if not parts.composites:
                break
    ledger.workings.append(Working(matrix, result.method, attempts))
