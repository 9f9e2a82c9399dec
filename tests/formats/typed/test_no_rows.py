"""A table that ends after its header."""

import pytest

import mod2vqls as mv

TITLES = ["", "Lamps\n", "My system,,\n", "Table 1\n\n", '"Lamps, 2024"\n', "Experiment,2024\n"]


@pytest.mark.parametrize("title", [*TITLES, "2024 results\n", "Lights out 5 x 5\nfirst try\n"])
@pytest.mark.parametrize("header", ["x1,x2,b", ",s1,s2,target", "lamp;s1;s2", "x\ty\tz", "0,1,2,b"])
def test_it_is_said_to_have_no_rows(tmp_path, title, header):
    (tmp_path / "t.csv").write_text(f"{title}{header}\n")
    with pytest.raises(mv.InputError, match="has no rows") as caught:
        mv.read(tmp_path / "t.csv")
    assert caught.value.line == title.count("\n") + 1


def test_labelled_rows_above_a_remark_are_no_title(tmp_path):
    (tmp_path / "t.csv").write_text("r1 1\nr2 0\nchecked by hand\n")
    assert mv.read(tmp_path / "t.csv").A.tolist() == [[1], [0]]
