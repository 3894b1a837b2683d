"""What `auto` reaches with a fixed amount of work, so that a weaker search is noticed."""

import pytest

import jaxalb
from experiments import real_cases
from experiments.generated import layered, tight_cycle


def reached(problem, generations):
    """The first objective, and its bound."""
    result = jaxalb.solve(problem, generations=generations, islands=1)
    assert jaxalb.check(result) == []
    return result.front[0, 0], result.lower_bound


@pytest.mark.parametrize(("size", "stations"), [(60, 15), (80, 21), (100, 27)])
def test_a_plain_line_comes_within_a_few_thousandths_of_its_shortest_cycle(size, stations):
    tasks = layered(size, seed=size)
    line = jaxalb.StraightLine(tasks, stations=stations, minimize=["cycle_time"])
    cycle, bound = reached(line, generations=2)
    assert cycle <= 1.004 * bound


@pytest.mark.parametrize(("size", "workstations"), [(60, 14), (80, 18), (100, 22)])
def test_a_two_sided_line_is_filled_to_a_hundredth(size, workstations):
    tasks = layered(size, seed=size, sided=True)
    cycle = tight_cycle([tasks], workstations, idle=0.012)
    line = jaxalb.TwoSidedLine(tasks, cycle, minimize=["workstations"])
    assert reached(line, generations=3) == (workstations, workstations)


def test_lines_with_a_staff_come_near_the_cycles_of_long_runs():
    long_runs = {6: 1426, 12: 1339, 18: 1279}  # after 12 generations, on 52 to 96 tasks
    ratios = []
    for number, cycle in long_runs.items():
        tasks, options = real_cases.generated("staff", number)
        ratios.append(reached(jaxalb.StraightLine(tasks, **options), generations=3)[0] / cycle)
    assert sum(ratios) / len(ratios) <= 1.04
