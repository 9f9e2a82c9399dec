"""Decoding problems, and published decoders with their authors' settings.

A peer takes a `System` and returns a function from syndromes to solutions, a row each.
"""

import numpy as np
import scipy.sparse as sp
import stim
from codes import bicycle

import mod2vqls as mv


def gross(p):
    """Independent flips on the [[144, 12, 12]] code."""
    Hx, Hz = bicycle(144, 12, 12)
    return mv.System(sp.csr_array(Hx), probabilities=p, observables=mv.logicals(Hx, Hz)[0])


def on_detectors(circuit, kept):
    """The circuit's errors as those detectors see them, with those that look alike merged."""
    model = mv.System(circuit.detector_error_model())
    effects, merged = sp.vstack([model.A[kept], model.observables], format="csc"), {}
    effects.sort_indices()
    for rows, p in zip(
        np.split(effects.indices, effects.indptr[1:-1]), model.probabilities, strict=True
    ):
        if key := tuple(rows.tolist()):
            merged[key] = p + merged.get(key, 0) * (1 - 2 * p)
    places = np.array([(i, j) for j, rows in enumerate(merged) for i in rows]).T
    whole = sp.csr_array(
        (np.ones(places.shape[1], np.uint8), tuple(places)), (effects.shape[0], len(merged))
    )
    return mv.System(
        whole[: len(kept)], probabilities=[*merged.values()], observables=whole[len(kept) :]
    )


def memory(path, *, whole=False):
    """One of Tesseract's circuits, on its Z detectors: those with a fourth coordinate from 3."""
    circuit = stim.Circuit.from_file(path)
    places = circuit.get_detector_coordinates()
    return on_detectors(circuit, [k for k, at in places.items() if whole or at[3] >= 3])


def surface_circuit(distance, rounds, p):
    """Stim's rotated memory circuit."""
    noises = (
        "after_clifford_depolarization before_measure_flip_probability after_reset_flip_probability"
    )
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=rounds,
        **dict.fromkeys(noises.split(), p),
    )


def surface(distance, p):
    """On its Z detectors, where matching is exact."""
    circuit = surface_circuit(distance, distance, p)
    places = circuit.get_detector_coordinates()
    first = {tuple(at[:2]) for at in places.values() if at[2] == 0}
    return on_detectors(circuit, [k for k, at in places.items() if tuple(at[:2]) in first])


def weights(system):
    return np.log1p(-system.probabilities) - np.log(system.probabilities)


def bp_osd(system):
    from ldpc import BpOsdDecoder

    decoder = BpOsdDecoder(
        sp.csr_matrix(system.A),
        error_channel=system.probabilities.tolist(),
        max_iter=100,
        bp_method="minimum_sum",
        ms_scaling_factor=0,
        osd_method="osd_cs",
        osd_order=7,
    )
    return lambda syndromes: np.array([decoder.decode(s) for s in syndromes], np.uint8)


def relay_bp(system):
    """The lightest of five solutions, with its authors' settings for the gross code."""
    from relay_bp import RelayDecoderF32

    decoder = RelayDecoderF32(
        sp.csr_matrix(system.A),
        error_priors=system.probabilities,
        gamma0=0.125,
        pre_iter=80,
        num_sets=300,
        set_max_iter=60,
        gamma_dist_interval=(-0.24, 0.66),
        stop_nconv=5,
    )
    return lambda syndromes: np.asarray(decoder.decode_batch(syndromes), np.uint8)


def tesseract(system):
    """With its authors' short beam."""
    from tesseract_decoder import tesseract as search
    from tesseract_decoder import utils

    A, lines = system.A.tocsc(), [f"detector D{i}" for i in range(system.A.shape[0])]
    for rows, p in zip(
        np.split(A.indices, A.indptr[1:-1]), system.probabilities.tolist(), strict=True
    ):
        lines.append(f"error({p!r}) " + " ".join(f"D{i}" for i in rows))
    model = stim.DetectorErrorModel("\n".join(lines))
    orders = utils.build_det_orders(model, 16)
    decoder = search.TesseractDecoder(
        search.TesseractConfig(
            dem=model, det_beam=15, beam_climbing=True, merge_errors=False, det_orders=orders
        )
    )

    def decode(syndrome):
        return (
            np.bincount(decoder.decode_to_errors(syndrome.astype(bool)), minlength=A.shape[1]) & 1
        )

    return lambda syndromes: np.array([decode(s) for s in syndromes], np.uint8)


def matching(system):
    from pymatching import Matching

    return Matching.from_check_matrix(sp.csc_matrix(system.A), weights=weights(system)).decode_batch


def correlated_matching(path):
    """Unlike the others, from a circuit's file to a function that gives the observables."""
    from pymatching import Matching

    model = stim.Circuit.from_file(path).detector_error_model(decompose_errors=True)
    matching = Matching.from_detector_error_model(model, enable_correlations=True)
    return lambda syndromes: matching.decode_batch(syndromes, enable_correlations=True)
