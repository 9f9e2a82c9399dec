"""Any bytes give a system or an InputError. `make fuzz` runs many more examples."""

import gzip
import io
import os
import zipfile
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse as sp
from format_examples import example
from hypothesis import given, settings
from hypothesis import strategies as st

import mod2vqls as mv
from mod2vqls.formats import limits
from mod2vqls.formats.catalogue import FORMATS
from mod2vqls.formats.text import kernels, scan

fuzz = settings(
    max_examples=int(os.environ.get("MOD2VQLS_FUZZ_EXAMPLES", 100)), deadline=timedelta(seconds=20)
)
pytestmark = pytest.mark.filterwarnings("ignore::mod2vqls.InputWarning", "error::RuntimeWarning")

TEXTS = {
    "table": [
        b"Title 1\nid,x,y,b\nr1,1,0,1\nr2,0,1,TRUE\nThe end of it\n",
        b',0,1\n0,"1,0",0\n1,0,1\n2,1,1\n',
        b"2 3\n101\n011\n",
        b"x y\n1 0 | 1\n0 1 | 0\n",
        b"A =\n Columns 1 through 2\n1 0\n0 1\n Column 3\n1\n0\nb =\n1\n0\n",
    ],
    "printed": [
        b"A = np.array([[1, 0],\n [0, 1]], dtype=int)\nb = [1; 0]\n",
        b"matrix(GF(2), {{1, 0}, {1, 1}})",
        b"[1 0|1]\n[0 1|1]\n",
    ],
    "equations": [b"variables: a b c\n(1) a ^ b ^ 1 = c\n2*a + ~c = 1 (mod 2)\n", b"x0+x1=1;x1=0"],
    "mtx": [
        b"%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 1.0 -1\n",
        b"%%MatrixMarket matrix array real skew-symmetric\n% Field: GF(2)\n3 3\n1\n0\n1e0\n",
        b'%%MatrixMarket matrix coordinate pattern general\n% mod2vqls b: 1\n% mod2vqls name: "x"\n'
        b"1 1 1\n1 1\n",
    ],
    "lists": [
        b"3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n",
        b"2 2 M\n1 1 1\n2 1 -3\n0 0 0\n",
        b"# 2 20 3\n-1a,2:0,1,f\n3,4:1,12\n",
    ],
    "dimacs": [b"c hi\np cnf 3 4\nx1 -2 0\n1 3 0\n-1 -3 0\n2 0\n%\n0\n", b"x1 2 0\nx-2 0\n"],
    "marks": [
        b"# x1,x2,b\n1,0,1\n1,1,0\n",
        b"# A\n1 0\n0 1\n# b\n1\n0\n",
        b"A = \\left[\\begin{array}{cc|c} 1 & 0 & 1 \\\\\n 0 & 1 & 1 \\end{array}\\right]",
        b"1\n2 2\n1 .\n. 1\n",
        b"> m\n [,1]\n[1,] 1\n [,2]\n[1,] 0\n",
        b"H := Matrix(GF(2), 2, 2, [1,0,1,1]);",
        b"matrix(c(1,0,1,1), nrow=2, byrow=TRUE)",
    ],
    "guesses": [b"x1 + x(2) + 1\nx2\n", b"a ^ b = 0x1\nk = 3dc\n", b"x_1 &\\equiv T \\pmod 2 \\\\"],
    "models": [b"error[t](0.1) D0 ^ L1\nrepeat 2 {\nerror(1e-3) D1\nshift_detectors(1) 2\n}\n"],
}
PIECES = [
    *(bytes([byte]) for byte in b"0123-+.,;:|=^*#%\"'[](){}xcpeb \t\n\r\0\xff"),
    *(b"99999999999", b"9" * 5000, b"1e999", b"...", b"011", b"word", b"\xff\xfe", "²٣⊕".encode()),
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        **dict.fromkeys(("augmented", "transpose", "xor_only", "header", "labels"), st.booleans()),
        "format": st.sampled_from([None] * 12 + list(FORMATS)),
    },
)


def binary_seeds():
    streams = [io.BytesIO() for _ in range(7)]
    np.save(streams[0], np.eye(2))
    np.savez(streams[1], A=np.eye(2), b=[1, 0], names=["x", "y"])
    for stream, layout in zip(streams[2:], ("csr", "coo", "dia", "bsr"), strict=False):
        sp.save_npz(stream, sp.eye_array(2, format=layout))
    book = openpyxl.Workbook()
    book.active.append([1, 0, "1"])
    book.save(streams[6])
    return [stream.getvalue() for stream in streams]


BINARIES = binary_seeds()


@st.composite
def mutations(draw, seeds):
    content = draw(st.sampled_from(seeds))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 0, 1, 1, 1, 2, 5, len(content)]))
        pieces = st.sampled_from([b"", content[start:end] * 2, *PIECES]) | st.binary(max_size=2)
        content = content[:start] + draw(pieces) + content[end:]
    return content


