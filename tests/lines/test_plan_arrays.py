"""`decode`, `encode` and `rule_strings` on lines.

Compiling takes most of the time, so a few lines stand for all, unless JAXALB_ALL_FEATURES is set.
"""

import copy
import json
import os
import warnings

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxalb
from jaxalb.core.errors import InputWarning
from jaxalb.lines.search.comsoal import RULES
from tests.lines.featured_lines import FEATURES, featured_line
from tests.small_lines import random_tasks

SOME = "straight", "parallel-u", "two-sided, learning, peak", "stations on a u", "staff in crews"
NAMES = list(FEATURES) if os.environ.get("JAXALB_ALL_FEATURES") else SOME
NEAREST_ONLY = "stations and cycle", "learning", "learning on stations"  # as the manual says


def strings(problem, count=8):
    return np.random.default_rng(0).random((count, problem.size)).argsort()


def places(solution):
    """Each task's index of a workstation, that workstation, and its entry there."""
    return {
        (entry.get("line", 1), entry["id"]): (index, station, entry)
        for index, station in enumerate(solution["workstations"])
        for entry in station["tasks"]
    }


@pytest.mark.parametrize("name", NAMES)
def test_the_arrays_say_what_the_solution_says(name):
    line = featured_line(name)
    decoded = jax.device_get(jaxalb.decode(line, strings(line)))
    tables = enumerate(line.describe()["lines"], 1)
    keys = [(number, task["id"]) for number, table in tables for task in table["tasks"]]
    for row, plan in enumerate(line.plans(strings(line))):
        solution, arrays = line.write(plan)[0], jax.tree.map(lambda x, row=row: x[row], decoded)
        indices, stations, entries = zip(*map(places(solution).get, keys), strict=True)
        loads = [station["load"] for station in solution["workstations"]]
        assert arrays.workstations == len(loads)
        assert arrays.workstation.tolist() == list(indices)
        assert arrays.position.tolist() == [station["position"] - 1 for station in stations]
        np.testing.assert_allclose(arrays.start, [x["start"] for x in entries], atol=1e-4)
        np.testing.assert_allclose(arrays.time, [x["time"] for x in entries], atol=1e-4)
        np.testing.assert_allclose(arrays.load, loads + [0] * (12 - len(loads)), atol=1e-4)
        sides = ["LR".index(x["side"]) for x in stations if "side" in x]
        legs = [("front", "back").index(x["leg"]) for x in entries if "leg" in x]
        assert (sides or None, legs or None) == jax.tree.map(np.ndarray.tolist, arrays[6:])


def test_traced_copies_decode_and_have_their_own_rule_strings():
    line = featured_line("straight")
    times = np.array(
        [[x.times[0] for x in featured_line("straight", s).instance.tasks] for s in (1, 2)]
    )

    def longest_first(times):
        changed = line.with_values(times=times)
        rules = jaxalb.rule_strings(changed)
        return rules, jaxalb.decode(changed, rules)

    rules, plans = jax.jit(jax.vmap(longest_first))(jnp.array(times))
    for row, seed in enumerate((1, 2)):
        original = featured_line("straight", seed)
        np.testing.assert_array_equal(rules[row], jaxalb.rule_strings(original))
        for traced, plain in zip(plans[:6], jaxalb.decode(original, rules[row]), strict=False):
            np.testing.assert_allclose(traced[row], plain, atol=1e-4)


@pytest.mark.parametrize("kind", [jaxalb.StraightLine, jaxalb.ULine])
def test_rule_strings_rank_as_the_rules_do(kind):
    line = kind(random_tasks(np.random.default_rng(3), 40, density=0.1), 20)
    times = np.array([task.times[0] for task in line.instance.tasks])
    rules = [
        RULES["positional-weight"],
        RULES["longest-time"],
        lambda graph, _: graph.ancestors.sum(0),
        lambda graph, _: np.array([len(tasks) for tasks in graph.successors]),
        *(
            RULES[x]
            for x in ("longest-chain", "shortest-time", "fewest-successors", "most-predecessors")
        ),
    ]
    for rule, string in zip(rules, np.asarray(jaxalb.rule_strings(line)), strict=True):
        wants = np.max([rule(graph, times) for graph in line.instance.directions], 0)
        assert np.argsort(-string).tolist() == np.argsort(-wants, kind="stable").tolist()


def test_rule_strings_are_permutations_where_they_also_choose_crews():
    line = featured_line("staff in crews")
    assert (np.sort(jaxalb.rule_strings(line)) == np.arange(line.size)).all()


@pytest.mark.parametrize("name", NAMES)
def test_the_string_of_a_plan_is_no_worse_on_the_first_objective(name):
    for seed in range(3):
        line = featured_line(name, seed)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "decoder has no effect", InputWarning)
            result = jaxalb.solve(line, generations=1, islands=1)
        again = jaxalb.to_result(line, [jaxalb.encode(line, result.best)])
        assert name in NEAREST_ONLY or again.front[0, 0] <= result.front[0, 0] + 1e-9


def test_a_plan_that_a_string_gave_comes_back_itself(tmp_path):
    line = featured_line("straight")
    for string in strings(line):
        jaxalb.write_result(result := jaxalb.to_result(line, [string]), tmp_path / "plan.json")
        stored = json.loads((tmp_path / "plan.json").read_text())["solutions"][0]
        bare = {"workstations": stored["workstations"]}
        for given in (stored, bare, jaxalb.read_result(tmp_path / "plan.json")):
            assert jaxalb.to_result(line, [jaxalb.encode(line, given)]).best == result.best


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x["workstations"].pop(), "of this line has no workstation"),
        (lambda x: x["workstations"][0]["tasks"].append({"id": "x"}), "'x' is not a task"),
        (lambda x: x["workstations"][0]["tasks"].extend(x["workstations"][1]["tasks"]), "twice"),
        (lambda x: x["workstations"][0].update(position=0), "position must be a whole number"),
        (lambda x: x["workstations"][0].pop("tasks"), "expected a line's plan"),
        (lambda x: x.update(workstations=3), "expected a line's plan"),
        (lambda x: x.update(solutions=[]), "got a whole result file"),
        (lambda x: x["objectives"].update(workstations="few"), "must be a finite number"),
    ],
)
def test_encode_refuses_what_is_no_plan_of_the_line(spoil, message):
    line = featured_line("straight")
    solution = copy.deepcopy(jaxalb.to_result(line, strings(line)).best)
    spoil(solution)
    with pytest.raises(jaxalb.InputError, match=message):
        jaxalb.encode(line, solution)


def test_a_custom_problem_has_strings_alone():
    problem = jaxalb.custom_problem(lambda order: order[0], 3)
    assert jaxalb.encode(problem, {"string": [2, 0, 1]}).tolist() == [2, 0, 1]
    for call, message in (
        (lambda: jaxalb.decode(problem, [[0, 1, 2]]), "has no plans"),
        (lambda: jaxalb.rule_strings(problem), "has no priority rules"),
        (lambda: jaxalb.encode(problem, {"string": [0, 0, 1]}), "no permutation"),
        (lambda: jaxalb.encode(problem, "plan.json"), "got str"),
    ):
        with pytest.raises(jaxalb.InputError, match=message):
            call()
