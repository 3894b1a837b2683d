import jax
import jax.numpy as jnp
import moocore
import numpy as np
import pytest

from jaxalb.core.problem import Score
from jaxalb.core.ranking import beats, rank
from jaxalb.core.scoring import sanitized
from jaxalb.core.survival import Scored, archived, survivors, unscored

ranked = jax.jit(rank, static_argnums=1)


def valid(rows):
    return Score(jnp.array(rows, jnp.float32), jnp.zeros(len(rows)))


def one_tier(width):
    return (tuple("abcd"[:width]),)


def test_worked_ranks_under_tiers():
    rows = [(2, 4, 3.3333, 0.0332), (3, 5, 4.1667, 0.0209), (2, 4, 3.3333, 0.1786)]
    rows += [(2, 4, 3.3333, 0.1076), (2, 4, 3.4286, 0.0468)]
    assert (ranked(valid(rows), (("a",), ("b",), ("c", "d"))).rank + 1).tolist() == [1, 4, 3, 2, 2]


def test_worked_ranks_in_one_tier():
    rows = [(9, 4, 0.06, 0.55), (9, 5, 0.04, 0.25), (9, 4, 0.015, 0.438), (9, 4, 0.056, 0.4)]
    rows += [(9, 4, 0.061, 0.4), (9, 4, 0.035, 0.4), (10, 4, 0.072, 0.286), (10, 4, 0.062, 0.333)]
    assert (ranked(valid(rows), one_tier(4)).rank + 1).tolist() == [3, 1, 1, 2, 3, 1, 1, 1]


@pytest.mark.parametrize(
    ("count", "width"), [(50, 1), (700, 2), (3000, 2), (700, 3), (900, 4), (30_000, 4)]
)
def test_ranks_equal_moocore_within_each_group(count, width):
    random = np.random.default_rng(count + width)
    for levels in (4, 1000):
        group = random.integers(3, size=count)
        points = random.integers(levels, size=(count, width)).astype(float)
        expected, fronts = np.zeros(count, int), 0
        for value in range(3):
            local = moocore.pareto_rank(np.pad(points[group == value], ((0, 0), (0, 1))))
            expected[group == value] = fronts + local - local.min()
            fronts = expected.max() + 1
        score = valid(np.column_stack([group, points]))
        assert ranked(score, (("first",), *one_tier(width))).rank.tolist() == expected.tolist()


def test_crowding_follows_deb_and_a_flat_objective_adds_nothing():
    rows = [(0, 10, 7), (1, 6, 7), (4, 2, 7), (10, 0, 7), (4, 2, 7)]
    ranking = ranked(valid(rows), one_tier(3))
    assert ranking.crowding.tolist() == pytest.approx([np.inf, 1.2, 1.5, np.inf, 0])
    assert ranking.repeat.tolist() == [False, False, False, False, True]


def test_valid_beats_invalid_and_nan_ranks_last():
    objectives = jnp.array([[9, 9], [0, 0], [jnp.nan, 0], [-jnp.inf, 0], [1, 1]])
    score = sanitized(Score(objectives, jnp.array([0, 2, 0, 0, 1.0])))
    ranking = ranked(score, one_tier(2))
    assert ranking.rank.tolist() == [0, 2, 3, 3, 1]
    assert not jnp.isnan(ranking.crowding).any()
    first = jax.tree.map(lambda x: x[0], score)
    assert beats(first, score, one_tier(2)).tolist() == [False, True, True, True, True]


def test_repeats_and_copies_are_pushed_back():
    strings = jnp.array([[0, 1, 2], [0, 1, 2], [1, 0, 2], [2, 1, 0]])
    kept, _ = survivors(Scored(strings, valid([[1], [1], [1], [5]])), one_tier(1), 3)
    assert kept.strings.tolist() == [[0, 1, 2], [2, 1, 0], [1, 0, 2]]


def test_archive_keeps_the_front_without_repeats_and_the_leader_first():
    strings = jnp.tile(jnp.arange(2), (5, 1))
    newcomers = Scored(strings, valid([(3, 1), (1, 3), (3, 3), (1, 3), (2, 2)]))
    archive = archived(unscored(strings[:4], 2), newcomers, one_tier(2))
    assert archive.score.objectives.tolist() == [[1, 3], [3, 1], [2, 2], [np.inf, np.inf]]
