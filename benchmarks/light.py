"""Classical distances, lightest and nearest solutions. Name parts to run only those."""

from _common import fresh_rng, in_turns, public_file, report, report_ratio, timed, within  # isort: skip

import math
import sys
import warnings
from functools import partial

import _searches as plain
import numpy as np
import scipy.sparse as sp
from codes import STEANE, bicycle, extended_residue_code

import mod2vqls as mv
from mod2vqls.study.instances import dense, image

PEER_SECONDS = 12


def proved(expected, *arguments, **options):
    found = mv.distance(*arguments, **options)
    assert (found.weight, found.optimal) == (expected, True), found


def bicycles(rng):
    plain.bicycle_distance(*bicycle(72, 12, 6), symmetric=True)
    for code, most, turns in ((144, 12, 12), 3, 5), ((288, 12, 18), 5, 2):
        order, checks = rng.permutation(code[0]), bicycle(*code)
        ours = partial(proved, code[2], *(H[:, order] for H in checks), seconds=math.inf)
        theirs = partial(plain.bicycle_distance, *checks, symmetric=code[0] == 288)
        mine, special = in_turns([ours, theirs], turns)
        measured = f"{mine:.3g} s, {mine / special:.2f} times the special search's {special:.3g} s"
        report(f"{list(code)}, shuffled", measured, f"at most {most}", mine <= most * special)


def exact_peers(H, logicals):
    """qldpc's and codedistance's exact routines that need no outside program, given bases."""
    import codedistance
    from qldpc.codes import distance

    words = mv.kernel(H)
    if logicals is None:
        peers = {"qldpc": partial(distance.get_distance_classical, words)}
        logicals = np.eye(H.shape[1], dtype=np.uint8)[mv.rref(words)[1]]
    else:
        trivial = mv.kernel(np.vstack([H, logicals]))
        tagged = words[mv.decompose(mv.matmul(words, logicals.T)).independent_rows]
        peers = {"qldpc": partial(distance.get_distance_quantum, tagged, trivial, homogeneous=True)}
    for method in "BZDistMW", "connectedClusterMW", "MeetMiddleMW":
        peers[f"codedistance's {method}"] = lambda method=method: codedistance.codeDistance(
            H, logicals, method=method, params={}
        )["d"]
    return peers


def published(rng):
    from qldpc.codes import ClassicalCode

    cases = {
        "Golay [24, 12]": (8, extended_residue_code(23), {}),
        "quadratic residue [48, 24]": (12, extended_residue_code(47), {}),
    }
    for code in (72, 12, 6), (90, 8, 10), (144, 12, 12):
        cases[str(list(code))] = code[2], bicycle(*code)[0], {"dual": bicycle(*code)[1]}
    for expected, checks, keyword, other in (
        (8, "data/QX900.mtx", "dual", "codes/QZ900.mtx"),
        (5, "data/surf_d5_H.mmx", "observables", "codes/surf_d5_L.mmx"),
    ):
        if public_file(checks):
            H, second = (mv.read(public_file(name)).A.toarray() for name in (checks, other))
            cases[checks] = expected, H, {keyword: second}
    for warm_up in exact_peers(STEANE, np.ones((1, 7), np.uint8)).values():
        warm_up()
    for name, (expected, H, options) in cases.items():
        ours = timed(partial(proved, expected, H, **options), 5)[0]
        logicals = (
            mv.logicals(H, options["dual"])[0] if "dual" in options else options.get("observables")
        )
        fastest = PEER_SECONDS, None
        for peer, work in exact_peers(H, logicals).items():
            seconds, found = within(fastest[0] + 0.2, work)
            if found == expected:
                fastest = min(fastest, (timed(work, 3)[0] if seconds < 1 else seconds, peer))
        if fastest[1] is None:
            report(name, f"{expected} proved in {ours:.2g} s; no peer finished in {PEER_SECONDS} s")
        else:
            report_ratio(f"{name}, {expected} proved", ours, fastest[0], 10, fastest[1])
        if not options:
            whole = timed(lambda H=H: ClassicalCode(H).get_distance_exact(), 3)[0]
            report_ratio("  from the checks alone", ours, whole, 10, "qldpc")


def until_found(search, weight, *arguments):
    """A search of at most 10 s, which is cut short at the planted weight."""

    def progress(step):
        if float(step.stage.split()[1].strip(",")) <= weight:
            raise KeyboardInterrupt

    return search(
        *arguments, seconds=10, progress=lambda step: "weight" in step.stage and progress(step)
    )


