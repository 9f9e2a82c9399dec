"""What `--dry-run` prints."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from mod2vqls.cli.output.terminal import Exit

if TYPE_CHECKING:
    from mod2vqls.api.runs import Preview


def print_preview(plan: Preview, args: argparse.Namespace) -> int:
    if args.json:
        print(json.dumps(asdict(plan)))
        return Exit.OK
    print(f"dry run of {plan.method} on {plan.backend}: no job was sent")
    print(
        f"largest circuit, as it would run: {plan.qubits:,} qubits, depth {plan.depth:,}, "
        f"{plan.two_qubit_gates:,} two-qubit gates"
    )
    print(f"at most: {plan.max_executions:,} executions, {plan.max_shots:,} shots")
    rehearsed = plan.rehearsed_jobs
    likely = "" if rehearsed is None else f"; a rehearsal without noise took {rehearsed:,}"
    print(f"jobs: at most {plan.max_jobs:,}{likely}")
    if plan.billing is not None:
        print(f"price: {plan.billing}")
    for line in plan.notes:
        print(f"note: {line}")
    return Exit.OK
