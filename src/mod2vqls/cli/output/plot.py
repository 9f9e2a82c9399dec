"""The picture of a search."""

from dataclasses import replace

from mod2vqls.cli.output.export import save_plot
from mod2vqls.gf2.matrix import Matrix
from mod2vqls.optimum import Optimum
from mod2vqls.problem import Problem
from mod2vqls.support.types import Bits


def plot_search(
    question: str, optimum: Optimum, matrix: Matrix, violated: Bits | None, path: str
) -> None:
    problem = Problem.of(question, None, matrix)
    save_plot(replace(optimum, _problem=problem, _violated=violated), path)
