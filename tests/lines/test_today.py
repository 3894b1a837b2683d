"""Today's plan, and the positions that a table names."""

import pytest

import jaxalb
from experiments.generated import table
from jaxalb.core.errors import InputWarning
from tests.small_lines import with_column


def test_gaps_in_todays_positions_close_even_beside_a_new_task():
    line = with_column([table([4, 4, 4], [[], [0], []])], current={0: "10", 1: "20"})
    with pytest.warns(UserWarning, match="counted again"):
        assert jaxalb.StraightLine(*line, 9).notes()["today"]["moves"] == []


@pytest.mark.parametrize(
    ("places", "written", "meant"),
    [
        ((10, 20, 30), (20, 20), [2, 2]),
        ((10, 20, 30), (15, 30), [2, 3]),
        ((10, 20, 30), (1, 25), [1, 2]),
        ((1, 3, 4), (3, 5), [2, 4]),
        ((10, 20, 30), (2, 2), [2, 2]),
    ],
)
def test_a_fixed_position_means_the_same_place_as_a_current_one(places, written, meant):
    current = dict(enumerate(map(str, places)))
    line = with_column([table([5, 5, 5], [[], [0], [1]])], current=current, fixed={1: written})
    with pytest.warns(InputWarning) as caught:
        problem = jaxalb.StraightLine(*line, 9)
    assert problem.describe()["lines"][0]["tasks"][1]["fixed"] == meant
    assert problem.notes()["today"]["faults"] == []
    assert any("none of today's" in str(x.message) for x in caught) == (written == (2, 2))


def test_todays_two_sided_line_is_valid_if_urgent_tasks_go_first():
    line = with_column([table([5, 2, 5], [[], [], [1]])], current={0: "1L", 1: "1L", 2: "1R"})
    assert jaxalb.TwoSidedLine(*line, 7).notes()["today"]["faults"] == []
