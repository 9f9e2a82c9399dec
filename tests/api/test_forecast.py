import json
import math
from itertools import product

import numpy as np
import pytest
from codes import extended_residue_code
from reference import bits

import mod2vqls as mv

GOLAY = extended_residue_code(23)[:12].T
A = bits("1100/0110/1011/0001/1100/0000/0101")


def over_all_b(decode, degree):
    """The mean satisfied count and the share kept, from the state for every b."""
    ys, xs = (np.array(list(product((0, 1), repeat=size))) for size in A.shape)
    steps = np.sqrt([k * (len(A) - k + 1) for k in range(1, degree + 1)])
    w = abs(np.linalg.eigh(np.diag(steps, 1) + np.diag(steps, -1))[1][:, -1])
    cleared = ys[(decode(ys @ A % 2) == ys).all(axis=1) & (ys.sum(axis=1) <= degree)]
    sizes = [w[k] / math.sqrt(math.comb(len(A), k) * len(xs)) for k in cleared.sum(axis=1)]
    wrong = (xs @ A.T)[None] + ys[:, None] & 1
    chances = ((-1.0) ** (wrong @ cleared.T) @ sizes) ** 2
    return (chances * (1 - wrong).sum(axis=2)).sum() / chances.sum(), chances[0].sum()


def lightest_first(syndromes):
    errors = np.array(sorted(product((1, 0), repeat=len(A)), key=sum))
    return errors[(syndromes[:, None] == errors @ A % 2).all(axis=2).argmax(axis=1)]


DECODERS = {
    "table": lightest_first,
    "flags": lambda syndromes: (syndromes[:, None] >= A).all(axis=2) & A.any(axis=1),
    "beliefs": lambda syndromes: mv.Decoder(A.T, effort="fast", seed=0).decode(syndromes).x,
}


@pytest.mark.parametrize("decoder", DECODERS)
def test_it_is_the_mean_over_all_b(decoder):
    forecast, (mean, kept) = mv.dqi_forecast(A, 2, decoder, 0), over_all_b(DECODERS[decoder], 2)
    assert forecast.satisfied == pytest.approx(mean, abs=3 * forecast.error + 1e-12)
    assert forecast.kept == pytest.approx(kept, abs=0.03 if forecast.trials else 1e-12)
    assert forecast.error < 0.05 and forecast.satisfied < forecast.ideal
    assert forecast == mv.dqi_forecast(A, 2, decoder, forecast.seed)


def test_the_standard_error_is_the_spread(monkeypatch):
    monkeypatch.setattr("mod2vqls.methods.quantum.dqi.estimates._FLAG_TRIALS", 400)
    runs = [mv.dqi_forecast(A, 2, "flags", seed) for seed in range(200)]
    spread = np.std([run.satisfied for run in runs])
    assert np.mean([run.error for run in runs]) == pytest.approx(spread, rel=0.15)


def test_the_golay_values():
    for degree, mean in enumerate([12, 14.449490, 16.183300, 17.548337]):
        forecast = mv.dqi_forecast(GOLAY, degree, "table")
        assert (forecast.satisfied, forecast.ideal) == pytest.approx((mean, mean), abs=1e-6)
        assert (forecast.error, forecast.kept) == pytest.approx((0, 1))


@pytest.mark.parametrize("matrix", [A, GOLAY, np.eye(9, dtype=int), np.zeros((3, 2), int)])
def test_the_best_degree_is_the_best_that_keeps_a_tenth(matrix):
    every = [mv.dqi_forecast(matrix, k, "table") for k in range(len(matrix) + 1)]
    best = max((f for f in every if f.kept >= 0.1), key=lambda f: round(f.satisfied, 9))
    assert mv.dqi_forecast(matrix, decoder="table").degree == best.degree


def test_a_large_ring_is_climbed_in_steps_and_reports_progress(monkeypatch):
    monkeypatch.setattr("mod2vqls.methods.quantum.dqi.estimates._FLAG_TRIALS", 1000)
    ring, reports = np.eye(600, dtype=int) + np.roll(np.eye(600, dtype=int), 1, axis=1), []
    best = mv.dqi_forecast(ring, None, "flags", 0, progress=reports.append)
    for degree in best.degree // 2, best.degree * 3 // 4:
        assert mv.dqi_forecast(ring, degree, "flags", 1).satisfied < best.satisfied
    assert len({report.stage for report in reports}) < 40
    hopeless = mv.dqi_forecast(ring, 300, "flags", 0)
    assert hopeless.kept == 0 and math.isnan(hopeless.satisfied)
    with pytest.raises(mv.InputError, match="rank above 26"):
        mv.dqi_forecast(ring, 1, "table")


def test_the_command(cli, tmp_path):
    mv.write(path := tmp_path / "system.cnf", mv.System(A, "1011010"))
    flags = "nearest", path, "--forecast", "--decoder", "table", "--degree", 2
    answer = json.loads(cli(*flags, "--json")[1])
    assert answer["satisfied"] == pytest.approx(over_all_b(lightest_first, 2)[0])
    best = max((A @ x % 2 == bits("1011010")).sum() for x in product((0, 1), repeat=4))
    assert (answer["guessing"], answer["elimination"], answer["annealing"]) == (3.5, 5.5, best)
    code, out, _ = cli(*flags)
    assert code == 0 and f"{answer['satisfied']:.2f}" in out
    code, _, errors = cli(*flags, "--backend", "aer")
    assert code == 2 and "leave out --backend" in errors
