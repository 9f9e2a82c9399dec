"""DQI against its closed form and QAOA on small codes, and against annealing on large systems."""

from pathlib import Path

from mod2vqls.api.runs import notes
from mod2vqls.study import summary
from mod2vqls.study.dqi import codes, ensembles, rival
from mod2vqls.study.rows import Case, Row
from mod2vqls.study.runs import Settings, Study

_PARTS = codes, rival, ensembles


def _cases(settings: Settings) -> list[Case]:
    cases = [case for part in _PARTS for case in part.cases(settings)]
    return [case for case in cases if case.method in (settings.methods or STUDY.methods)]


def _perform(settings: Settings, case: Case) -> Row:
    part = ensembles if case.method in ensembles.METHODS else codes
    return Row(case, part.perform(settings, case))


def _report(settings: Settings, rows: list[Row], folder: Path) -> str:
    helped = {"simulation": (notes.TABLE, notes.WEIGHED), "qaoa": (notes.QAOA_WEIGHED,)}
    text = [summary.preamble("Decoded quantum interferometry", settings, rows, helped)]
    for part in _PARTS:
        if own := [row for row in rows if row.case.method in part.METHODS]:
            text += part.report(settings, rows if part is rival else own, folder)
    return "\n\n".join(text) + "\n"


STUDY = Study(
    methods=(*codes.METHODS, *rival.METHODS, *ensembles.METHODS),
    repeats=3,
    pictures=(codes.PICTURE, rival.PICTURE, ensembles.PICTURE),
    cases=_cases,
    report=_report,
    perform=_perform,
    columns=("degree", "satisfied", "error", "kept"),
    solves=False,
)
