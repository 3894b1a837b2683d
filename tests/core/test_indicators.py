import numpy as np
import pytest

from jaxalb import InputError, front_indicators


def test_indicators_of_worked_fronts():
    whole, part, behind = [[0, 10], [5, 5], [10, 0]], [[0, 10], [5, 10]], [[5, 5], [10, 2]]
    best, single, mixed = front_indicators([whole, part, behind])
    assert best == pytest.approx((0, 0, 1, 1, 0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1))
    assert single == pytest.approx((np.sqrt(0.5), None, 1, 1 / 3, 0.11))
    assert mixed[2:4] == pytest.approx((1 / 2, 1 / 3))
    ends = np.sqrt(0.5) + 0.2
    assert mixed.spread == pytest.approx(ends / (ends + np.hypot(0.5, 0.3)))


def test_a_fixed_reference_point_measures_in_the_objectives_own_units():
    front, others = [[1, 4], [3, 2]], [[[0, 100]], [[9, 9]]]
    (alone,) = front_indicators([front], reference_point=(5, 6))
    among, *outside = front_indicators([front, *others], reference_point=(5, 6))
    assert alone.hypervolume == among.hypervolume == 4 * 2 + 2 * 2
    assert [x.hypervolume for x in outside] == [0, 0]
    with pytest.raises(InputError, match="expected 2 finite numbers"):
        front_indicators([front], reference_point=(5, np.inf))


def test_a_run_that_loses_on_an_earlier_tier_has_none():
    results = front_indicators([[[2, 1, 1]], [[3, 0, 0]], []], earlier=1)
    assert [result is None for result in results] == [False, True, True]


def test_fronts_of_two_widths_are_refused():
    with pytest.raises(InputError, match="one width"):
        front_indicators([[[1, 2]], [[1, 2, 3]]])


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_a_front_that_loses_on_an_earlier_tier_has_none_at_any_scale(scale):
    winner, loser = front_indicators([[[scale, 1, 2]], [[5 * scale, 0, 0]]], earlier=1)
    assert winner.ratio_2 == 1 and loser is None
