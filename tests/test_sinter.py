import subprocess
import sys

import numpy as np
import pytest
import sinter
import stim

import mod2vqls.sinter


def test_sinter_collect_with_two_workers(tmp_path):
    noise = {"after_clifford_depolarization": 0.01}
    circuit = stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=3, **noise)
    circuit.to_file(tmp_path / "memory.stim")
    names = "mod2vqls", "mod2vqls-fast", "mod2vqls-thorough"
    command = (
        "collect --circuits memory.stim --processes 2 --max_shots 3000 --max_errors 3000 --quiet "
        "--custom_decoders_module_function mod2vqls.sinter:decoders --save_resume_filepath out.csv "
        f"--decoders vacuous {' '.join(names)}"
    )
    script = "import sys; from sinter._command._main import main; main()"
    subprocess.run([sys.executable, "-c", script, *command.split()], cwd=tmp_path, check=True)
    stats = {row.decoder: row for row in sinter.read_stats_from_csv_files(tmp_path / "out.csv")}
    for name in names:
        assert stats[name].shots == 3000 and stats[name].errors < stats["vacuous"].errors / 2


def predictions(model, packed, **options):
    plugin = mod2vqls.sinter.decoders(**options)["mod2vqls"]
    compiled = plugin.compile_decoder_for_dem(dem=stim.DetectorErrorModel(model))
    shots = np.array(packed, np.uint8)
    return compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots).tolist()


def test_a_shot_with_no_solution_does_not_end_the_collection():
    assert predictions("error(0.1) D0 D8 L9", [[1, 1], [1, 0]]) == [[0, 2], [0, 0]]


def test_the_ways_in_which_an_error_is_split_add_up():
    model = "error(0.1) D0 ^ D1 L0\nerror(0.1) D0 L0 ^ D1\nerror(0.15) D0 D1"
    assert predictions(model, [[3]]) == [[1]]


def test_doubtful_and_impossible_shots_are_discarded_by_one_more_byte():
    model = "error(0.1) D0\nerror(0.2) D0 L0\nerror(0.1) D1 L0\ndetector D2"
    assert predictions(model, [[1], [2], [4]], discard_below=1) == [[1, 1], [1, 0], [0, 1]]
    with pytest.raises(mod2vqls.InputError, match="discard_below must be"):
        mod2vqls.sinter.decoders(float("nan"))


def test_models_with_nothing_in_them():
    assert predictions("detector D0", [[0], [1]]) == [[], []]
    assert predictions("logical_observable L0", [[], []]) == [[0], [0]]


def test_predictions_are_made_for_shots_that_a_collection_would_discard():
    model = stim.DetectorErrorModel("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
    predicted = sinter.predict_observables(
        dem=model,
        dets=np.array([[1, 0], [0, 1], [0, 0]], bool),
        decoder="mod2vqls",
        custom_decoders=mod2vqls.sinter.decoders(discard_below=99),
    )
    assert predicted.tolist() == [[True], [False], [False]]
