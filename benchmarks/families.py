"""Eight families of sparse matrices: at full size, at ten times that, and beside ldpc."""

from _common import fresh_rng, in_turns, peak_bytes, report, report_ratio, timed, within  # isort: skip

import sys
from functools import partial

import numpy as np
import scipy.sparse as sp
import structured

import mod2vqls as mv
from mod2vqls.study.instances import image

# How to make each, its full size, and the power of the size that its unknowns grow with.
FAMILIES = {
    "chain": (structured.band, 1_000_000, 1),
    "ring": (partial(structured.band, ring=True), 1_000_000, 1),
    "band": (partial(structured.band, taps=(0, 5, 23, 64)), 1_000_000, 1),
    "toric": (structured.toric, 500, 2),
    "toric faces": (structured.toric_faces, 40, 3),
    "Lights Out": (structured.lights_out, 1000, 2),
    "3-XORSAT": (structured.xorsat, 1_000_000, 1),
    "LDPC": (structured.regular, 200_000, 1),
}


def planted(rng, A):
    return image(A, rng.integers(2, size=A.shape[1], dtype=np.uint8))


def solve(A, b):
    return mv.solve(A, b, method="classical")


def full_size(rng):
    for name, (make, size, _) in FAMILIES.items():
        A = make(rng, size)
        b, (ranking, rank) = planted(rng, A), timed(partial(mv.rank, A))
        solving, result = timed(partial(solve, A, b))
        assert np.array_equal(image(A, result.x), b)
        measured = f"rank {rank:,} in {ranking:.2g} s, solve {solving:.2g} s"
        works = [partial(mv.rank, A), partial(solve, A, b)]
        if rank < len(b):
            wrong = b.copy()
            wrong[mv.kernel(A, left=True, count=1)[0].argmax()] ^= 1
            works.append(partial(solve, A, wrong))
            refuting, y = timed(lambda work=works[-1]: work().certificate)
            assert not image(A.T, y).any() and np.count_nonzero(y & wrong) % 2
            measured += f", certificate {refuting:.2g} s"
        peak = max(map(peak_bytes, works))
        report(f"{name}, {A.shape}", f"{measured}, {peak / 1e9:.2f} GB", "under 4 GB", peak < 4e9)


def ten_times(rng):
    for name, (make, size, power) in list(FAMILIES.items())[:4]:
        pair = [make(rng, size), make(rng, round(size * 10 ** (1 / power)))]
        ranks = [partial(mv.rank, A) for A in pair]
        for work, calls in (
            ("rank", ranks),
            ("solve", [partial(solve, A, planted(rng, A)) for A in pair]),
        ):
            (small, large), (less, more) = in_turns(calls, 2), map(peak_bytes, calls)
            measured = (
                f"{large / small:.1f} times the time ({large:.2g} s), {more / less:.1f} the memory"
            )
            report(
                f"{name}, {work}", measured, "15 and 11", large <= 15 * small and more <= 11 * less
            )


def beside_ldpc(rng):
    from ldpc.mod2 import rank

    for name, (make, _, power) in FAMILIES.items():
        scale, seconds = 1000, 0
        while seconds < 2:
            scale *= 1.5 if seconds > 0.3 else 2
            A = make(rng, 2 * round(scale ** (1 / power) / 2))
            held, seconds = sp.csr_matrix(A), 30
            for method in "dense", "sparse":
                taken, found = within(seconds + 0.1, partial(rank, held, method))
                assert found in (None, mv.rank(A))
                seconds = min(seconds, taken)
        report_ratio(f"{name}, {A.shape}", timed(partial(mv.rank, A), 3)[0], seconds, 10, "ldpc")


def main():
    rng = fresh_rng()
    for A in structured.xorsat(rng, 100_000), structured.toric_faces(rng, 20):
        mv.rank(A)
        for core in "dense", "wiedemann":
            mv.solve(A, rng.integers(2, size=A.shape[0]), method=mv.Sparse(core=core))
    for part in full_size, ten_times, beside_ldpc:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(rng)


if __name__ == "__main__":
    main()
