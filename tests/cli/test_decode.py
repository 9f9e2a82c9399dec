import io
import json
import sys
from itertools import pairwise

import numpy as np
import pytest
import stim
from codes import STEANE, bicycle

import mod2vqls as mv

MODEL = "error(0.1) D0 L0\n" + "".join(f"error(0.1) D{k} D{k + 1}\n" for k in range(9))


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.dem").write_text(MODEL + "error(0.1) D9 L1\n")
    mv.write("steane.txt", mv.System(STEANE))
    return tmp_path


FORMATS = ["01", "b8", "r8", "ptb64", "hits", "dets"]


@pytest.mark.parametrize(("given", "out"), list(pairwise([*FORMATS, "01"])))
@pytest.mark.parametrize("flag", ["", "--in-includes-observables"])
def test_stim_s_formats_in_small_batches(cli, here, monkeypatch, given, out, flag):
    monkeypatch.setattr("mod2vqls.formats.shots._BYTES_AT_ONCE", 100)
    model = stim.DetectorErrorModel.from_file("model.dem")
    fired, actual, _ = model.compile_sampler(seed=1).sample(320)
    actual[::9, 1] ^= True
    stim.write_shot_data_file(
        data=np.hstack([fired, actual]) if flag else fired,
        path=f"shots.{given}",
        format=given,
        num_detectors=10,
        num_observables=2 * bool(flag),
    )
    flags = "--in", f"shots.{given}", "--out", f"o.{out}", *flag.split()
    code, _, errors = cli("decode", "model.dem", *flags)
    assert code == 0 and "warning" not in errors
    written = stim.read_shot_data_file(path=f"o.{out}", format=out, num_observables=2)
    predicted = mv.Decoder.from_dem("model.dem").predict(fired)
    assert written.any() and np.array_equal(written, predicted)
    wrong = (predicted != actual).any(axis=1).sum()
    assert (f"mispredicted {wrong} of 320 shots" in errors) == bool(flag)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("noise", [0.001, 0.01])
def test_appended_observables_are_not_taken_for_more_shots(cli, here, format, noise):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3, after_clifford_depolarization=noise
    )
    circuit.detector_error_model().to_file("surface.dem")
    command = "decode", "surface.dem", "--in", f"s.{format}", "--effort", "fast"
    for appended in False, True:
        circuit.compile_detector_sampler(seed=1).sample_write(
            1536, filepath=f"s.{format}", format=format, append_observables=appended
        )
        for flags in [], ["--in_includes_appended_observables"]:
            code, _, errors = cli(*command, *flags)
            if appended == bool(flags):
                assert code == 0 and "decoded 1,536 shots" in errors and "warning" not in errors
            elif format != "dets" and (appended or format != "hits"):  # Those are unambiguous.
                assert "--in-includes-observables" in errors
                assert code == 2 or "look misaligned" in errors


@pytest.mark.parametrize("flags", [[], ["--errors"]])
def test_gaps_are_written_a_number_a_line(cli, here, flags):
    (here / "two.dem").write_text("error(0.1) D0\nerror(0.2) D0 L0\n")
    (here / "one.dem").write_text("error(0.1) D0 L0\n")
    (here / "s.01").write_text("1\n1\n")
    for model, gap in ("two.dem", np.log(9 / 4)), ("one.dem", np.inf):
        assert cli("decode", model, "--in", "s.01", "--gaps-out", "g.txt", *flags)[0] == 0
        assert np.loadtxt("g.txt").tolist() == pytest.approx([gap] * 2, rel=1e-3)
    assert (here / "g.txt").read_text() == "inf\ninf\n"
    for refused in "g.npy", "s.01", "-":
        assert cli("decode", "two.dem", "--in", "s.01", "--gaps-out", refused)[0] == 2


def test_ptb64_is_refused_for_a_part_of_a_group(cli, here):
    (here / "s.01").write_text("0000000000\n" * 70)
    code, _, errors = cli("decode", "model.dem", "--in", "s.01", "--out", "p.ptb64")
    assert code == 2 and "groups of 64, but there are 70" in errors
    assert not (here / "p.ptb64").exists()


