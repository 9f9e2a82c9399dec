"""From the `method` argument to the methods that run, in order."""

from typing import TypeAlias

from mod2vqls.inputs.arguments import check_choice
from mod2vqls.methods.catalogue import NAMES, SEARCHES, classical_names, method_named
from mod2vqls.methods.method import ClassicalMethod, Method, Stage
from mod2vqls.methods.quantum.auto import Auto, quantum_stages, simulator_seconds
from mod2vqls.running.run import Run

MethodLike: TypeAlias = str | Auto | Method

_SIMULATOR_SECONDS = 10.0
_SECONDS_A_VECTOR = 1e-5
_NOT_WORTH_CHOOSING = 0.005
"""Seconds of the first method, elimination. The others take longer than that to begin."""
_ELSEWHERE = {
    name: f", which is a method of {question}" for question, own in SEARCHES.items() for name in own
}


def check_method(method: object) -> None:
    if not isinstance(method, Auto | Method):
        hint = _ELSEWHERE.get(method, "") if isinstance(method, str) else ""
        check_choice("method", method, NAMES, hint)


def is_classical(method: object) -> bool:
    return isinstance(method, ClassicalMethod) or method in ("classical", *classical_names())


def stages(method: MethodLike, run: Run, *, own_backend: bool) -> list[Stage]:
    """A later stage runs only if the earlier ones did not finish."""
    if method == "classical":
        return _classical(run, None)
    if isinstance(method, str):
        method = Auto() if method == "auto" else method_named(method)
    if isinstance(method, Method):
        return [Stage(method)]
    vectors = min(run.goal.count or 0, 1 << min(run.goal.matrix.cols, 62))
    seconds = simulator_seconds(run.goal.matrix) + vectors * _SECONDS_A_VECTOR
    if not own_backend and seconds > _SIMULATOR_SECONDS:
        why = f"solved classically: simulating the circuits would take about {seconds:,.0f} s"
        return _classical(run, why)
    return quantum_stages(Auto() if isinstance(method, str) else method, run)


def _classical(run: Run, note: str | None) -> list[Stage]:
    """The quickest method that fits and, if that may miss, the quickest one that cannot."""
    methods: list[ClassicalMethod] = [method_named(name) for name in classical_names()]
    if methods[0]._seconds(run) < _NOT_WORTH_CHOOSING and methods[0]._fits(run):
        return [Stage(methods[0], note=note)]
    fitting = sorted((m for m in methods if m._fits(run)), key=lambda m: m._seconds(run))
    first = fitting[0] if fitting else methods[-1]
    sure = [method for method in fitting if not method._may_miss] if first._may_miss else []
    return [Stage(first, note=note), *(Stage(m, note=f"{m.name} took over") for m in sure[:1])]
