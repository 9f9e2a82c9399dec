"""`mod2vqls backends`. It contacts no service."""

import argparse
import json
from importlib.metadata import PackageNotFoundError, version
from textwrap import fill

from mod2vqls.cli.output.terminal import Exit
from mod2vqls.support.extras import install_command

_BACKENDS = (
    ("builtin", "the built-in simulator, without noise", "mod2vqls", ""),
    ("aer", "Qiskit Aer, without noise", "qiskit-aer", "aer"),
    ("fake:NAME", "a local, noisy model of an IBM device", "qiskit-ibm-runtime", "ibm"),
    ("ibm:NAME", "an IBM device, with your saved account", "qiskit-ibm-runtime", "ibm"),
    ("ionq:NAME", "an IonQ device, with QISKIT_IONQ_API_TOKEN", "qiskit-ionq", "ionq"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    listed = [
        {
            "name": name,
            "description": description,
            "installed": _is_installed(package),
            "install": install_command(extra) if extra else None,
        }
        for name, description, package, extra in _BACKENDS
    ]
    fakes = []
    if _is_installed("qiskit-ibm-runtime"):
        from mod2vqls.backends.devices.vendors import ibm

        fakes = list(ibm.fakes())
    if args.json:
        print(json.dumps({"backends": listed, "fakes": fakes}))
        return Exit.OK
    for entry in listed:
        state = "installed" if entry["installed"] else f"missing: {entry['install']}"
        print(f"{entry['name']:<11}{entry['description']:<45}{state}")
    if fakes:
        print("\n" + fill(f"Fake devices: {', '.join(fakes)}", 80))
    return Exit.OK


def _is_installed(package: str) -> bool:
    try:
        version(package)
    except PackageNotFoundError:
        return package == "mod2vqls"
    return True
