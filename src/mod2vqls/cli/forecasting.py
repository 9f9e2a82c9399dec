"""What `nearest --forecast` does: DQI's forecast, beside what classical methods reach."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from mod2vqls.cli.flags.device import device_options
from mod2vqls.cli.flags.input import read_input
from mod2vqls.cli.output.terminal import Exit, note, progress_display
from mod2vqls.errors import InputError
from mod2vqls.support.text import counted

if TYPE_CHECKING:
    from mod2vqls.api.forecast import Forecast

_FOR_RUNS = "prove", "plot", "shots", "circuit", "sent", "dry_run"


def forecast(args: argparse.Namespace) -> int:
    from mod2vqls.api.algebra import rank
    from mod2vqls.api.forecast import dqi_forecast
    from mod2vqls.api.optimizing import nearest
    from mod2vqls.api.searches import check_equal
    from mod2vqls.formats.weights import read_weights
    from mod2vqls.inputs.arguments import check_seconds

    for name in *_FOR_RUNS, *device_options(args):
        if getattr(args, name) is not None and getattr(args, name) is not False:
            raise InputError(f"--forecast runs no circuit: leave out --{name.replace('_', '-')}")
    check_seconds(args.seconds)
    system = read_input(args)
    rows, cols = system.A.shape
    if args.weights is not None:
        check_equal(read_weights(args.weights, rows, "equations", finite=True))
    decoder = "beliefs" if args.decoder in (None, "auto") else args.decoder
    with progress_display() as progress:
        found = dqi_forecast(system, args.degree, decoder, args.seed, progress=progress)
        rivals = {"guessing": rows / 2, "elimination": (rows + rank(system.A)) / 2}
        if system.b is not None:
            optimum = nearest(system, seconds=args.seconds, seed=found.seed, progress=progress)
            if optimum.interrupted:
                raise KeyboardInterrupt
            rivals["annealing"] = rows - optimum.weight
    if system.b is None:
        note("note: the file has no right-hand side, so nothing was annealed; --rhs gives one")
    if args.json:
        fields = {name: _strict(value) for name, value in asdict(found).items()}
        fields |= {"annealing": None, **rivals, "rows": rows, "cols": cols, "notes": system.notes}
        print(json.dumps(fields, allow_nan=False))
    else:
        print(*_for_a_person(found, rivals, rows), sep="\n")
    return Exit.OK


def _strict(value: object) -> object:
    return None if isinstance(value, float) and math.isnan(value) else value


def _for_a_person(found: Forecast, rivals: dict[str, float], rows: int) -> Iterator[str]:
    def line(name: str, satisfied: float, remark: str) -> str:
        share = f" ({satisfied / rows:.2%})" if rows else ""
        return f"  {name:<16}{satisfied:>{len(f'{rows:,}') + 3},.2f}{share}  {remark}"

    yield f"forecast of dqi at degree {found.degree:,} with the decoder {found.decoder}"
    yield f"satisfied, of {counted(rows, 'equation')}:"
    yield line("random guessing", rivals["guessing"], "on average")
    yield line("elimination", rivals["elimination"], "on average: (m + rank) / 2")
    if found.kept:
        doubt = f"standard error {found.error:.3g}" if found.error else "exact"
        yield line("dqi", found.satisfied, f"a kept shot, on average over all b; {doubt}")
    else:
        yield f"  {'dqi':<16}unknown: too few errors are cleared to tell; try a lower degree"
    yield line("dqi, ideal", found.ideal, "if decoding never failed")
    if "annealing" in rivals:
        yield line("annealing", rivals["annealing"], "the method classical, on this b; checked")
    yield f"shots kept: {found.kept:.1%}"
    yield f"method: classical, no circuit ran; seed {found.seed}"
