"""What holds for every format in the catalogue."""

import bz2
import gzip
import lzma
import sys
import types

import numpy as np
import pytest
import scipy.sparse as sp
from format_examples import TEXT, WRITTEN, example, full_system
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from reference import dense

import mod2vqls as mv
from mod2vqls.formats.catalogue import FORMATS, Format
from mod2vqls.formats.parsed import Parsed

pytestmark = pytest.mark.filterwarnings("error::mod2vqls.InputWarning")

VARIANTS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "no last newline": lambda text: text.rstrip().encode(),
    "blank ends": lambda text: f"\n\n{text}\n \n".encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "fence": lambda text: f"```text\n{text}```\n".encode(),
    "comment": lambda text: f"# saved on 3 May\n{text}".encode(),
}


def assert_same(found, expected):
    for field in "A", "b", "probabilities", "observables":
        ours, theirs = getattr(found, field), getattr(expected, field)
        assert (ours is None) == (theirs is None), field
        assert ours is None or np.array_equal(dense(ours), dense(theirs)), field


def reads(load, name, content, options, system):
    """By name, and unasked too if the format recognises itself or is written."""
    assert_same(load(content, format=name, **options), system)
    if name in WRITTEN or hasattr(FORMATS[name].load(), "recognise"):
        assert_same(load(content, **options), system)


@pytest.mark.parametrize("name", WRITTEN)
@settings(max_examples=40)
@given(data=st.data())
def test_round_trip(load, tmp_path, name, data):
    shape = data.draw(st.tuples(st.integers(0, 5), st.integers(0, 5)))
    A = data.draw(arrays(np.uint8, shape, elements=st.integers(0, 1), fill=st.nothing()))
    system = full_system(name, data.draw(st.sampled_from([np.asarray, sp.csr_array]))(A))
    try:
        mv.write(tmp_path / "out", system, format=name, lift=1 if name == "qc" else None)
    except mv.InputError as error:
        assert 0 in shape or (shape[1] % 2 and "each qubit" in str(error))
    else:
        reads(load, name, (tmp_path / "out").read_bytes(), {}, system)


@pytest.mark.parametrize("name", FORMATS)
def test_compression(load, name):
    content, options, system = example(name)
    for compress in bytes, gzip.compress, bz2.compress, lzma.compress:
        reads(load, name, compress(content), options, system)


@pytest.mark.parametrize("name", TEXT)
@pytest.mark.parametrize("variant", VARIANTS)
def test_variants(load, name, variant):
    content, options, system = example(name)
    reads(load, name, VARIANTS[variant](content.decode()), options, system)


@pytest.mark.parametrize("name", [name for name in TEXT if name != "pauli"])
def test_another_field_is_refused(refusal, name):
    content, options, _ = example(name)
    assert "GF(3)" in refusal(b"# over GF(3)\n" + content, format=name, **options)


@pytest.mark.parametrize("name", WRITTEN)
def test_what_a_format_cannot_hold_is_said(tmp_path, name):
    plain = example(name)[2]
    system = mv.System(plain.A, plain.b, probabilities=0.1, observables=["0110"])
    options = {"format": name, "lift": 1 if name == "qc" else None}
    if "probabilities" in FORMATS[name].holds:
        mv.write(tmp_path / "out", system, **options)
        assert_same(mv.read(tmp_path / "out"), system)
    else:
        with pytest.warns(mv.InputWarning, match="cannot hold these probabilities and observables"):
            mv.write(tmp_path / "out", system, **options)


def test_a_new_format_is_a_module_and_a_line(load, monkeypatch):
    module = types.ModuleType("identity")
    module.recognise = lambda sample: sample.data.startswith(b"identity")
    module.parse = lambda data, options: Parsed(np.eye(int(data.split()[1])))
    monkeypatch.setitem(sys.modules, "mod2vqls.formats.identity", module)
    monkeypatch.setitem(FORMATS, "identity", Format("an identity", "identity"))
    system = load("identity 2")
    assert (system.format, system.A.tolist()) == ("identity", [[1, 0], [0, 1]])
