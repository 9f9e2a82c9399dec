"""The paper's Table 1 under a chip's noise and under `Noisy`, and on until each method stops."""

from mod2vqls.study.hardware import plan, report
from mod2vqls.study.runs import Study

STUDY = Study(
    methods=plan.METHODS,
    repeats=10,
    pictures=(report.PICTURE,),
    cases=plan.cases,
    report=report.report,
    perform=plan.perform,
    columns=("first_shots", "most_gates", "solving"),
    backend="fake:torino",
)
