"""Simulated shots against the closed form and the forecast, on small codes."""

import math
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from mod2vqls.api import algebra
from mod2vqls.api.forecast import dqi_forecast
from mod2vqls.api.optimizing import nearest
from mod2vqls.api.searches import DQI, QAOA
from mod2vqls.errors import InputError
from mod2vqls.inputs.coerce import as_vector
from mod2vqls.study import instances, summary
from mod2vqls.study.dqi import matrices
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings, seed_of
from mod2vqls.support.figures import save_figure

METHODS = ("simulation",)
PICTURE = "dqi_codes.png"

CODES = {
    "cube": (matrices.cube, 4),
    "golay": (matrices.golay, 8),
    "reed_muller": (matrices.reed_muller, 8),
}
"""Each with its distance."""
DEGREES = range(1, 6)
_SHOTS = 1024
_SIDES_A_REPEAT = 8
_SIMULATED = "simulation, with a classical table"


def title_of(name: str) -> str:
    return name.replace("_", "-").title()


def cases(settings: Settings) -> list[Case]:
    """A case's matrix is named with the degree, as in 'golay:3'."""
    return [
        Case(f"{name}:{degree}", make().shape[1], "simulation", repeat)
        for name, (make, _) in CODES.items()
        for degree in DEGREES
        for repeat in range(_SIDES_A_REPEAT * settings.repeats)
    ]


def perform(settings: Settings, case: Case) -> Outcome:
    """QAOA takes the degree as its layers, and meets the b that DQI does."""
    name, _, degree = case.matrix.partition(":")
    A, seed = CODES[name][0](), seed_of(settings.seed, *astuple(case))
    sides = np.random.default_rng(
        seed_of(settings.seed, *astuple(replace(case, method=METHODS[0])))
    )
    b, shots = sides.integers(2, size=len(A), dtype=np.uint8), settings.shots or _SHOTS
    method = QAOA(int(degree), shots) if case.method == "qaoa" else DQI(int(degree), "table", shots)
    outcome = Outcome(
        seed=seed,
        rows=len(A),
        cols=case.n,
        rank=algebra.rank(A),
        status="refused",
        degree=int(degree),
    )
    try:
        optimum = nearest(A, b, method=method, backend=settings.backend, seed=seed)
    except InputError:
        return outcome
    if optimum.interrupted:
        raise KeyboardInterrupt
    counts = optimum.counts()
    each = [np.count_nonzero(instances.image(A, as_vector(x, case.n)) == b) for x in counts]
    satisfied = np.repeat(each, list(counts.values()))
    costs = "executions", "shots", "qubits", "two_qubit_gates"
    return replace(
        outcome,
        status="solved" if counts else "not_found",
        satisfied=float(satisfied.mean()) if counts else None,
        error=float(satisfied.std() / math.sqrt(len(satisfied))) if counts else None,
        kept=1 - optimum.dropped / optimum.shots,
        seconds=round(optimum.seconds, 4),
        **{cost: getattr(optimum, cost) for cost in costs},
    )


def report(settings: Settings, rows: list[Row], folder: Path) -> list[str]:
    groups = summary.grouped(rows, lambda case: case.matrix)
    figure, grid = summary.new_figure(1, len(CODES))
    lines, agreements = [], []
    for (name, (make, distance)), panel in zip(CODES.items(), grid[0], strict=True):
        A, title = make(), title_of(name)
        forecasts = [dqi_forecast(A, degree, "table") for degree in DEGREES]
        points = []
        for forecast in forecasts:
            runs = groups[f"{name}:{forecast.degree}"]
            means = [run.satisfied for run in runs if run.satisfied is not None]
            kept = f"{np.mean([run.kept or 0 for run in runs]):.1%}"
            holds = "yes" if 2 * forecast.degree + 1 < distance else "no"
            numbers = f"{forecast.ideal:.3f}", holds, f"{forecast.satisfied:.3f}"
            simulated = summary.mean_text(means, 3) if means else "no shot kept"
            lines.append(
                [title, forecast.degree, *numbers, simulated, f"{forecast.kept:.1%}", kept]
            )
            if len(means) > 1:
                mean, margin = float(np.mean(means)), summary.mean_margin(means)
                points.append((forecast.degree, mean, margin))
                agreements.append(abs(mean - forecast.satisfied) <= margin)
        panel.plot(DEGREES, [f.ideal for f in forecasts], "k--", lw=1, label="closed form")
        panel.plot(DEGREES, [f.satisfied for f in forecasts], color="#0072b2", label="forecast")
        if points:
            panel.errorbar(*zip(*points, strict=True), fmt="o", color="#e69f00", label=_SIMULATED)
        panel.axhline(len(A) / 2, color="#777777", ls=":", label="random guessing")
        panel.set(title=f"{title}: m = {len(A)}, distance {distance}", xticks=DEGREES)
        panel.set(xlabel="degree", ylabel="satisfied equations")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    save_figure(figure, folder / PICTURE)
    header = "code", "degree", "closed form", "must hold", "forecast", "simulation"
    return [
        "## Small codes",
        f"Each line has {_SIDES_A_REPEAT * settings.repeats:,} random b's, each with "
        f"{settings.shots or _SHOTS:,} shots and the decoder `table`, and gives the equations that "
        "a kept shot satisfies on average. The closed form must hold, for every b, while twice the "
        "degree plus one is below the code's distance. The forecast is the exact mean over all b.",
        summary.table((*header, "kept, forecast", "kept"), lines),
        f"The forecast lies within the simulation's interval on {sum(agreements)} of "
        f"{len(agreements)} lines. Without noise, chance alone takes one line in twenty outside.",
        f"![Satisfied equations by degree]({PICTURE})",
    ]
