"""Stim's shot formats, against Stim both ways."""

import io

import numpy as np
import pytest
import stim

from mod2vqls.formats.endings import SHOT_FORMATS
from mod2vqls.formats.shots import ShotWriter, read_shots
from mod2vqls.formats.shots.layout import Layout
from mod2vqls.gf2.bits import unpack


@pytest.mark.parametrize("format", SHOT_FORMATS)
@pytest.mark.parametrize("width", [1, 7, 8, 9, 64, 254, 255, 256, 510, 777])
def test_the_bytes_are_stim_s(tmp_path, monkeypatch, format, width):
    monkeypatch.setattr("mod2vqls.formats.shots._BYTES_AT_ONCE", 3000)
    density = np.resize([0, 0.002, 0.5, 0, 1], (128, 1))
    bits = (np.random.default_rng(width).random((128, width)) < density).astype(np.uint8)
    bits[0, -1] = bits[3, min(255, width - 1)] = 1
    path = tmp_path / "shots"
    stim.write_shot_data_file(data=bits == 1, path=path, format=format, num_detectors=width)
    writer = ShotWriter(ours := io.BytesIO(), format, "D")
    for batch in np.split(bits, [5, 70, 70]):
        writer.write(batch)
    writer.finish()
    assert ours.getvalue() == path.read_bytes()
    with path.open("rb") as stream:
        batches = read_shots(stream, format, Layout(width, 0, False, np.empty(0)))
        read = [unpack(batch.detectors.words, width) for batch in batches]
    assert np.array_equal(np.vstack(read), bits)
