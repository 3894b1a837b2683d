"""COMSOAL and the hybrid tabu search."""

import pytest

import jaxalb
from experiments import plain
from experiments.generated import layered, table, tight_cycle
from experiments.paper_cases import THESIS
from jaxalb.core.errors import InputWarning
from jaxalb.lines.search import beam
from jaxalb.lines.search.comsoal import RULES


@pytest.mark.parametrize("case", THESIS[:3], ids=lambda case: case.name)
def test_tabu_is_at_or_below_the_thesis(case):
    problem = jaxalb.StraightLine(
        jaxalb.example_tasks(case.name),
        jaxalb.example_tasks(case.name).cycle_time,
        stations=case.stations,
    )
    result = jaxalb.solve(problem, "tabu", generations=1, settings={"runs": 6}, islands=1)
    assert case.optimum - 1e-9 <= result.best["objectives"]["variance"] <= case.tabu + 1e-9
    assert min(filter(None, result.notes["run_variances"])) == pytest.approx(
        result.best["objectives"]["variance"]
    )


def test_tabu_keeps_given_bounds_and_takes_the_thesis_m():
    problem = jaxalb.StraightLine(jaxalb.example_tasks("eleven"))
    settings = {"runs": 2, "bounds": "1-1,3-3,1-3,1-3,1-3,1-3"}
    stations = jaxalb.solve(problem, "tabu", generations=1, settings=settings, islands=1).best[
        "workstations"
    ]
    assert [len(stations), *(len(s["tasks"]) for s in stations[:2])] == [6, 1, 3]
    with pytest.raises(jaxalb.InputError, match="give 6 ranges"):
        jaxalb.solve(problem, "tabu", settings={"bounds": "1-2,1-2"})


TIMES, BEFORE = [6, 9, 7, 8, 10, 5.5, 6.5, 9.5], [[], [], [], [0], [3], [1], [1], [1]]
FIRST_TASKS = {
    "random": {0, 1, 2},
    "longest-time": {1},
    "shortest-time": {0},
    "fewest-successors": {2},
    "most-predecessors": {0, 1, 2},  # a tie
    "longest-chain": {0},
    "positional-weight": {1},
}


def order_by_comsoal(rule, seed):
    """Each task fills a workstation, so the plan shows the order in which they were taken."""
    problem = jaxalb.StraightLine(table(TIMES, BEFORE), 10)
    run = {"generations": 1, "population": 8, "seed": seed, "islands": 1}
    result = jaxalb.solve(problem, "comsoal", settings={"rule": rule}, **run)
    return [int(station["tasks"][0]["id"]) - 1 for station in result.best["workstations"]]


@pytest.mark.parametrize("rule", RULES)
def test_comsoal_follows_its_rule(rule):
    orders = [order_by_comsoal(rule, seed) for seed in range(16)]
    assert {order[0] for order in orders} == FIRST_TASKS[rule]
    if rule == "longest-time":
        stations = plain.straight(plain.Precedence(table(TIMES, BEFORE)), TIMES, 10)
        assert orders == [[station[0] for station in stations]] * len(orders)
    if rule in ("random", "most-predecessors"):  # only the second always takes a freed task next
        always = all(order.index(3) == order.index(0) + 1 for order in orders)
        assert always == (rule == "most-predecessors")


@pytest.mark.parametrize(
    ("algorithm", "options", "said"),
    [
        ("tabu", {"minimize": ["cycle_time"]}, "minimize: tabu only evens the loads"),
        ("tabu", {"decoder": "sequence"}, "no effect on tabu"),
        ("auto", {"decoder": "sequence"}, "decoder has no effect under auto"),
    ],
)
def test_an_option_that_a_search_does_not_obey_is_named(algorithm, options, said):
    problem = jaxalb.StraightLine(jaxalb.example_tasks("eleven"), **options)
    settings = {"runs": 2} if algorithm == "tabu" else {}
    with pytest.warns(InputWarning, match=said):
        result = jaxalb.solve(problem, algorithm, generations=1, settings=settings, islands=1)
    assert jaxalb.check(result) == []


@pytest.mark.parametrize("population", [20, 256])
def test_a_population_sets_the_width_of_every_generation_of_auto(population, monkeypatch):
    widths, start_pass = [], beam.Pass

    def noting_the_width(*arguments):
        started = start_pass(*arguments)
        widths.append(started.width)
        return started

    monkeypatch.setattr(beam, "Pass", noting_the_width)
    tasks = layered(60, 0, sided=True)
    problem = jaxalb.TwoSidedLine(
        tasks, tight_cycle([tasks], 14, 0)
    )  # so that the count stays open
    result = jaxalb.solve(problem, population=population, generations=2, islands=1)
    assert result.run["population"] == max(widths) == population
    assert widths.count(population) >= 2


def test_tabu_fills_every_workstation_beside_one_very_long_task():
    problem = jaxalb.StraightLine(
        table([1] * 9 + [1000], [[]] + [[t] for t in range(9)]), stations=5
    )
    result = jaxalb.solve(problem, "tabu", generations=1, settings={"runs": 1}, islands=1)
    assert len(result.best["workstations"]) == 5
