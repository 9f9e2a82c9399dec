"""Success under gate and readout error, and whether the swap test mitigates the latter."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mod2vqls import theory
from mod2vqls.api.solving import solve
from mod2vqls.backends.noisy.device import Noisy
from mod2vqls.errors import InputError
from mod2vqls.methods import Variational
from mod2vqls.study import summary
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings, Study, attempt, quietly
from mod2vqls.support.display import finite
from mod2vqls.support.figures import save_figure
from mod2vqls.support.importing.extras import require

_LABELS = {"rotations": "direct cost", "swap": "swap test", "adaptive": "adaptive"}
_LEVELS = {
    "gate_error": (0.0, 0.005, 0.02, 0.05, 0.1),
    "readout_error": (0.0, 0.02, 0.05, 0.1, 0.2),
}
# The swap test has 3n + 1 qubits, and Aer simulates its gate noise shot by shot.
_SIZES = {"gate_error": (3,), "readout_error": (4,)}
_SHOTS = 256
_EXECUTIONS = 40
_PICTURE = "noise.png"

_Curves = dict[str, dict[float, list[Outcome]]]


def _sweeps(settings: Settings) -> list[tuple[str, int]]:
    return [(error, n) for error in _LEVELS for n in settings.sizes or _SIZES[error]]


def _case(error: str, n: int, method: str, level: float, repeat: int) -> Case:
    return Case("dense", n, method, repeat, **{error: level})


def _cases(settings: Settings) -> list[Case]:
    if settings.backend is not None:
        raise InputError("the noise study makes its own noisy devices: leave out the back end")
    if "swap" in (settings.methods or _LABELS):
        require("qiskit_aer", "aer", "the swap test of the noise study")
    cases = (
        _case(error, n, method, level, repeat)
        for error, n in _sweeps(settings)
        for method in settings.methods or _LABELS
        for level in _LEVELS[error]
        for repeat in range(settings.repeats)
    )
    return list(dict.fromkeys(cases))


def _perform(settings: Settings, case: Case) -> Row:
    # A level is the chance that a CNOT's pair is depolarised, which one time in 16 is no fault.
    device = Noisy(two_qubit=case.gate_error * 15 / 16, readout=case.readout_error)
    method = settings.method(case, _SHOTS)
    if not isinstance(method, Variational):
        return Row(case, attempt(settings, case, method, device).outcome)
    A, b, x, result, outcome = attempt(settings, case, method, device, _EXECUTIONS)
    if result is None or method.ansatz != "rotations":
        return Row(case, outcome)
    at_x = replace(method, initial=theory.optimal_parameters(x))
    once = partial(solve, A, b, method=at_x, backend=device, seed=outcome.seed, max_executions=1)
    floor = finite(quietly(once).history[0].cost)
    return Row(case, replace(outcome, floor=floor))


def _succeeded(run: Outcome) -> bool:
    return run.status == "solved" and run.converged is not False


def _report(settings: Settings, rows: list[Row], folder: Path) -> str:
    parts = [
        summary.preamble("Noise", settings, rows),
        "The device is all-to-all, with either a depolarising error on each CNOT or a flip of each "
        "bit that is read. At these sizes a few blind guesses find a solution, so a variational "
        f"run succeeds only if its cost reaches its target within {_EXECUTIONS} executions of "
        f"{settings.shots or _SHOTS} shots. Adaptive succeeds if it solves. The floor is the "
        "cost measured at the angles of a true solution, in one more, uncounted execution.",
    ]
    outcomes, sweeps = {row.case: row.outcome for row in rows}, _sweeps(settings)
    styles = summary.styles(settings, rows)
    figure, grid = summary.new_figure(len(sweeps), 3)
    for (error, n), panels in zip(sweeps, grid, strict=True):
        curves = {
            method: {
                level: [
                    outcomes[_case(error, n, method, level, k)] for k in range(settings.repeats)
                ]
                for level in _LEVELS[error]
            }
            for method in settings.methods or _LABELS
        }
        name = error.replace("_", " ")
        lines = [
            _line(method, level, runs)
            for method in curves
            for level, runs in curves[method].items()
        ]
        parts.append(f"## {name.capitalize()}, n = {n}")
        parts.append(summary.table(("method", name, "success", "floor", "shots"), lines))
        parts += _verdict(name, curves, _LEVELS[error][-1])
        _draw(panels, f"{name}, n = {n}", curves, styles)
    save_figure(figure, folder / _PICTURE)
    return "\n\n".join([*parts, f"![Success, floor and shots against error]({_PICTURE})"]) + "\n"


def _floors(runs: list[Outcome]) -> list[float]:
    return [run.floor for run in runs if run.floor is not None]


def _line(method: str, level: float, runs: list[Outcome]) -> list[object]:
    return [
        _LABELS.get(method, method),
        f"{level:.1%}",
        summary.share_text([_succeeded(run) for run in runs]),
        summary.mean_text(_floors(runs), 2) if _floors(runs) else "",
        f"{np.mean([run.shots for run in runs]):,.0f}",
    ]


def _verdict(name: str, curves: _Curves, level: float) -> list[str]:
    direct, swap = (_floors(curves.get(m, {}).get(level, [])) for m in ("rotations", "swap"))
    if not direct or len(direct) != len(swap):
        return []
    gaps = np.subtract(swap, direct).tolist()
    effect = "does not measurably change"
    if abs(np.mean(gaps)) > summary.mean_margin(gaps):
        effect = "lowers" if np.mean(gaps) < 0 else "raises"
    difference = summary.mean_text(gaps, 2)
    return [
        f"At {level:.0%} {name} the swap test {effect} the floor: the difference is {difference}."
    ]


def _draw(panels: Any, label: str, curves: _Curves, styles: summary.Styles) -> None:
    success, floor, shots = panels
    for method, curve in curves.items():
        percent = [100 * level for level in curve]
        style = styles[method] | {
            "label": styles[method]["label"].replace(method, _LABELS.get(method, method), 1)
        }
        counts = [(sum(map(_succeeded, runs)), len(runs)) for runs in curve.values()]
        success.plot(percent, [won / total for won, total in counts], **style)
        low, high = zip(*(summary.share_interval(*count) for count in counts), strict=True)
        success.fill_between(percent, low, high, color=style["color"], alpha=0.1, linewidth=0)
        if all(map(_floors, curve.values())):
            floor.plot(percent, [np.mean(_floors(runs)) for runs in curve.values()], **style)
        means = [max(1.0, float(np.mean([run.shots for run in runs]))) for runs in curve.values()]
        shots.plot(percent, means, **style)
    floor.axhline(0.5, color="k", linestyle=":", label="target")
    success.set(ylabel="success", ylim=(-0.05, 1.05))
    floor.set_ylabel("cost at a true solution")
    floor.set_ylim(min(0, floor.dataLim.ymin), max(1, floor.dataLim.ymax))
    shots.set(ylabel="mean shots", yscale="log")
    success.legend(loc="lower left")
    floor.legend(loc="upper left")
    for panel in panels:
        panel.set_xlabel(label.replace(",", " in %,"))


STUDY = Study(
    methods=tuple(_LABELS),
    repeats=10,
    pictures=(_PICTURE,),
    cases=_cases,
    report=_report,
    perform=_perform,
)