@st.composite
def archives(draw):
    """An archive that is sound itself, with one member mutated."""
    source, stream = zipfile.ZipFile(io.BytesIO(draw(st.sampled_from(BINARIES[1:])))), io.BytesIO()
    target = draw(st.sampled_from([name for name in source.namelist() if "docProps" not in name]))
    with zipfile.ZipFile(stream, "w") as archive:
        for name in source.namelist():
            content = source.read(name)
            archive.writestr(name, draw(mutations([content])) if name == target else content)
    return stream.getvalue()


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_DIMENSION", 10**5)


def check(load, content, options, lined=False):
    try:
        system = load(content, **options)
    except mv.InputError as error:
        assert "\n" not in str(error)
        assert len(str(error)) < 400
        assert error.line or not lined, error
        return
    values = system.A.data if sp.issparse(system.A) else system.A
    assert values.dtype == np.uint8
    assert values.max(initial=0) <= 1
    if sp.issparse(system.A):
        system.A.check_format(full_check=True)


@fuzz
@pytest.mark.parametrize("family", TEXTS)
@given(data=st.data(), options=OPTIONS)
def test_mutated_text(load, family, data, options):
    content = data.draw(mutations(TEXTS[family]))
    check(load, content, {}, lined=content.isascii() and b"\0" not in content)
    check(load, content, options)


@settings(fuzz, max_examples=fuzz.max_examples // 3)
@pytest.mark.parametrize("format", FORMATS)
@given(data=st.data())
def test_every_format_mutated(load, format, data):
    content, options, _ = example(format)
    content = data.draw(mutations([content]))
    check(load, content, {})
    check(load, content, {"format": format, **options})


@fuzz
@given(st.sampled_from(["4", "5"]), st.booleans(), st.data())
def test_matlab_files_with_wrong_bytes(load, version, sparse, data):
    matrix, stream = np.array([[1.0, 0, 1], [0, 1, 1]]), io.BytesIO()
    arrays = {"A": sp.csc_array(matrix) if sparse else matrix, "names": np.array(["p", "q", "r"])}
    scipy.io.savemat(stream, arrays, format=version)
    content = bytearray(stream.getvalue())
    places = st.integers(124 if version == "5" else 0, len(content) - 1)
    for place in data.draw(st.lists(places, min_size=1, max_size=3)):
        content[place] = data.draw(st.integers(0, 20) | st.sampled_from([127, 128, 255]))
    check(load, bytes(content), {})


@fuzz
@given(mutations([*BINARIES, gzip.compress(b"1 0\n", mtime=0)]) | archives())
def test_mutated_binaries(load, content):
    check(load, content, {})


@fuzz
@given(st.sampled_from(BINARIES[2:6]), st.data())
def test_sparse_archives_with_wrong_indices(load, content, data):
    arrays, stream = dict(np.load(io.BytesIO(content))), io.BytesIO()
    names = st.sampled_from([name for name in arrays if arrays[name].dtype.kind == "i"])
    numbers = st.integers(-3, 3) | st.sampled_from([2**31 - 1, -(2**31), 2**63 - 1, -(2**63)])
    for name in data.draw(st.lists(names, min_size=1, max_size=3)):
        arrays[name] = arrays[name].astype(np.int64)
        arrays[name].flat[data.draw(st.integers(0, arrays[name].size - 1))] = data.draw(numbers)
    np.savez(stream, **arrays)
    check(load, stream.getvalue(), {})


@fuzz
@given(st.lists(st.sampled_from(PIECES), max_size=20).map(b"".join) | st.binary(), OPTIONS)
def test_arbitrary_bytes(load, tmp_path, content, options):
    check(load, content, options)
    (tmp_path / "b").write_bytes(content)
    check(load, "1 0\n0 1", {"rhs": tmp_path / "b"})


@fuzz
@given(mutations(TEXTS["mtx"] + TEXTS["lists"] + TEXTS["dimacs"]), st.sampled_from([10, 16]))
def test_compiled_scanner_agrees_with_interpreted(monkeypatch, content, base):
    outcomes = []
    for threshold in (2**30, 0):
        monkeypatch.setattr(kernels, "COMPILE_FROM_BYTES", threshold)
        found = scan.scan(content, comments=b"%#p", opening_comments=b"c", marks=b"x", base=base)
        outcomes.append((found.values.tolist(), found.ends.tolist(), str(found.stop)))
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize("format", ["integers", "dense"])
@pytest.mark.parametrize("content", [b"#5\n3:\n", b"1\n3:\n"])
def test_a_label_without_a_row(load, format, content):
    with pytest.raises(mv.InputError) as caught:
        load(content, format=format)
    assert caught.value.line == 2
