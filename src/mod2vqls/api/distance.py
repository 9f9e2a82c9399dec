"""How light a codeword can be: `distance`."""

from mod2vqls.api.problems import problem_of
from mod2vqls.errors import InputError
from mod2vqls.gf2.bits import pack
from mod2vqls.gf2.matrix import Dense, Matrix
from mod2vqls.inputs.arguments import as_seed, check_executor, check_progress, check_seconds
from mod2vqls.inputs.batches import matrix_or_row
from mod2vqls.inputs.matrices import matrix_of
from mod2vqls.methods.classical.light.budget import Budget
from mod2vqls.methods.classical.light.distance import search
from mod2vqls.methods.classical.logicals import logicals
from mod2vqls.optimum import Optimum
from mod2vqls.support.parallel import AnyExecutor
from mod2vqls.support.progress import Reporter
from mod2vqls.support.types import Seed
from mod2vqls.system import System


def distance(
    H: object,
    dual: object = None,
    observables: object = None,
    *,
    seconds: float | None = 10.0,
    seed: Seed = None,
    progress: Reporter | None = None,
    executor: AnyExecutor = None,
) -> Optimum:
    """The least weight of a non-zero x with Hx = 0, proved if the time allows.

    >>> steane = ["0001111", "0110011", "1010101"]
    >>> found = distance(steane, dual=steane)
    >>> found.weight, found.optimal
    (3.0, True)

    Args:
        H: The checks: a matrix, a `System` or a Stim error model. The last two bring their own
            observables, if they have any.
        dual: Count only an x outside this matrix's row space: a CSS code's other checks.
        observables: Count only an x that flips one of these rows.
        seconds: When to stop with both bounds; `math.inf` waits for the proof, and None does a
            fixed amount of work, which a seed replays.
        seed: An integer or a NumPy Generator.
        progress: Called with a `Progress` as the work advances.
        executor: A `concurrent.futures.Executor` or a Dask client, to share out the proof.

    Returns:
        An `Optimum`. With no such x, its weight is infinite. After Ctrl-C it holds the bounds so
        far, and `interrupted` is true.

    Raises:
        InputError: An argument is wrong, such as a `dual` that is not orthogonal to H.
        BackendError: The workers failed. Its `result` is the `Optimum` so far.
    """
    check_seconds(seconds)
    check_progress(progress)
    check_executor(executor)
    if dual is not None and observables is not None:
        raise InputError("give dual or observables, not both")
    budget = Budget(seconds, True, as_seed(seed), progress)
    H = problem_of(H)
    checks = matrix_of(H, name="H")
    tags: Matrix | None = None
    if dual is not None:
        other = matrix_or_row(dual, "dual")[0]
        tags = Dense(pack(logicals(checks, other, "H", "dual")[0]), checks.cols)
    elif observables is not None:
        tags = matrix_or_row(observables, "observables")[0]
        if tags.cols != checks.cols:
            raise InputError(f"observables has {tags.cols:,} columns, but H has {checks.cols:,}")
    elif isinstance(H, System) and H.observables is not None and H.observables.shape[0]:
        tags = matrix_of(H.observables)
    return search(checks, tags, budget, executor)
