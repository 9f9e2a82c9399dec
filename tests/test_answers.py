"""What `Result` and `Optimum` say and draw of themselves."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from reference import bits

import mod2vqls as mv

TWO_SOLUTIONS = "a + b = 1\nb + c = 0\n"


@pytest.fixture(autouse=True)
def closing_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def file(tmp_path):
    (tmp_path / "system.txt").write_text(TWO_SOLUTIONS)
    return tmp_path / "system.txt"


@pytest.mark.parametrize("method", ["gauss", "sparse", "adaptive"])
def test_the_nullity_counts_the_solutions(method):
    rng = np.random.default_rng(1)
    for rows, cols in rng.integers(1, 7, (25, 2)):
        A = rng.integers(0, 2, (rows, cols))
        b = A @ rng.integers(0, 2, cols) % 2
        every_x = np.arange(1 << cols)[:, None] >> np.arange(cols) & 1
        exist = (every_x @ A.T % 2 == b).all(axis=1).sum()
        assert 1 << mv.solve(A, b, method=method, seed=1).nullity == exist


@pytest.mark.parametrize(
    "options",
    [
        {"method": "rotations"},
        {"method": "wiedemann"},
        {"method": "adaptive", "max_executions": 1},
        {"method": "adaptive", "backend": "fake:manila"},
    ],
    ids=str,
)
def test_a_method_that_is_not_sure_of_the_rank_has_no_nullity(options):
    assert mv.solve("110/011", "10", seed=1, **options).nullity is None


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (TWO_SOLUTIONS, "--method gauss", "1 of 2 solutions"),
        (TWO_SOLUTIONS, "--method adaptive --solutions 5", "2 of 2 solutions"),
        (TWO_SOLUTIONS + "c = 1\n", "--method gauss", "the only solution"),
        ("1" * 20 + "|1", "--method gauss", "1 of 524,288 solutions"),
        ("1" * 21 + "|1", "--method gauss", "1 of 2^20 solutions"),
        (TWO_SOLUTIONS, "--method rotations", "found a solution; there may be others"),
    ],
)
def test_the_command_counts_solutions_only_when_it_knows(cli, file, text, flags, words):
    file.write_text(text)
    assert cli("solve", file, "--seed", 1, *flags.split())[1].startswith(f"solved: {words}\n")


@pytest.mark.parametrize(
    ("command", "method"),
    [
        ("solve", "adaptive"),
        ("solve", "gauss"),
        ("lightest", "variational"),
        ("nearest", "classical"),
    ],
)
def test_to_dict_is_what_the_command_prints(cli, file, command, method):
    printed = json.loads(cli(command, file, "--method", method, "--seed", 3, "--json")[1])
    fields = getattr(mv, command)(mv.read(file), method=method, seed=3).to_dict()
    assert fields | {"seconds": 0} == printed | {"seconds": 0}
    assert (fields["rows"], fields["cols"], fields["names"]) == (2, 3, ["a", "b", "c"])


def test_plot_draws_on_a_new_figure_or_on_the_callers():
    result = mv.solve("110/011", "10", method="rotations", seed=1)
    figure = result.plot()
    assert figure is pyplot.gcf() and len(figure.axes) == 2
    assert sum(bar.get_width() for bar in figure.axes[1].patches) == result.history[-1].shots
    own = Figure()
    left, right = own.subplots(1, 2)
    assert result.plot(right) is own and not left.lines and not own.get_suptitle()
    assert list(right.lines[0].get_ydata()) == [record.cost for record in result.history]
    with pytest.raises(mv.InputError, match="one Matplotlib Axes"):
        result.plot([left, right])


def test_an_optimum_knows_the_equations_that_it_violates():
    found = mv.nearest("10/10/10/01", "1010", method="local", seed=1)
    assert (found.to_dict()["x"], found.to_dict()["violated"]) == ("10", "0100")
    weights, answer = pickle.loads(pickle.dumps(found)).plot().axes
    assert weights.lines[1].get_ydata()[-1] == 1 and answer.get_title() == "The nearest x found"


def test_a_classical_answer_keeps_only_the_rows_that_it_draws():
    A = np.tri(6000, 1000, dtype=np.uint8)[::-1].copy()
    result = mv.solve(A, A[:, 0], method="gauss")
    assert len(pickle.dumps(result)) < A.size / 8 / 10
    image = result.plot().axes[0].images[0].get_array().min(axis=2) < 0.9
    assert image[:208].all() and image[-1].sum() == 1
    assert (result.to_dict()["rows"], result.to_dict()["cols"]) == A.shape


def test_an_earlier_releases_pickle_describes_and_draws_what_it_has():
    stored = pickle.loads((Path(__file__).parent / "stored/objects-dd13ba8.pickle").read_bytes())
    for result in stored["results"]:
        fields = json.loads(json.dumps(result.to_dict()))
        assert np.array_equal(bits(fields["solutions"][0]), result.x)
        assert (fields["nullity"], fields["rows"]) == (None, None)
        assert result.plot().axes[1].get_title() == "Checked solutions"


def test_an_optimum_has_as_attributes_what_its_dictionary_has():
    code, torn = mv.distance(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]), mv.nearest(["1"] * 3, "110")
    assert (code.status, code.solved, code.n, code.k, len(code.pauli)) == ("solved", True, 5, 1, 5)
    assert (torn.violated.tolist(), torn.n, code.violated) == ([0, 0, 1], None, None)
    none = mv.lightest(["1"] * 2, "10")
    assert none.status is mv.Status.INCONSISTENT and not none.solved
    for found in code, torn, none, mv.nearest(["1"] * 3, "110", method="dqi"):
        assert all(hasattr(found, name) for name in found.to_dict(full=True))
