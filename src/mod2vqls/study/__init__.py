"""Reproduce the paper's experiments and extend them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from mod2vqls.api.runs import TARGET
from mod2vqls.errors import InputError
from mod2vqls.inputs.arguments import as_seed, check_choice, check_executor, check_integer
from mod2vqls.methods import Variational
from mod2vqls.study import dqi, hardware, lightest, noise, paper, scaling
from mod2vqls.study.folder import REPORT, open_folder
from mod2vqls.study.own import own_methods
from mod2vqls.study.runs import Settings
from mod2vqls.support.files import atomic_write, together
from mod2vqls.support.machine import check_memory
from mod2vqls.support.parallel import AnyExecutor, Workers
from mod2vqls.support.progress import Progress, Reporter
from mod2vqls.support.types import Seed

__all__ = ["run"]

_T = TypeVar("_T")
_BYTES_A_RUN = 1500
_STUDIES = {
    "paper": paper.STUDY,
    "scaling": scaling.STUDY,
    "noise": noise.STUDY,
    "hardware": hardware.STUDY,
    "lightest": lightest.STUDY,
    "dqi": dqi.STUDY,
}


def run(
    name: str,
    out: str | os.PathLike[str],
    *,
    seed: Seed = 0,
    sizes: Iterable[int] | None = None,
    repeats: int | None = None,
    methods: Iterable[str] | Mapping[str, object] | None = None,
    shots: int | None = None,
    target: float | None = None,
    backend: object = None,
    executor: AnyExecutor = None,
    progress: Reporter | None = None,
) -> Path:
    """Run a study, or resume it, and return the path of its report.

    The folder `out` gets `runs.csv`, a row for each run as it finishes, then plots and `report.md`.

    Args:
        name: 'paper', 'scaling', 'noise', 'hardware', 'lightest' or 'dqi'.
        out: A folder that is new, or that holds this same study.
        seed: With a run's own parameters, it fixes everything in that run's row but `seconds`.
        sizes: The numbers of unknowns.
        repeats: The systems of each size.
        methods: Which of the study's methods to run. Or, but for 'lightest' and 'dqi', a mapping
            from names to your own: each an object such as a `Variational`, or a function that
            makes one for n unknowns. `{'rotations': 'rotations'}` in it adds one of the study's.
        shots: The shots of each variational execution, unless your own method sets them.
        target: For 'paper': where a run on the paper's cost stops, unless its method says; 0.5.
        backend: As in `solve`. The noise study makes its own, and in the hardware study it
            takes the place of the IBM device.
        executor: A `concurrent.futures.Executor` or a Dask client, to share out the runs.
        progress: Called with a `Progress` after each run.
    """
    check_choice("the study", name, _STUDIES)
    check_executor(executor)
    if not isinstance(out, str | os.PathLike) or out == "":
        raise InputError(f"out must be a folder's path, not {out!r}")
    study = _STUDIES[name]
    chosen = _distinct("methods", methods)
    own = own_methods(methods, study.methods) if isinstance(methods, Mapping) else {}
    if own and not study.solves:
        raise InputError(f"the {name} study does not call solve, so it takes only its own methods")
    for method in chosen or ():
        if not (isinstance(method, str) and method in own):
            check_choice(f"a method of the {name} study", method, study.methods)
    if target is not None:
        if name != "paper":
            raise InputError(f"target is a setting of the paper study, not of {name}")
        target = float(Variational(target=target).target or 0)
    listed = _distinct("sizes", sizes)
    settings = Settings(
        study=name,
        seed=as_seed(seed),
        sizes=listed and tuple(sorted(check_integer("a size", size) for size in listed)),
        repeats=study.repeats if repeats is None else check_integer("repeats", repeats),
        methods=chosen
        and (*(method for method in study.methods if method in chosen), *sorted(own)),
        shots=None if shots is None else check_integer("shots", shots),
        backend=study.backend if backend is None else backend,
        target=(TARGET if target is None else target) if study.solves else None,
        own=dict(sorted(own.items())),
        all_repeats=repeats is not None,
    )
    runs = settings.repeats * len(study.cases(replace(settings, repeats=1)))
    check_memory(_BYTES_A_RUN * runs, f"a study of {runs:,} runs", "ask for fewer repeats")
    cases = study.cases(settings)
    with open_folder(out, settings, study.pictures, study.columns) as folder:
        settings = replace(settings, short_blocks=folder.short_blocks)
        done = {row.case for row in folder.rows}
        waiting = [case for case in cases if case not in done]
        for _, row in Workers(executor, settings).run(study.perform, waiting):
            folder.append(row)
            if progress is not None:
                progress(Progress(f"{name} study", len(folder.rows), len(done) + len(waiting)))
        rows = sorted(folder.rows, key=lambda row: row.case)
        with together(), atomic_write(folder.path / REPORT) as stream:
            stream.write(study.report(settings, rows, folder.path).encode())
    return folder.path / REPORT


def _distinct(name: str, values: Iterable[_T] | None) -> tuple[_T, ...] | None:
    if values is None:
        return None
    if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := tuple(values)):
        raise InputError(f"{name} must be a list with at least one entry, not {values!r}")
    return tuple(dict.fromkeys(listed))
