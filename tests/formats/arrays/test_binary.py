"""NumPy files, workbooks, compression and archives."""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse as sp

M = np.array([[3, 0, 1, 2], [0, 1, -1, 0]])
TEXT = b"1 0 1 0\n0 1 1 0\n"
A = "1010/0110"


def saved(save, *args, **arrays):
    stream = io.BytesIO()
    save(stream, *args, **arrays)
    return stream.getvalue()


def zipped(*contents):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"folder/{number}.txt", content)
    return stream.getvalue()


def tarred(content):
    stream, member = io.BytesIO(), tarfile.TarInfo("folder/matrix")
    member.size = len(content)
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped, tarred])
def test_compression(spell, refusal, pack):
    assert spell(pack(TEXT)) == spell(pack(saved(np.save, M))) == A
    assert "damaged or truncated" in refusal(pack(TEXT)[:-9])


def test_archive_of_several_files(refusal):
    assert "holds 2 files" in refusal(zipped(TEXT, TEXT))


@pytest.mark.parametrize("dtype", ["i1", ">i4", "f4", ">f8", "c16"])
@pytest.mark.parametrize("order", "CF")
def test_npy(spell, dtype, order):
    assert spell(saved(np.save, M.astype(dtype, order=order))) == A


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_sparse_npz(spell, layout, kind):
    assert spell(saved(sp.save_npz, getattr(sp, f"{layout}_{kind}")(M))) == A


def test_named_arrays(spell, refusal):
    assert spell(saved(np.savez_compressed, A=M, b=[1, 0])) == A + "=10"
    assert spell(saved(np.savez, M)) == A
    assert "'hx, hz'" in refusal(saved(np.savez, hx=M, hz=M))


def test_bad_arrays(refusal):
    assert "pickled" in refusal(saved(np.save, M.astype(object)))
    assert "pickled" in refusal(saved(np.savez, A=M.astype(object)))
    assert "truncated" in refusal(saved(np.save, M)[:-1])
    assert "A[0, 0] is 1.5" in refusal(saved(np.save, M / 2))
    parts = {"format": "csr", "shape": (1, 2), "data": [1], "indptr": [0, 1]}
    assert "not a valid sparse matrix" in refusal(saved(np.savez, indices=[7], **parts))
    for last in (0, -1):
        parts |= {"shape": (2, 2), "indptr": [0, 10**6, last]}
        assert "sparse matrix" in refusal(saved(np.savez, indices=[0], **parts))


def test_workbook(load, spell):
    rows = [["My system"], [], [None, "p", "q", "b"], ["one", 1, "0", True], ["two", 10, 11.0, 0]]
    assert spell(workbook(data=rows)) == "10/01=10"
    assert load(workbook(data=rows)).names == ("p", "q")
    assert spell(workbook(about=[["Read me"]], data=rows)) == "10/01=10"
    assert spell(saved(pd.DataFrame(M).to_excel)) == A
    assert spell(workbook(data=[["011"], ["110"]])) == "011/110"


def test_workbook_refusals(spell, refusal):
    two = workbook(first=[[1, 0]], second=[[0, 1]])
    assert "--sheet" in refusal(two)
    assert spell(two, sheet="Second") == "01"
    assert "no sheet 'third'" in refusal(two, sheet="third")
    assert "line 2: column 1: '0.5'" in refusal(workbook(data=[[1, 0], [0.5, 1]]))
    assert "rounded" in refusal(workbook(data=[[1, 8888888888888888888]]))
    assert "line 1: column 3: the formula" in refusal(workbook(data=[[1, 0, "=A1"]]))


def test_workbook_without_the_extra(refusal, monkeypatch):
    content = workbook(data=[[1]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "mod2vqls[xlsx]" in refusal(content)
