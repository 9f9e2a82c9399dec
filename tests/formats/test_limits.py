"""Past a limit a file is refused before memory is spent on it; below the limits it opens."""

import bz2
import gzip
import io
import json
import lzma
import os
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io

from mod2vqls.formats import limits

MTX = b"%%MatrixMarket matrix coordinate pattern general\n"
HUGE = 10**11

UNDER_A_CAP = """
import json, resource, sys, tracemalloc
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
import scipy.sparse
from mod2vqls.formats import limits
from mod2vqls import InputError, read
outcomes = []
for path in sys.argv[1:]:
    tracemalloc.start()
    try:
        outcome = str(read(path).A.shape)
    except InputError as error:
        outcome = str(error)
    outcomes.append((outcome, tracemalloc.get_traced_memory()[1]))
    tracemalloc.stop()
print(json.dumps(outcomes))
"""


def huge_arrays():
    npy, npz, bomb = io.BytesIO(), io.BytesIO(), io.BytesIO()
    header = {"descr": "|u1", "fortran_order": False, "shape": (HUGE, 5)}
    np.lib.format.write_array_header_1_0(npy, header)
    np.savez(npz, format="coo", shape=(HUGE, 5), data=[1], row=[0], col=[0])
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("A.npy", b"0")
        archive.getinfo("A.npy").file_size = 2**31 - 1
    return [(npy.getvalue(), "truncated"), (npz.getvalue(), "limit"), (bomb.getvalue(), "limit")]


def matlab_bomb():
    scipy.io.savemat(stream := io.BytesIO(), {"A": np.eye(2)})
    header, variable = stream.getvalue()[:128], stream.getvalue()[136:]
    packed = zlib.compress(struct.pack("<2I", 14, 2**31) + variable)
    return header + struct.pack("<2I", 15, len(packed)) + packed


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_under_a_memory_cap(tmp_path):
    cases = [
        (MTX + b"%d 5 1\n1 1\n" % HUGE, "line 2: 100,000,000,000 rows are past the limit"),
        (MTX + b"5 5 %d\n1 1\n" % HUGE, "entries are past the limit"),
        (MTX + b"5 5 200000000\n1 1\n", "truncated"),
        (MTX + b"100000000 5 1\n1 1\n", "of memory"),
        (b"%%MatrixMarket matrix array real symmetric\n20000 20000\n1\n", "truncated"),
        (b"5 %d M\n0 0 0\n" % HUGE, "columns are past the limit"),
        (b"p cnf %d 1\nx1 0\n" % HUGE, "limit"),
        (b"%d 5\n1 1\n1 1 1\n" % HUGE, "limit"),
        (b"90000000 5\n1 1\n1 1 1\n", "truncated"),
        (b"# %d 5 5\n1,2:0\n" % HUGE, "limit"),
        (b"2 1 %d\n0 1\n" % HUGE, "limit"),
        (b"2 1 40000000\n0 1\n", "of memory"),
        (b"repeat %d {\nerror(0.1) D0\n}" % HUGE, "limit"),
        (b"repeat 90000000 {\nerror(0.1) D0\n}", "of memory"),
        (b"repeat 2 {\n" * 50_000, "limit"),
        (b"error(0.1) D90000000", "of memory"),
        (b"# mod2vqls indices: 1 x %d, from 0\n0" % HUGE, "limit"),
        (b"row,col\n0,0\n90000000,1", "of memory"),
        (b'{"A": ' + b"[" * 10**6, "deeper"),
        (b"# name: A\n# type: matrix\n# rows: 20000\n# columns: 90000\n1", "truncated"),
        (matlab_bomb(), "limit"),
        *huge_arrays(),
        *((codec.compress(b"0" * 2**22) * 2000, "limit") for codec in (gzip, bz2, lzma)),
        (MTX + b"2 10000000 1\n2 10000000\n", "(2, 10000000)"),
        (b"p cnf 10000000 1\nx1 10000000 0\n", "(1, 10000000)"),
    ]
    paths = [tmp_path / str(number) for number in range(len(cases))]
    for path, (content, _) in zip(paths, cases, strict=True):
        path.write_bytes(content)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP, *paths], env=environment)
    for (_, expected), (outcome, peak) in zip(cases, json.loads(output), strict=True):
        assert expected in outcome
        assert peak < 48 * 2**20, outcome


def test_ten_million_dense_columns(load):
    assert load(b"0 1 " * 5_000_000).A.sum() == 5_000_000


def test_content_that_compresses_well_is_read(load):
    assert load(gzip.compress((b"0" * 4999 + b"1\n") * 4000)).A.sum() == 4000


def test_line_length_and_file_size(refusal, spell, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 5)
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    assert spell("1 0 1\n0 1 1\n") == "101/011"
    assert "line 2: the line is longer" in refusal("1 0 1\n0 1  1\n")
    assert "larger than the limit" in refusal("1\n" * 51)
    assert "larger than the limit" in refusal(gzip.compress(b"1\n" * 51))
