"""Distances: the QEC Challenge, circuits, a code in disguise, few checks, and two workers.

Name parts to run only those. `hour` runs only when named; `--checkpoint` runs it in pieces.
"""

from _common import fresh_rng, public_file, report, timed, within  # isort: skip

import argparse
import gzip
import json
import math
from functools import partial

import numpy as np
from codes import bicycle
from reference import rank, times

import mod2vqls as mv
from mod2vqls.support.parallel import local_processes


def bounds(found):
    return f"{found.weight:g}" if found.optimal else f"{found.lower_bound:g} to {found.weight:g}"


def proved(name, code, expected, most, rng):
    mv.distance(code, seconds=0.5)  # Loads the kernels.
    seconds, found = timed(partial(mv.distance, code, seconds=3 * most, seed=rng))
    met = found.optimal and found.weight == expected and seconds <= most
    report(name, f"{bounds(found)} in {seconds:.3g} s", f"{expected}, proved in {most} s", met)


def sides_of(code):
    columns = np.arange(code["n"])
    return [np.uint8([np.isin(columns, row) for row in code["checks"][side]]) for side in "XZ"]


def is_logical(x, checks, dual):
    return not times(checks, x).any() and rank(np.vstack([dual, x])) > rank(dual)


def challenge(rng, args):
    if (path := public_file("codes/challenge.jsonl.gz")) is None:
        return
    with gzip.open(path) as lines:
        codes = {code["file"].removesuffix(".json"): code for code in map(json.loads, lines)}
    names, missed, beaten, above, proofs = args.codes or [*codes][:: args.every], [], [], [], 0
    for name in names:
        (X, Z), listed = sides_of(codes[name]), codes[name]["distance"]
        sides = {
            side: (mv.distance(H, dual, seconds=args.seconds or 3, seed=rng), H, dual)
            for side, H, dual in (("X", Z, X), ("Z", X, Z))
        }
        best, H, dual = min(sides.values(), key=lambda side: side[0].weight)
        if not is_logical(best.x, H, dual):
            raise RuntimeError(f"{name}: the witness is no logical operator")
        proofs += min(found.lower_bound for found, *_ in sides.values()) == best.weight
        for side, (found, *_) in sides.items():
            above += [name] * (found.lower_bound > listed[side]["value"])
        missed += [name] * (best.weight > listed["d"])
        if best.weight < listed["d"]:
            beaten.append(f"{name}: {best.weight:g}, on {np.flatnonzero(best.x).tolist()}")
        print(f"  {name}:", ", ".join(bounds(found) for found, *_ in sides.values()), flush=True)

    def verdict(target, met):
        return (target, met) if len(names) == len(codes) else ()

    work = f"{len(names)} codes of the challenge"
    report(work, f"listed weight missed on {missed}", *verdict("at most 3", len(missed) <= 3))
    report(work, f"{proofs} proved", *verdict("at least 120", proofs >= 120))
    report(work, f"a bound above a listed witness on {above}", "none", not above)
    print(f"{len(beaten)} lighter than listed, which is an upper bound:", *beaten, sep="\n  ")


def circuit_named(name):
    import stim

    path = public_file(f"codes/{name}.stim")
    return path and stim.Circuit.from_file(path)


def stim_searches(circuit, seconds):
    """Each gives an upper bound only."""
    searches = {"graphlike": partial(circuit.shortest_graphlike_error)}
    for size in 4, 6:
        searches[f"sets of up to {size} detectors"] = partial(
            circuit.search_for_undetectable_logical_errors,
            dont_explore_detection_event_sets_with_size_above=size,
            dont_explore_edges_with_degree_above=size,
            dont_explore_edges_increasing_symptom_degree=False,
        )
    for name, search in searches.items():
        took, weight = within(seconds, partial(weight_from, search))
        outcome = f"at most {weight}" if weight else "nothing"
        report(f"  Stim, {name}", f"{outcome} in {min(took, seconds):.3g} s")


def weight_from(search):
    try:
        return len(search())
    except (ValueError, MemoryError):
        return None


def circuits(rng, args):
    for name, d, most in (
        ("bicycle_72", 6, 2),
        ("colour_5", 5, 2),
        ("surface_9", 9, 2),
        ("colour_7", 7, 10),
    ):
        if circuit := circuit_named(name):
            proved(name, circuit.detector_error_model(), d, most, rng)
            stim_searches(circuit, args.stim_seconds)


def hour(rng, args):
    if circuit := circuit_named("bicycle_90"):
        options = {"seconds": args.seconds or 3600, "checkpoint": args.checkpoint, "seed": rng}
        found = mv.distance(circuit.detector_error_model(), **options)
        report("bicycle_90", f"{bounds(found)} after {found.seconds:.0f} s; {found.notes}")
        stim_searches(circuit, args.stim_seconds)


def disguised(rng, _):
    Hx, Hz = bicycle(144, 12, 12)
    letters = np.array([["I", *rng.permutation(list("XYZ"))] for _ in range(144)])
    strings = ["".join(letters[np.arange(144), row]) for row in np.vstack([Hx, 2 * Hz])]
    proved("[[144, 12, 12]] behind Cliffords", mv.stabilizer_code(strings), 12, 10, rng)


def cyclic_checks(polynomial, length):
    degree, powers = polynomial.bit_length() - 1, [1]
    while len(powers) < length:
        powers.append(powers[-1] << 1 ^ polynomial * (powers[-1] >> degree - 1))
    return np.array(powers) >> np.c_[:degree] & 1


def few_checks(rng, _):
    proved("CRC-32 at 3,007 bits", cyclic_checks(0x104C11DB7, 3007), 4, 5, rng)
    field = cyclic_checks(0x11D, 255)
    bch = np.vstack([field[:, power * np.arange(255) % 255] for power in (1, 3, 5)])
    proved("BCH(255, 231)", bch, 7, 5, rng)


def workers(rng, args):
    """A random (3, 6)-regular code, up to the first bound that takes one process a minute."""
    import structured
    from distributed import Client

    H, seed = structured.regular(rng, 1400), int(rng.integers(2**32))
    prove = partial(mv.distance, H, seconds=math.inf, seed=seed)
    prove(seconds=1)  # Loads the kernels.
    one, bound = 0, 19
    while one < (args.seconds or 60):
        one, found = timed(partial(prove, at_least=(bound := bound + 1)))
        if found.lower_bound < bound:
            return print("skipped: this random code has a light word; run it again")
        bound = int(found.lower_bound)
    dask = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    for name, pool in ("processes", partial(local_processes, 2)), ("Dask", partial(Client, **dask)):
        with pool() as executor:
            two, _ = timed(partial(prove, at_least=bound, executor=executor))
        measured = f"{one:.3g} s and {two:.3g} s, {one / two:.2f} times as fast"
        report(f"a bound of {bound} on two workers, {name}", measured, "1.7", one >= 1.7 * two)
    return None


def main():
    parts = {p.__name__: p for p in (few_checks, disguised, circuits, challenge, workers, hour)}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=", ".join(parts))
    add("--seconds", type=float, help="a side of the challenge, the hour, or the workers' proof")
    add("--codes", nargs="+", metavar="NAME", help="of the challenge, such as 492-170-20")
    add("--every", type=int, default=1, metavar="N", help="take each Nth code of the challenge")
    add("--checkpoint", metavar="FILE", help="for the hour")
    add("--stim-seconds", type=float, default=20, metavar="S", help="for each of Stim's searches")
    args, rng = parser.parse_args(), fresh_rng()
    for name in args.parts or [*parts][:-1]:
        parts[name](rng, args)


if __name__ == "__main__":
    main()