def planted(rng):
    times = []
    for _ in range(20):
        A, x = dense(rng, 100, 200)[0], (rng.permutation(200) < 20).astype(np.uint8)
        found = until_found(mv.lightest, 20, A, image(A, x))
        times += [found.seconds] * (found.weight <= 20)
    measured = (
        f"{len(times)} of 20, in {np.mean(times):.2g} s on average and {max(times):.2g} s at most"
    )
    report("lightest, dense 100 x 200, weight 20", measured, "20 of 20", len(times) == 20)
    times = []
    for _ in range(10):
        A, x = dense(rng, 2000, 128)
        found = until_found(mv.nearest, 200, A, image(A, x) ^ (rng.permutation(2000) < 200))
        times += [found.seconds] * np.array_equal(found.x, x)
    measured = (
        f"{len(times)} of 10, in {np.mean(times):.2g} s on average and {max(times):.2g} s at most"
    )
    report("nearest, dense 2,000 x 128, a tenth flipped", measured, "all", len(times) == 10)


def syndromes(rng):
    H, ours, theirs = bicycle(144, 12, 12)[0], 0, 0
    for _ in range(20):
        b = image(H, (rng.permutation(144) < 8).astype(np.uint8))
        (mine, found), (highs, weight) = map(
            timed, (partial(mv.lightest, H, b, prove=True), partial(plain.integer_program, H, b))
        )
        assert found.optimal and found.weight == weight
        ours, theirs = ours + mine / 20, theirs + highs / 20
    report_ratio("lightest, proved, [[144, 12, 12]] at weight 8", ours, theirs, 10, "HiGHS")


def short_equations(rng, rows, cols, length):
    ends = np.sort([rng.choice(cols, length, replace=False) for _ in range(rows)])
    ends = np.unique(ends, axis=0)
    places = np.arange(ends.size) // length, ends.ravel()
    return sp.csr_array((np.ones(ends.size, np.uint8), places), shape=(len(ends), cols)), ends


def annealing(rng):
    from dwave.samplers import SimulatedAnnealingSampler

    for edges in 4000, 20_000:
        A, ends = short_equations(rng, edges, 2000, 2)
        couplings, b = dict.fromkeys(map(tuple, ends.tolist()), 1), np.ones(len(ends), np.uint8)
        for reads, sweeps in (1, 1000), (1, 30_000), (30, 1000):
            sample = partial(SimulatedAnnealingSampler().sample_ising, {}, couplings)
            seconds, samples = timed(partial(sample, num_reads=reads, num_sweeps=sweeps))
            theirs, ours = (samples.first.energy + len(b)) / 2, mv.nearest(A, b, seconds=seconds)
            measured = f"{ours.weight:g} uncut in {ours.seconds:.2g} s"
            measured += f"; dwave-samplers {theirs:g} in {seconds:.2g} s"
            report(
                f"max-cut, {len(b):,} edges, {reads} x {sweeps:,} sweeps",
                measured,
                "no more",
                ours.weight <= theirs,
            )
    A = short_equations(rng, 4000, 2000, 3)[0]
    b, by_column = rng.integers(2, size=A.shape[0], dtype=np.uint8), A.tocsc()
    anneal = partial(plain.anneal, by_column.indptr, by_column.indices, b.astype(np.int64))
    anneal(2)
    seconds, annealed = timed(partial(anneal, 50_000))
    ours, halves = mv.nearest(A, b, seconds=seconds).weight, plain.random_halves(rng, A, b, seconds)
    measured = f"{ours:g} violated; a plain annealer {annealed}; random halves {halves}"
    measured += f"; {seconds:.2g} s each"
    report("3-XOR, 4,000 x 2,000", measured, "fewest", ours < min(annealed, halves))


def main():
    rng = fresh_rng()
    warnings.simplefilter("ignore", mv.InputWarning)
    for A in bicycle(144, 12, 12)[0], short_equations(rng, 20_000, 2000, 2)[0]:
        for search in mv.lightest, mv.nearest:
            search(
                A, image(A, np.arange(A.shape[1]) % 3 == 0) ^ (search is mv.nearest), seconds=0.3
            )
    for part in bicycles, published, planted, syndromes, annealing:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(rng)


if __name__ == "__main__":
    main()
