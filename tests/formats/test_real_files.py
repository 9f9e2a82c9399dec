"""The public files, against the figures in their index."""

import csv

import numpy as np
import pytest
import scipy.io
from reference import dense, rank

import mod2vqls as mv
from mod2vqls.formats.text import kernels

REFUSED = {
    "n5k1A.mtx": r"GF\(7\)",
    "dpo_chain_n100_k10.xcnf": "49 ordinary clauses.*--xor-only",
    "fouriersat_parity_16_10.cnf": "line 36",
}


@pytest.mark.parametrize("compile_from", [2**30, 0], ids=["interpreted", "compiled"])
def test_every_file_matches_the_index(data, monkeypatch, compile_from):
    monkeypatch.setattr(kernels, "COMPILE_FROM_BYTES", compile_from)
    with open(data / "index.tsv") as index:
        entries = list(csv.DictReader(index, delimiter="\t"))
    assert len(entries) > 20
    for entry in entries:
        name = entry["file"]
        if name in REFUSED:
            with pytest.raises(mv.InputError, match=REFUSED[name]):
                mv.read(data / name)
            if not name.startswith("dpo"):
                continue
        system = mv.read(data / name, xor_only=name in REFUSED)
        found = (*system.A.shape, system.A.sum(), rank(system.A))
        assert found == tuple(int(entry[key]) for key in ("rows", "cols", "nnz_mod2", "rank_gf2"))
        if entry["xor_consistent"]:
            consistent = rank(np.column_stack([dense(system.A), system.b])) == found[3]
            assert consistent == (entry["xor_consistent"] == "yes"), name


@pytest.mark.parametrize("name", ["QX900.mtx", "karate.mtx", "priebel_130bit.mtx"])
def test_entries_match_scipy(data, name):
    assert np.array_equal(dense(mv.read(data / name).A), dense(scipy.io.mmread(data / name)) % 2)


def test_linbox_files_hold_one_matrix(data):
    files = ("linbox_sms.matrix", "linbox_matrix-market-array.matrix")
    assert np.array_equal(*(dense(mv.read(data / name).A) for name in files))


def test_says_what_it_left_out(data):
    system = mv.read(data / "dpo_chain_n100_k10.xcnf", xor_only=True)
    assert "left out 49 ordinary clauses" in system.notes[0]
