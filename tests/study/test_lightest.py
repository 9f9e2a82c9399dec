import csv

import numpy as np
from matplotlib.image import imread
from reference import brute_force, planted

from mod2vqls.study.information_sets import samples_to_reach


def test_the_study_counts_samples_keeps_failures_and_resumes(cli, tmp_path):
    words = "study", "lightest", "--out", tmp_path, "--sizes", 1, 64, "--repeats", 1, "--shots", 64
    code, report, _ = cli(*words)
    runs = (tmp_path / "runs.csv").read_text()
    rows = [row for row in csv.DictReader(runs.splitlines()) if row["n"] == "64"]
    dense = {row["method"]: row for row in rows if row["matrix"] == "dense"}
    assert (code, len(rows)) == (0, 8)
    assert (dense["uniform"]["status"], dense["uniform"]["executions"]) == ("not_found", "2000")
    assert dense["variational"]["status"] == dense["sets"]["status"] == "solved"
    assert 32 < int(dense["variational"]["executions"]) < 2000 and int(dense["sets"]["products"])
    assert "Against untrained angles" in report and imread(tmp_path / "lightest.png").std() > 0.01
    assert cli(*words)[1] == report and (tmp_path / "runs.csv").read_text() == runs


def test_information_sets_reach_the_least_weight_and_no_less():
    rng = np.random.default_rng(0)
    for _ in range(10):
        A, b = planted(rng, 7, 11)
        least = min(x.count("1") for x in brute_force(A, b))
        assert 1 <= samples_to_reach(A, b, least, 2000, rng) <= 2000
        assert samples_to_reach(A, b, least - 1, 200, rng) is None
