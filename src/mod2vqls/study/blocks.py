"""The scaling study's blocks: who needs fewest, and where noise ends amplification's lead."""

import math

import numpy as np

from mod2vqls.circuits.amplified import Amplified, solving_chance
from mod2vqls.inputs.matrices import system_of
from mod2vqls.study import instances, summary
from mod2vqls.study.rows import Case, Outcome, Row
from mod2vqls.study.runs import Settings, system_for

_ERRORS = 5e-3, 1e-3, 1e-4
"""Of a two-qubit gate: about today's chips, today's best ions, and ten times better."""
_ROUNDS = np.unique(np.geomspace(1, 1e6, 200).astype(np.int64))
"""Under those errors the best number is among these."""


def run_by(method: str, run: Outcome) -> int:
    return run.rank if method == "gauss" else run.products or run.shots


def luck(run: Outcome, nonzero: bool) -> float:
    """The chance that a guess solves."""
    return math.exp2(-run.rank) - nonzero * math.exp2(-run.cols)


def compared(by_method: dict[str, dict[int, list[Outcome]]], *, nonzero: bool) -> list[str]:
    """A table and a verdict, over the sizes at which amplification ran."""
    by_size = by_method.get("amplify", {})
    ours = {n: runs for n, runs in by_size.items() if all(run.status != "refused" for run in runs)}
    if not ours:
        return []
    counted = [method for method in by_method if method not in ("sweep", "gauss")]
    lines, means = [], {}
    for n, runs in ours.items():
        rank = float(np.mean([run.rank for run in runs]))
        guesses = float(np.mean([1 / luck(run, nonzero) for run in runs]))
        cells = [_cell(method, by_method[method].get(n, [])) for method in counted]
        lines.append([n, f"{rank:.1f}", _number(guesses), *cells, _number(rank)])
        means[n] = guesses, float(np.mean([run.products for run in runs])), rank
    header = "n", "rank", "guessing", *counted, "elimination"
    caption = (
        "Mean blocks run until each method stopped. A share says how many runs solved, if not all."
    )
    return [caption, summary.table(header, lines), _verdict(ours, means)]


def _cell(method: str, runs: list[Outcome]) -> str:
    if not runs:
        return ""
    solved = sum(run.status == "solved" for run in runs)
    mean = _number(float(np.mean([run_by(method, run) for run in runs])))
    return mean if solved == len(runs) else f"{mean} ({solved}/{len(runs)})"


def _number(value: float) -> str:
    return f"{value:,.0f}" if value < 1e7 else f"{value:.1e}"


def _verdict(ours: dict[int, list[Outcome]], means: dict[int, tuple[float, float, float]]) -> str:
    solving = [n for n, runs in ours.items() if all(run.status == "solved" for run in runs)]
    over_guessing = sum(means[n][1] < means[n][0] for n in solving)
    over_elimination = sum(means[n][1] < means[n][2] for n in solving)
    factor = np.mean([run.products / 2 ** (run.rank / 2) for runs in ours.values() for run in runs])
    guesses, blocks, rank = map(_number, means[n := max(ours)])
    winner = "Elimination wins" if 2 * over_elimination <= len(ours) else "Few blocks decide little"
    return (
        f"**{winner}.** Amplification ran {factor:.1f} x 2^(rank / 2) blocks on average. It needed "
        f"fewer than guessing at {over_guessing} of {len(ours)} sizes, and fewer than elimination "
        f"at {over_elimination}. At n = {n} it ran {blocks}, against guessing's {guesses} and "
        f"elimination's {rank}."
    )


def under_noise(settings: Settings, rows: list[Row]) -> list[str]:
    ours = [row for row in rows if row.case.method == "amplify" and row.outcome.status != "refused"]
    by_kind: dict[str, dict[int, list[list[float]]]] = {}
    for row in ours:
        gates = _gates_a_round(settings, row.case)
        gains = [speed_up(row.outcome.rank, (1 - error) ** gates) for error in _ERRORS]
        by_kind.setdefault(row.case.matrix, {}).setdefault(row.case.n, []).append(gains)
    lines = [
        [
            kind,
            *(
                _ending({n: np.mean(each, axis=0)[k] for n, each in by_size.items()})
                for k in range(len(_ERRORS))
            ),
        ]
        for kind, by_size in by_kind.items()
    ]
    return [
        "## Where noise ends the speed-up over guessing",
        "This is a model of ours, and no measurement. Any two qubits can meet, each two-qubit gate "
        "fails with the given chance, nothing corrects errors, and a shot that met a fault is a "
        "uniform guess. Amplification is told the rank, takes the best number of rounds, and pays "
        "one more block to check each shot. Routing on a chip would end it sooner.",
        summary.table(("matrix", *(f"error {error:.2%}" for error in _ERRORS)), lines),
    ] * bool(lines)


def speed_up(rank: int, spared: float) -> float:
    """Guessing's blocks over amplification's. `spared` is a round's chance of no fault."""
    faultless, guess = spared ** _ROUNDS.astype(float), math.exp2(-rank)
    chances = faultless * solving_chance(_ROUNDS, rank) + (1 - faultless) * guess
    return float((chances / guess / (2 * _ROUNDS + 1)).max())


def _gates_a_round(settings: Settings, case: Case) -> int:
    A, x = system_for(settings, case)
    return Amplified(*system_of(A, instances.image(A, x)), 1).two_qubit_gates


def _ending(gains: dict[int, float]) -> str:
    if not (ahead := [n for n in gains if gains[n] > 1]):
        return "never ahead"
    best, later = max(gains, key=gains.__getitem__), [n for n in gains if n > max(ahead)]
    end = f"gone by n = {min(later)}" if later else f"still ahead at n = {max(gains)}"
    return f"at best {gains[best]:.1f} times, at n = {best}; {end}"
