"""The Pareto archive, against the definition of a front."""

import numpy as np
import pytest

from jaxalb.core.archive import Archive, front_rows

PAIR = (("a", "b"),)


@pytest.mark.parametrize("tiers", [(("a",),), PAIR, (("a",), ("b", "c")), (("a", "b", "c"),)])
def test_batches_give_the_front_of_all_that_was_added(tiers):
    earlier, width = len(tiers) - 1, sum(map(len, tiers))
    table = np.random.default_rng(0).integers(6, size=(60, width))
    table[:, -1] += 12 - table[:, earlier:-1].sum(1)
    archive = Archive(tiers)
    for rows in np.split(np.arange(60), [0, 1, 20]):
        archive.add(rows.tolist(), table[rows])
    rows = list(map(tuple, table.tolist()))
    level = {row for row in rows if row[:earlier] == min(rows)[:earlier]}
    front = sorted(x for x in level if not any(y != x and all(np.less_equal(y, x)) for y in level))
    assert list(map(tuple, archive.objectives)) == front
    assert archive.items == [rows.index(row) for row in front]


@pytest.mark.parametrize("scale", [1e-30, 1e-14, 1, 1e20])
def test_a_front_does_not_depend_on_the_unit(scale):
    table = scale * np.array([[3, 1], [0.1 + 0.2, 2], [0.3, 5], [0.3, 2], [0, 9], [4, 1]])
    assert front_rows(table, PAIR) == [4, 1, 0]
    assert front_rows(table[:4], (("a",), ("b",))) == [1]


@pytest.mark.parametrize("width", [2, 3])
def test_a_full_archive_drops_the_most_crowded_and_keeps_the_ends(width):
    places = [0, 10, 50, 51, 52, 100]
    tiers = (("lead",), tuple("abc"[:width]))
    rows = [[7, x, 100 - x, x][: 1 + width] for x in places]
    for capacity, kept in ((5, [0, 10, 50, 52, 100]), (2, [0, 100]), (1, [0])):
        archive = Archive(tiers, capacity)
        archive.add(places, rows)
        assert archive.items == kept