def test_true_observables_need_a_model_that_has_some(cli, here):
    (here / "s.01").write_text("101\n")
    code, _, errors = cli("decode", "steane.txt", "--in", "s.01", "--in-includes-observables")
    assert code == 2 and "has observables" in errors


def test_a_plain_matrix_gives_x_through_a_pipe(cli, here, monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(b"\xef\xbb\xbf101\r\n000\r\n\r\n111"))
    )
    assert cli("decode", "steane.txt", "--in", "-")[:2] == (0, "0000100\n0000000\n0000001\n")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("s.01", b"0000000000\n00000", "shot 2: the file is truncated"),
        (
            "s.01",
            b"0000000000\n000000000\n00000000000\n",
            "shot 2: it has 9 bits, but there are 10",
        ),
        ("s.01", b"0000000000\n00000\x1b0000\n", r"shot 2: it holds '\x1b'"),
        ("s.b8", b"\0\0\0\0\0", "shot 3: the file is truncated"),
        ("s.b8", b"\0\0\0\4", "shot 2: it has a bit past the 10 detectors"),
        ("s.dets", b"shot\nshot D10\n", "shot 2: it names D10"),
        ("s.dets", b"shot\nshot D1", "shot 2: the file is truncated"),
        ("s.dets", b"shot D1 D1\n", "shot 1: it names a detector twice"),
        ("s.hits", b"\n3,12\n", "shot 2: it names bit 12"),
        ("s.hits", b"1\n1,1\n", "shot 2: it names a bit twice"),
        ("s.hits", b"1\n2", "shot 2: the file is truncated"),
        ("s.hits", b"1 2\n", "shot 1: its line is not like"),
        ("s.r8", b"\x0a\x03", "shot 2: the file is truncated"),
        ("s.r8", b"\x0a\x03\x07\x09\x0a", "shot 2: its runs go past the 10 detectors"),
        ("s.ptb64", bytes(81), "shot 65: the file is truncated"),
        ("s.dets", b"0101\n", "shot 1: its line is not like"),
    ],
)
def test_a_bad_shot_is_named_and_the_old_output_is_kept(cli, here, name, content, message):
    (here / name).write_bytes(content)
    (here / "out.01").write_text("earlier")
    code, _, errors = cli("decode", "model.dem", "--in", name, "--out", "out.01")
    assert code == 2 and message in errors
    assert (here / "out.01").read_text() == "earlier"


def test_shots_with_no_solution_and_outputs_that_would_replace_inputs(cli, here):
    (here / "twice.txt").write_text("1 1\n1 1\n")
    (here / "s.01").write_text("11\n10\n")
    code, out, errors = cli("decode", "twice.txt", "--in", "s.01")
    assert (code, out) == (3, "10\n00\n") and "1 shot, written as zeros: 2" in errors
    assert cli("decode", "twice.txt", "--in", "s.01", "--out", "s.01")[0] == 2


def test_distance(cli, here):
    for name, H in zip("xz", bicycle(72, 12, 6), strict=True):
        mv.write(f"{name}.mtx", mv.System(H))
    assert "code: [[72, 12, 6]]" in cli("distance", "x.mtx", "--dual", "z.mtx")[1]
    assert "code: [7, 4, 3]" in cli("distance", "steane.txt")[1]
    found = json.loads(cli("distance", "model.dem", "--json")[1])
    assert (found["weight"], found["lower_bound"], found["optimal"]) == (11, 11, True)
    (here / "full.txt").write_text("1 0\n0 1\n")
    assert json.loads(cli("distance", "full.txt", "--json")[1])["weight"] is None
    code, _, errors = cli("distance", "x.mtx", "--dual", "x.mtx")
    assert code == 2 and "orthogonal" in errors


def test_lightest_and_nearest_are_classical_by_default(cli, here):
    assert "weight 1, proved optimal" in cli("lightest", "steane.txt", "--rhs", "101")[1]
    found = json.loads(cli("nearest", "steane.txt", "--transpose", "--rhs", "1001111", "--json")[1])
    assert (found["x"], found["weight"], found["method"]) == ("100", 1, "classical")
