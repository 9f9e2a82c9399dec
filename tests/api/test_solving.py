"""What `solve` and `kernel` say of a method's options, and of its notes."""

import json
import warnings

import pytest
from scipy.optimize import minimize

import mod2vqls as mv


@pytest.mark.parametrize("function", [mv.solve, mv.kernel])
@pytest.mark.parametrize(
    ("name", "home"),
    [("shots", "Variational"), ("optimizer", "Variational"), ("checkpoint", "Wiedemann")],
)
def test_a_method_s_option_is_pointed_to_its_class(function, name, home):
    with pytest.raises(mv.InputError, match=rf"method=mod2vqls\.{home}\({name}=") as caught:
        function("110/011", **{name: 1})
    assert isinstance(caught.value, TypeError)
    with pytest.raises(TypeError, match="unexpected keyword argument 'shot'"):
        function("110/011", shot=1)


class Powell:
    """With the signature of Qiskit's optimizers."""

    calls = 0

    def minimize(self, fun, x0, jac=None, bounds=None):
        self.calls += 1
        return minimize(fun, x0, method="powell")


def test_an_optimizer_may_be_an_object_that_minimizes():
    optimizer = Powell()
    result = mv.solve("100/110/011", "110", method=mv.Variational(optimizer=optimizer), seed=1)
    assert (result.x.tolist(), result.converged) == ([1, 0, 0], True) and optimizer.calls
    with pytest.raises(mv.InputError, match=r"such as Powell\(\)"):
        mv.Variational(optimizer=Powell)


def test_kernel_says_what_was_classical(cli, tmp_path):
    for options, words in [
        ({"method": "adaptive", "backend": "aer"}, "simplified each CNOT network"),
        ({"method": mv.Variational(optimizer="sweep"), "count": 1}, "sweep is classical work"),
        ({"method": "local", "count": 1}, "classical local search"),
    ]:
        with pytest.warns(mv.SolverWarning, match=words):
            assert mv.kernel("110/011", seed=1, **options).tolist() == [[1, 1, 1]]
    with warnings.catch_warnings():
        warnings.simplefilter("error", mv.SolverWarning)
        assert mv.kernel("110/011", method="adaptive").tolist() == [[1, 1, 1]]
    (tmp_path / "A.txt").write_text("1 1 0\n0 1 1\n")
    out = cli("kernel", tmp_path / "A.txt", "--method", "local", "--count", 1, "--json")[1]
    assert "classical local search" in json.loads(out)["notes"][0]
