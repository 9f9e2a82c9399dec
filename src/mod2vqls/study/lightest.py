"""Where training helps the variational search for a light solution, and where it does not."""

import time
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls.api import algebra
from mod2vqls.api.runs import Options, notes
from mod2vqls.api.searches import Angles, Request, Tilting, lightest_search
from mod2vqls.errors import InputError
from mod2vqls.study import instances, summary
from mod2vqls.study.information_sets import samples_to_reach
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings, Study, seed_of
from mod2vqls.support.figures import save_figure
from mod2vqls.support.types import Bits

_KINDS = {"dense": "uniformly random", "sparse": "three ones in each column"}
_LABELS = {
    "variational": "trained, regrown",
    "untrained": "untrained, regrown",
    "uniform": "uniform sampling",
    "sets": "classical information sets",
}
_ANGLES: dict[str, Angles] = {
    "variational": "trained",
    "untrained": "untrained",
    "uniform": "uniform",
}
_SIZES = 48, 96, 144, 192
_LARGEST = 1000
_EXECUTIONS = 2000
_SHOTS = 256
_PICTURE = "lightest.png"
_SIGNIFICANT = 0.05

_Curves = dict[str, dict[int, list[Outcome]]]


def _planted_weight(n: int) -> int:
    return min(n, 2 + n // 16)


def _cases(settings: Settings) -> list[Case]:
    if max(sizes := settings.sizes or _SIZES) > _LARGEST:
        raise InputError(f"the lightest study takes sizes up to {_LARGEST:,}, not {max(sizes):,}")
    return [
        Case(kind, n, method, repeat)
        for kind in _KINDS
        for method in settings.methods or _LABELS
        for n in sizes
        for repeat in range(settings.repeats)
    ]


def _system(settings: Settings, case: Case) -> tuple[Bits, Bits]:
    rng = np.random.default_rng(seed_of(settings.seed, case.matrix, case.n, case.repeat))
    rows = (case.n + 1) // 2
    if case.matrix == "dense":
        A = instances.dense(rng, rows, case.n)[0]
    else:
        A = instances.xorsat(rng, case.n, rows)[0].T.toarray()
    return A, instances.image(A, instances.light(rng, case.n, _planted_weight(case.n)))


def _perform(settings: Settings, case: Case) -> Row:
    """A run ends at the planted weight, so its costs are those of getting there."""
    (A, b), seed = _system(settings, case), seed_of(settings.seed, *astuple(case))
    goal, shots, began = _planted_weight(case.n), settings.shots or _SHOTS, time.perf_counter()
    outcome = Outcome(seed=seed, rows=len(b), cols=case.n, rank=algebra.rank(A), status="refused")
    costs: dict[str, Any]
    if case.method == "sets":
        samples = samples_to_reach(A, b, goal, _EXECUTIONS * shots, np.random.default_rng(seed))
        reached, costs = samples is not None, {"products": samples or _EXECUTIONS * shots}
    else:
        options = Options(
            method="auto", backend=settings.backend, seed=seed, max_executions=_EXECUTIONS
        )
        tilting = Tilting(shots, angles=_ANGLES[case.method], enough=goal)
        request = Request(method=tilting, options=options)
        try:
            optimum = lightest_search(A, b, None, None, request).run()
        except InputError:
            return Row(case, outcome)
        if optimum.interrupted:
            raise KeyboardInterrupt
        names = "executions", "shots", "qubits", "two_qubit_gates"
        reached, costs = optimum.weight <= goal, {name: getattr(optimum, name) for name in names}
    seconds = round(time.perf_counter() - began, 4)
    status = "solved" if reached else "not_found"
    return Row(case, replace(outcome, status=status, valid=int(reached), seconds=seconds, **costs))


def _samples(run: Outcome) -> float:
    """What reaching the planted weight took; infinite if the run did not."""
    return run.shots + run.products if run.status == "solved" else np.inf


def _report(settings: Settings, rows: list[Row], folder: Path) -> str:
    shots = settings.shots or _SHOTS
    sent = () if settings.backend_name == "builtin" else (notes.SIMPLIFIED,)
    helped = dict.fromkeys(_ANGLES, (notes.LIGHT_SEARCH, *sent))
    parts = [
        summary.preamble("The search for a light solution", settings, rows, helped),
        "Each system has n / 2 equations and a planted solution of weight 2 + n // 16. A run "
        f"succeeds if it reaches that weight or less within {_EXECUTIONS:,} executions of "
        f"{shots:,} shots, probes included. Untrained runs keep their first small angles and "
        "regrow the network as often, with random pivots. The classical information sets (Lee and "
        f"Brickell) may weigh as many solutions, {_EXECUTIONS * shots:,}; their eliminations are "
        "not counted. A noiseless probe takes one shot, so a regrown run takes fewer shots than "
        "that: the plots by shots compare at equal counts. These circuits are easy to sample "
        "classically, so nothing here is a quantum advantage.",
    ]
    figure, grid = summary.new_figure(len(_KINDS), 2)
    for (kind, description), panels in zip(_KINDS.items(), grid, strict=True):
        own = [row for row in rows if row.case.matrix == kind]
        groups = summary.grouped(own, lambda case: (case.method, case.n))
        sizes = settings.sizes or _SIZES
        curves = {m: {n: groups[m, n] for n in sizes} for m in settings.methods or _LABELS}
        lines = [[n, _planted_weight(n), *(_cell(c[n]) for c in curves.values())] for n in sizes]
        parts.append(f"## {kind.capitalize()}: {description}")
        parts.append(summary.table(("n", "weight", *map(_LABELS.__getitem__, curves)), lines))
        parts += _verdicts(curves)
        _draw(panels, kind, curves, _EXECUTIONS * shots)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.suptitle("The three searches on circuits have classical help")
    save_figure(figure, folder / _PICTURE)
    return "\n\n".join([*parts, f"![Success against size and shots]({_PICTURE})"]) + "\n"


def _cell(runs: list[Outcome]) -> str:
    return summary.share_text([run.status == "solved" for run in runs])


def _verdicts(curves: _Curves) -> list[str]:
    """A sign test on the systems, which all methods share: who got there with fewer samples?"""
    from scipy.stats import binomtest

    verdicts = []
    for rival, name in ("untrained", "untrained angles"), ("sets", "classical information sets"):
        if not {"variational", rival} <= curves.keys():
            continue
        ours, theirs = (
            np.array([_samples(run) for runs in curves[method].values() for run in runs])
            for method in ("variational", rival)
        )
        wins, losses = int((ours < theirs).sum()), int((ours > theirs).sum())
        effect = "makes no measurable difference"
        if wins != losses and binomtest(wins, wins + losses).pvalue < _SIGNIFICANT:
            effect = "does better" if wins > losses else "does worse"
        verdicts.append(
            f"Against {name}, training {effect}: of {len(ours)} systems, it took fewer samples on "
            f"{wins} and more on {losses}."
        )
    return verdicts


def _draw(panels: Any, kind: str, curves: _Curves, budget: int) -> None:
    by_size, by_shots = panels
    samples = np.geomspace(1, budget, 200)
    for method, curve in curves.items():
        style = summary.style(method) | {"label": _LABELS[method]}
        counts = [(sum(r.status == "solved" for r in runs), len(runs)) for runs in curve.values()]
        by_size.plot(list(curve), [won / total for won, total in counts], **style)
        low, high = zip(*(summary.share_interval(*count) for count in counts), strict=True)
        by_size.fill_between(list(curve), low, high, color=style["color"], alpha=0.1, linewidth=0)
        needed = np.array([_samples(run) for runs in curve.values() for run in runs])
        by_shots.plot(samples, (needed <= samples[:, None]).mean(axis=1), markevery=20, **style)
    by_size.set(title=f"{kind}, by size", xlabel="unknowns n")
    by_shots.set(title=f"{kind}, all sizes, by shots", xlabel="shots, or samples", xscale="log")
    for panel in panels:
        panel.set(ylabel="reached the planted weight", ylim=(-0.05, 1.05))


STUDY = Study(
    methods=tuple(_LABELS),
    repeats=20,
    pictures=(_PICTURE,),
    cases=_cases,
    report=_report,
    perform=_perform,
    solves=False,
)
