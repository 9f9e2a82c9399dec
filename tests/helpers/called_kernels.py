"""Hold every call of a kernel to the listing that `mod2vqls compile` builds."""

import os
import sys
from pathlib import Path

seen = set()


def unlisted():
    """The lines that this process's calls have needed since it last asked, and that are missing."""
    if (jit := sys.modules.get("mod2vqls.support.jit")) is None:
        return []
    used = {(k, signature) for k in list(jit.kernels) for signature in k.signatures} - seen
    seen.update(used)
    if not used:
        return []
    from mod2vqls.support import signatures

    lines = {signatures.line_of(*each) for each in used if is_ours(each[0])}
    if path := os.environ.get("RECORD_SIGNATURES"):
        with open(path, "ab", buffering=0) as record:
            record.write("".join(f"{line}\n" for line in lines).encode())
        return []
    return sorted(lines - {*signatures.listed()})


def is_ours(kernel):
    return kernel.py_func.__module__.startswith("mod2vqls.")


if __name__ == "__main__":  # Rewrite the listing from a record. What this CPU cannot run stays.
    from mod2vqls.gf2.cpu import runs_gfni

    record, listing = map(Path, sys.argv[1:])
    kept = [
        line for line in listing.read_text().splitlines() if ".gfni." in line and not runs_gfni()
    ]
    lines = sorted({*kept, *record.read_text().splitlines()})
    listing.write_text("".join(f"{line}\n" for line in lines))
