"""A line in a stack decodes as it does by itself."""

import jax
import numpy as np
import pytest
from jax.tree_util import Partial

import jaxalb
from jaxalb.core.backend import forms_for
from jaxalb.lines.problems import LINE_CLASSES
from tests.small_lines import random_tables, with_column

ELEVEN, BUXEY = map(jaxalb.example_tasks, ("eleven", "buxey"))


def line(kind, size, seed, cycle=17, models=0, columns=(), people=0, **options):
    """A random line in which every table's shape depends on the size."""
    random = np.random.default_rng(seed)
    tables = random_tables(kind, random, size, models=models, density=3 / size)
    cells = {
        "together": {1: "a", 2: "a"} | ({size - 2: "b", size - 1: "b"} if size > 12 else {}),
        "apart": {task: f"c{task % (size // 4)}" for task in range(3, size - 2)},
        "fixed": {size // 2: (2, 4)},
        "barred": {size // 2: (3,)} if size > 12 else {},
        "machine": {task: f"m{task % (size // 3)}" for task in range(size)},
        "values": {task: {"area": 1 + task % 3} for task in range(size)},
        "deviation": dict.fromkeys(range(size), 0.5),
        "current": {task: str(1 + task // 3) for task in range(size)},
    }
    tables = with_column(tables, **{name: cells[name] for name in columns})
    if people:
        ids = [task.id for task in tables[0].rows]
        options["staff"] = {
            f"p{person}": {x: int(random.integers(1, 7)) for x in ids[person > 0 :]}
            for person in range(people)
        }
    return LINE_CLASSES[kind](*tables, cycle and cycle + seed, **options)


def weighted_load(weight, plan):
    return weight * (plan.load**2).sum()


RULES = "together", "apart", "fixed", "barred"
CASES = {
    "straight": lambda size, seed: line(
        *("straight", size, seed, None),
        stations=3 + seed,
        columns=("machine", "values", "current"),
        max_machines=3,
        limit={"area": 9},
        objectives={"squares": Partial(weighted_load, seed + 1.0)},
        minimize=["cycle_time", ["moved", "squares", "miwr", "machines"]],
    ),
    "u": lambda size, seed: line(
        "u", size, seed, columns=["deviation"], people=size // 3, max_workers=2, confidence=0.9
    ),
    "two-sided": lambda size, seed: line(
        "two-sided", size, seed, models=2 + seed, mix_rule="peak", learning_rate=0.9 - seed / 10
    ),
    "parallel-u": lambda size, seed: line("parallel-u", size, seed, columns=RULES),
}


def assert_as_alone(lines, compared, call=jaxalb.evaluate):
    stacked = jaxalb.stack(lines)
    assert stacked.size >= max(x.size for x in lines)
    strings = np.random.default_rng(0).random((48, stacked.size)).argsort()
    with forms_for(cpu=True):  # which halves the tracing
        together = jax.device_get(jax.vmap(call, (0, None))(stacked, strings))
    for index in compared:
        own = strings[:, : lines[index].size].argsort().argsort()
        alone = jax.device_get(call(lines[index], own))
        for name, mine, theirs in zip(alone._fields, alone, together, strict=True):
            if mine is not None:
                theirs = theirs[index][tuple(map(slice, mine.shape))]
                np.testing.assert_allclose(theirs, mine, 2e-5, 1e-5, err_msg=name)
    return together


@pytest.mark.parametrize("kind", CASES)
def test_scores_are_those_of_the_line_by_itself(kind):
    scores = assert_as_alone([CASES[kind](9, 0), CASES[kind](21, 1)], compared=[0])
    assert len(np.unique(scores.objectives[0], axis=0)) > 1


def test_spare_tasks_stand_nowhere():
    lines = [jaxalb.StraightLine(ELEVEN, 30), jaxalb.random_line(jax.random.key(0), 12)]
    plans = assert_as_alone(lines, compared=[0], call=jaxalb.decode)
    assert (plans.workstation[0, :, 11:] == -1).all() and not plans.time[0, :, 11:].any()
    assert (plans.workstation[1] >= 0).all()


def test_rule_strings_keep_their_order_with_crews():
    lines = [CASES["u"](9, 0), CASES["u"](21, 1)]
    strings = np.asarray(jax.vmap(jaxalb.rule_strings)(jaxalb.stack(lines)))
    assert (np.sort(strings) == np.arange(strings.shape[-1])).all()
    own = strings[0, :, : lines[0].size].argsort().argsort()
    np.testing.assert_array_equal(own, jaxalb.rule_strings(lines[0]))


def test_a_step_traces_on_a_stack_made_inside_jit():
    def first_steps(key, cycle):
        lines = jaxalb.stack([jaxalb.StraightLine(BUXEY, cycle), jaxalb.random_line(key, 8)])

        algorithm = jaxalb.ga(16)
        return jax.vmap(lambda x: algorithm.step(key, algorithm.init(key, x), x)[1].best)(lines)

    assert jax.eval_shape(first_steps, jax.random.key(0), 50.0).shape == (2, 2)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: jaxalb.ULine(BUXEY, 50), "differ in the kind of line: 'straight' and 'u'"),
        (lambda: jaxalb.StraightLine(BUXEY, stations=7), "line 0 has a given cycle_time, and"),
        (lambda: jaxalb.StraightLine(BUXEY, 50, learning_rate=0.9), "line 1 has a learning_rate"),
        (lambda: jaxalb.StraightLine(BUXEY, 50, max_workers=2), "max_workers: 1 and 2"),
        (lambda: jaxalb.StraightLine(BUXEY, 50, decoder="sequence"), "the decoder"),
        (lambda: jaxalb.StraightLine(BUXEY, 50, minimize=["variance"]), "differ in minimize"),
        (lambda: line("straight", 9, 0, columns=["apart"]), "line 1 has apart labels, and line 0"),
        (lambda: jaxalb.stack([jaxalb.StraightLine(BUXEY, 50)]), "line 1: expected one line"),
        (lambda: BUXEY, "line 1: expected a line, got Tasks"),
    ],
)
def test_a_refusal_names_what_differs(other, message):
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.stack([jaxalb.StraightLine(ELEVEN, 30), other()])


def test_a_stack_needs_lines_and_vmap():
    one = jaxalb.StraightLine(ELEVEN, 30)
    for given, message in ([], "at least one line"), (one, "a list of lines"):
        with pytest.raises(jaxalb.InputError, match=message):
            jaxalb.stack(given)
    with pytest.raises(jaxalb.InputError, match="stack of lines.*vmap"):
        jaxalb.evaluate(jaxalb.stack([one, one]), [np.arange(11)])
