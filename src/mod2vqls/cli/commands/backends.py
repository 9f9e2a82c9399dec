"""`mod2vqls backends`. It contacts no service."""

import argparse
import json
from importlib.metadata import PackageNotFoundError, version
from textwrap import fill

from mod2vqls.backends.catalogue import BACKENDS, usage, vendor, vendors
from mod2vqls.cli.output.terminal import Exit
from mod2vqls.support.importing.extras import install_command


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    listed = [
        {
            "name": usage(family),
            "description": entry.description,
            "installed": _is_installed(entry.package),
            "install": install_command(entry.extra) if entry.extra else None,
        }
        for family, entry in BACKENDS.items()
    ]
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
