"""The check of the one-page method can fail."""

import pytest
from test_one_page import CELL, agree, both

from ffm.problems import PROBLEMS


@pytest.mark.parametrize(
    ("right", "slip"),
    [("+ r * np", "+ 0 * np"), ("a / m", "a * m"), ("key=h", "key=f"), ("[[-1], [1]]", "[[1]]")],
)
def test_a_slip_in_the_cell_is_noticed(right, slip):
    assert right in CELL
    problems = [PROBLEMS[name] for name in "1478"]
    assert not agree(both(CELL.replace(right, slip), problems))
