"""`mod2vqls backends`. It contacts no service."""

import argparse
import json
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from textwrap import fill

from mod2vqls.backends.catalogue import BACKENDS, usage, vendor, vendors
from mod2vqls.cli.output.terminal import Exit
from mod2vqls.support.importing.extras import GET_STIM, install_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    listed = [_row(family) for family in BACKENDS]
    devices = {family: _devices(family) for family in vendors()}
    if args.json:
        print(json.dumps({"backends": listed, "fakes": devices["fake"]}))
        return Exit.OK
    for row in listed:
        state = "installed" if row["installed"] else f"missing: {row['install']}"
        print(f"{row['name']:<12} {row['description']:<44} {state}")
    for family, names in devices.items():
        if names:
            print("\n" + fill(f"{family.capitalize()} devices: {', '.join(names)}", 80))
    return Exit.OK


def _row(family: str) -> dict[str, object]:
    entry = BACKENDS[family]
    installed, install = _is_installed(entry.package), entry.extra and install_command(entry.extra)
    if installed and entry.needs_stim and find_spec("stim") is None:
        installed, install = False, GET_STIM
    return {
        "name": usage(family),
        "description": entry.description,
        "installed": installed,
        "install": install or None,
    }


def _devices(family: str) -> list[str]:
    if not _is_installed(BACKENDS[family].package):
        return []
    return list(getattr(vendor(family), "names", list)())


def _is_installed(package: str) -> bool:
    try:
        version(package)
    except PackageNotFoundError:
        return package == "mod2vqls"
    return True
