"""How answers show themselves at a prompt and in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import mod2vqls as mv


def test_solved_follows_the_status_and_truth_does_not():
    results = [
        mv.solve("10/01", "10", method="gauss"),
        mv.solve("11/11", "10", method="gauss"),
        mv.solve("11/11", "10", method="rotations", max_executions=2),
    ]
    assert [result.solved for result in results] == [True, False, False]
    assert all(results)
    assert "status=solved, x=10, method=gauss" in repr(results[0])
    assert "certificate=11" in repr(results[1]) and "not_found" in repr(results[2])


@pytest.mark.parametrize(("call", "method"), [(mv.solve, "adaptive"), (mv.lightest, "variational")])
def test_a_large_answer_is_short_and_its_notes_stay_text(call, method):
    note = "came from <script>&\x1b.jsonl"
    answer = replace(call(np.ones((1, 900), np.uint8), [1], method=method), notes=(note,))
    assert len(repr(answer)) < 200 and "900 bits" in repr(answer) and repr(answer).isprintable()
    table = ElementTree.fromstring(answer._repr_html_())
    cells = {row[0].text: row[1].text for row in table.iter("tr")}
    assert (cells["method"], cells["note"]) == (method, r"came from <script>&\x1b.jsonl")
    assert int(cells["qubits"]) == answer.qubits > 900
    assert int(cells["two_qubit_gates"]) == answer.two_qubit_gates > 0
