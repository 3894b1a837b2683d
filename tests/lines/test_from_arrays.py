"""Lines from traced arrays, against a decoder in exact fractions."""

from fractions import Fraction

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxalb

SIZE, LINES = 17, 40
STRINGS = np.random.default_rng(0).random((8, SIZE)).argsort()


@jax.jit
@jax.vmap
def plans_and_scores(*arrays):
    line = jaxalb.line_from_arrays(*arrays)
    return jaxalb.decode(line, STRINGS), jaxalb.evaluate(line, STRINGS), jaxalb.line_arrays(line)


def random_arrays(unit=1):
    """Graphs from empty to complete, in no order, and with rubbish wherever the mask is false."""
    random = np.random.default_rng(1)
    height = random.random((LINES, SIZE))
    chosen = random.random((LINES, SIZE, SIZE)) < np.linspace(0, 1, LINES)[:, None, None] ** 3
    mask = random.random((LINES, SIZE)) < np.resize([1, 0.7], LINES)[:, None]
    precedence = (chosen & (height[:, :, None] < height[:, None])) | ~(
        mask[:, None] & mask[..., None]
    )
    times = np.where(mask, random.integers(10, size=mask.shape) * unit, np.nan)
    return [times, precedence, random.integers(9, 30, LINES) * float(unit), mask]


def filled(times, precedence, cycle, mask, string):
    """Each task's workstation, where each takes the highest ready task that fits."""
    left, where, station, load = set(np.flatnonzero(mask)), np.full(SIZE, -1), 0, 0
    times = {task: Fraction(f"{times[task]:.12g}") for task in left}
    while left:
        ready = [j for j in left if not precedence[list(left), j].any()]
        if not (fitting := [j for j in ready if load + times[j] <= Fraction(f"{cycle:.12g}")]):
            station, load = station + 1, 0
            continue
        task = max(fitting, key=string.__getitem__)
        where[task], load = station, load + times[task]
        left.remove(task)
    return where


@pytest.mark.parametrize("unit", [1, 0.1, 0.007, 100_003])
def test_plans_are_those_of_exact_arithmetic(unit):
    arrays = random_arrays(unit)
    plans, score, back = jax.device_get(plans_and_scores(*arrays))
    wanted = np.array([[filled(*one, x) for x in STRINGS] for one in zip(*arrays, strict=True)])
    np.testing.assert_array_equal(plans.workstation, wanted)
    np.testing.assert_array_equal(score.objectives[..., 0], wanted.max(2) + 1)
    assert not score.violation.any()
    times, precedence, cycle, mask = arrays
    given = np.nan_to_num(times), precedence & mask[:, None] & mask[..., None], cycle, mask
    for found, value in zip(back, given, strict=True):
        np.testing.assert_allclose(found, value, 1e-6)


def test_other_times_are_rounded_against_the_plan():
    times, precedence, cycle, mask = random_arrays()
    times = np.where(mask, cycle[:, None] / 3 * (1 + 2e-6), 0)
    plans, score, _ = plans_and_scores(times, precedence, cycle, mask)
    assert not score.violation.any()
    assert (plans.workstations == -(-mask.sum(1) // 2)[:, None]).all()


def test_traced_bad_values_give_every_string_a_violation():
    times, precedence, cycle, mask = random_arrays()
    mask[:12], times[:12], precedence[:12] = True, 3, False
    precedence[0, 4, 4] = precedence[1, 2, 5] = precedence[1, 5, 2] = precedence[2] = True
    times[3:8, 6] = np.nan, np.inf, -1, 1e30, cycle[7] * (1 + 1e-6)
    cycle[8:11], mask[11] = (np.nan, 0, -5), False
    violation = np.asarray(plans_and_scores(times, precedence, cycle, mask)[1].violation)
    assert (violation[:12] > 0).all() and not violation[12:].any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"times": [1, np.nan, 1]}, "times: task 1 has nan"),
        ({"times": [1, 1, 6]}, "task 2 takes 6, longer than the cycle time 5"),
        ({"times": [[1, 1, 1]]}, "times: expected one time for each"),
        ({"times": ["a", "b", "c"]}, "times: expected numbers"),
        ({"precedence": np.roll(np.eye(3), 1, 1)}, "cycle: 0 before 1 before 2 before 0"),
        ({"precedence": np.eye(3, k=1) / 2}, r"entry \[0, 1\] is 0.5"),
        ({"precedence": [[0, 1]]}, r"precedence: expected shape \(3, 3\)"),
        ({"cycle_time": 0}, "cycle_time must be above 0"),
        ({"mask": [False] * 3}, "true for at least one"),
    ],
)
def test_known_bad_values_are_errors(changes, message):
    good = {"times": [1, 2, 3], "precedence": np.zeros((3, 3), bool), "cycle_time": 5}
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.line_from_arrays(**good | changes)


def test_random_lines_have_their_order_strength():
    wanted = np.repeat([0, 0.1, 0.3, 0.6, 0.9, 1, 1.5], 8)
    draw = jax.vmap(lambda key, x: jaxalb.line_arrays(jaxalb.random_line(key, 30, x)))
    keys = jax.random.split(jax.random.key(0), len(wanted))
    times, arcs, cycle, _ = jax.device_get(jax.jit(draw)(keys, jnp.asarray(wanted)))
    reach = arcs
    for _ in range(5):
        reach = reach | reach @ reach
    miss = (reach.sum((1, 2)) / (30 * 29 / 2) - wanted)[:-8]
    assert abs(miss).max() < 0.04 and abs(miss.mean()) < 0.005
    assert not (arcs & arcs @ reach).any(), "no arc is implied, and none is on a cycle"
    assert np.tril(arcs).any() and np.triu(arcs).any()
    assert (times.max(1) <= cycle)[:-8].all() and np.isnan(cycle[-8:]).all()
    with pytest.raises(jaxalb.InputError, match="order_strength must be from 0 to 1"):
        jaxalb.random_line(keys[0], 30, 1.5)
