"""How light a codeword can be: `distance`."""

import os

from mod2vqls.api.codewords import codewords_of
from mod2vqls.api.problems import system_or_same
from mod2vqls.errors import BackendError, InputError
from mod2vqls.inputs.arguments import (
    as_seed,
    check_executor,
    check_integer,
    check_progress,
    check_resumable,
    check_seconds,
)
from mod2vqls.optimum import Optimum
from mod2vqls.search.distance.whole import search
from mod2vqls.search.distance.words import Codewords, of_both
from mod2vqls.search.engine.means import Means
from mod2vqls.support.limit import TimeLimit
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Seed

_ONE_SIDE = (
    "this is one side of the CSS code, the errors that H does not detect; the code's distance is "
    "the lesser of two, which both_sides=True finds"
)


def distance(
    H: object,
    dual: object = None,
    observables: object = None,
    *,
    both_sides: bool = False,
    generator: bool | None = None,
    at_least: int | None = None,
    seconds: float | None = 10.0,
    seed: Seed = None,
    progress: Reporter | None = None,
    executor: AnyExecutor = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Optimum:
    """The least weight of a non-zero x with Hx = 0, proved if the time allows.

    >>> steane = ["0001111", "0110011", "1010101"]
    >>> found = distance(steane, dual=steane, both_sides=True)
    >>> found.weight, found.optimal
    (3.0, True)
    >>> distance(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).weight
    3.0

    Args:
        H: The checks: a matrix, a `System`, or a Stim circuit or error model. All but the first
            bring their observables and probabilities, if they have any; a column of probability 0
            or 1 is never used. Pauli strings are taken as a `stabilizer_code`, with its columns.
        dual: Count only an x outside this matrix's row space: a CSS code's other checks. Beside
            Pauli strings, it holds more of them.
        observables: Count only an x that flips one of these rows. For a quantum code they may be
            Pauli strings.
        both_sides: Also search with H and `dual` swapped, as the command does, and answer for the
            whole code. Each side has all the seconds, and the second's checkpoint ends in '.dual'.
        generator: Whether the rows of H span the code, and do not check it. By default they check
            it, with a warning if the file that they came from calls them a generator.
        at_least: Stop once a lighter x is found, or ruled out.
        seconds: When to stop with both bounds; `math.inf` waits for the proof, and None does a
            fixed amount of work, which a seed replays.
        seed: An integer or a NumPy Generator.
        progress: Called with a `Progress` as the work advances.
        executor: A `concurrent.futures.Executor` or a Dask client, to share out the proof.
        checkpoint: A file that keeps the proof so far, from which a later call goes on.

    Returns:
        An `Optimum`. With no such x, its weight is infinite. After Ctrl-C it holds the bounds so
        far, and `interrupted` is true. It has the code's `n` and `k`, and for a quantum code x as
        the string `pauli`.

    Raises:
        InputError: An argument is wrong, such as a `dual` that is not orthogonal to H.
        BackendError: The workers failed. Its `result` is the `Optimum` so far.
    """
    check_seconds(seconds)
    check_progress(progress)
    check_executor(executor)
    if at_least is not None:
        at_least = check_integer("at_least", at_least)
    if both_sides not in (True, False):
        raise InputError(f"both_sides must be True or False, not {both_sides!r}")
    if checkpoint is not None:
        check_resumable("checkpoint", checkpoint)
    seed, limit = as_seed(seed), TimeLimit(seconds)
    H, dual = system_or_same(H, "H"), system_or_same(dual, "dual")
    words = codewords_of(H, dual, observables, generator)
    is_side = dual is not None and not words.on_qubits

    def side(words: Codewords, limit: TimeLimit, file: str | os.PathLike[str] | None) -> Optimum:
        means = Means(limit, True, seed, progress, executor)
        notes = [*words.notes, *[_ONE_SIDE] * (is_side and not both_sides)]
        try:
            found = search(
                words.checks, words.tags, means, notes=notes, at_least=at_least, checkpoint=file
            )
        except BackendError as error:
            error.result = error.result and words.answer(error.result, at_least)
            raise
        return words.answer(found, at_least)

    if not (is_side and both_sides):
        return side(words, limit, checkpoint)
    second, sides = checkpoint and f"{os.fspath(checkpoint)}.dual", list[Optimum]()
    if second:
        check_resumable("checkpoint", second)
    try:
        sides.append(side(words, limit, checkpoint))
        if not (sides[0].interrupted or sides[0].weight < (at_least or 0)):
            limit = TimeLimit(seconds)
            sides.append(side(codewords_of(dual, H, None, False), limit, second))
    except BackendError as error:
        sides += filter(None, [error.result])
        error.result = of_both(sides, at_least) if sides else None
        raise
    return of_both(sides, at_least)
