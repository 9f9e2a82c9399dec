"""`solve --words` says how many solutions there are."""

import json

import pytest


@pytest.mark.parametrize(
    ("text", "nullity", "first_line"),
    [
        ("a ^ b = 5\nb = 3", 0, "solved: the only solution"),
        ("a ^ b = 5", 1, "solved: 1 of 8 solutions, with 1 of the words free"),
    ],
)
def test_the_count_is_at_the_widest_given_width(cli, tmp_path, text, nullity, first_line):
    (path := tmp_path / "words.txt").write_text(text)
    assert cli("solve", path, "--words")[1].splitlines()[0] == first_line
    assert json.loads(cli("solve", path, "--words", "--json")[1])["nullity"] == nullity
