"""The dependencies of matrices that other people's sieves wrote."""

import gzip
import json

import numpy as np
import pytest
import reference
import scipy.io
from scipy.sparse import coo_array


def relations(path):
    if path.suffix == ".mtx":
        return coo_array(scipy.io.mmread(path)).astype(np.uint8)
    header, *lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    entries = [
        (row, int(column, 16))
        for row, line in enumerate(lines)
        for column in line.split(":")[1].split(",")
    ]
    shape = tuple(map(int, header.split()[1:3]))
    return coo_array((np.ones(len(entries), np.uint8), np.transpose(entries)), shape)


@pytest.mark.parametrize("method", ["gauss", "adaptive", "wiedemann"])
@pytest.mark.parametrize(
    ("name", "nullity"), [("priebel_130bit.mtx", 19), ("cado_c30.purged.gz", 161)]
)
def test_left_kernel(cli, data, name, nullity, method):
    count = ["--count", 16] if method == "wiedemann" else []
    code, out, _ = cli("kernel", data / name, "--left", "--method", method, "--json", *count)
    vectors = np.array([reference.bits(vector) for vector in json.loads(out)["vectors"]])
    assert code == 0
    assert len(vectors) == reference.rank(vectors) == (16 if count else nullity)
    assert not reference.times(relations(data / name).T, vectors.T).any()
