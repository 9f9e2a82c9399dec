"""What `--dry-run` prints."""

from __future__ import annotations

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from mod2vqls.cli.output.terminal import Exit

if TYPE_CHECKING:
    from mod2vqls.api.runs import DryRun


def print_preview(plan: DryRun, args: argparse.Namespace) -> int:
    print(json.dumps(asdict(plan)) if args.json else plan)
    return Exit.OK
