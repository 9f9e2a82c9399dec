"""Two local worker processes against one process, starting the workers included."""

from _common import fresh_rng, report, timed  # isort: skip

from tempfile import TemporaryDirectory

import mod2vqls as mv
from mod2vqls.study.instances import factoring_like
from mod2vqls.support.parallel import local_processes


def compare(name, work, least):
    def on_two():
        with local_processes(2) as pool:
            return work(pool)

    # In turns, and the best of each: a shared host gives two full cores only at times.
    turns = [(timed(lambda: work(None))[0], timed(on_two)[0]) for _ in range(2)]
    one, two = map(min, zip(*turns, strict=True))
    measured = f"{one:.3g} s and {two:.3g} s, {one / two:.2f} times as fast"
    report(name, measured, f"at least {least}", one >= least * two)


def study(executor, seed, repeats=150):
    with TemporaryDirectory() as folder:
        mv.study.run("paper", folder, seed=seed, repeats=repeats, executor=executor)


def main():
    rng = fresh_rng()
    seed, A = int(rng.integers(2**32)), factoring_like(rng, 200_000)
    study(None, seed, repeats=1)
    mv.kernel(factoring_like(rng, 3000), count=32, method="wiedemann")
    compare("the paper study, 2,700 runs", lambda pool: study(pool, seed), 1.7)
    compare(
        "block Wiedemann, 200,000 columns",
        lambda pool: mv.kernel(A, count=32, method="wiedemann", seed=seed, executor=pool),
        1.3,
    )


if __name__ == "__main__":
    main()
