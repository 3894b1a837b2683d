"""What a plan asks of each piece, and the orders, counts and rules that make a day."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import jaxalb
from jaxalb.core.errors import InputError, InputWarning
from jaxalb.sequencing.verify.day import Day
from tests.sequencing.days import small_orders, small_plan

PLAN = small_plan(0)
RELEASED = Path(__file__).parents[1] / "released" / "results"
WANTED = [("X1", "A", ["NAV", "FRG"]), ("X2", "B", []), ("X2", "B", []), ("X3", "C", ["FRG"])]
CARS = "5 2 2\n1 2\n2 3\n0 2 1 0\n1 3 0 1\n"


def work_of(day):
    """By workstation and piece, on which the arrays and the checker must agree."""
    checked = np.array(Day(day.describe()).work)
    assert day._host.instance.arrays.surplus.T + day.describe()["cycle_time"] == pytest.approx(
        checked
    )
    return checked


def pieces_of(day):
    return [tuple(piece.values()) for piece in day.describe()["pieces"]]


@pytest.mark.parametrize(
    "name", ["average", "learning", "peak", "rebalancing", "stations", "two-sided", "u", "waiting"]
)
def test_a_released_plan_gives_each_model_its_load(name):
    plan = jaxalb.read_result(RELEASED / f"{name}.json")
    day = jaxalb.Sequencing(plan, count=20)
    for station, work in zip(plan.best["workstations"], work_of(day), strict=True):
        loads = station.get("model_loads", {})
        assert work == pytest.approx([loads.get(x[1], station["load"]) for x in pieces_of(day)])


def test_set_ups_workers_and_people_count(tmp_path):
    (tasks := tmp_path / "tasks.csv").write_text(
        "task,time A,time B,predecessors,tool,option,take rate\n1,10,30,,x,,\n2,8,8,1,y,NAV,50%\n"
    )
    staff = {"Ann": {"1": 20, "2": 8}, "Bo": {"1": 40, "2": 16}}
    orders = [{"model": "A"}, {"model": "B", "options": "NAV"}]

    def work(cycle_time, **keywords):
        line = jaxalb.StraightLine(jaxalb.read_tasks(tasks), cycle_time, **keywords)
        plan = jaxalb.solve(line, generations=2, islands=1)
        return work_of(jaxalb.Sequencing(plan, orders)).tolist()

    assert work(30, changeover={"tool": 2}) == [[10 + 4, 38 + 4]]
    assert work(12, max_workers=2) == [[10 / 2, 38 / 2]]
    assert work(16, max_workers=2, staff=staff) == [pytest.approx([10 * 2 / 3, 38 * 2 / 3])]


def test_a_team_task_counts_for_each_operator():
    tasks = jaxalb.Tasks(
        (jaxalb.Task("lift", (5.0,), operators=2), jaxalb.Task("cure", (4.0,), operators=0))
    )
    plan = jaxalb.solve(jaxalb.MultiMannedLine(tasks, 9, max_operators=2), generations=1, islands=1)
    day = jaxalb.Sequencing(plan, count=1)
    assert (work_of(day).tolist(), day.describe()["workstations"]) == ([[5], [5]], ["1A", "1B"])


def test_a_count_follows_the_mix_and_the_take_rates():
    day = jaxalb.Sequencing(small_plan(0, mix={"A": 5, "B": 3, "C": 2}), count=50)
    assert Counter(name for name, *_ in pieces_of(day)) == {"A": 25, "B": 15, "C": 10}
    with_nav = Counter(model for _, model, options in pieces_of(day) if "NAV" in options)
    assert with_nav == {"A": 10, "B": 6, "C": 4}
    level = "".join(pieces_of(day)[i][0] for i in day.notes()["level"]["string"])
    assert all(Counter(level[i : i + 10]) == {"A": 5, "B": 3, "C": 2} for i in range(0, 50, 10))


def test_a_take_rate_without_an_option_counts_at_its_average():
    tasks = jaxalb.Tasks((jaxalb.Task("1", (8.0,), take_rate=0.25),))
    plan = jaxalb.to_result(jaxalb.StraightLine(tasks, 8), [[0]])
    with pytest.warns(InputWarning, match="task 1: a take rate but no option"):
        assert work_of(jaxalb.Sequencing(plan, [{"order": "a"}])).tolist() == [[2]]
    assert sorted(work_of(jaxalb.Sequencing(plan, count=4))[0]) == [0, 0, 0, 8]


@pytest.mark.parametrize(
    "text",
    [
        "order,model,options,quantity\nX1,A,NAV;FRG,1\nX2,B,,2\nX3,C,FRG,\nX4,C,,0",
        'Monday\n\nOrder no.;Variant;Qty;Option codes\nX1;a;1;"nav, frg"\nX2;B;2,0;-\nX3;C;1;FRG',
        "order\tmodel\tNAV\tFRG\tquantity\nX1\tA\tx\tyes\t1\nX2\tB\t0\t\t2\nX3\tC\tno\t1\t1\nTotal\t\t\t\t4",
        "order,quantity,model,options\nX1,1,A,NAV,FRG\nX2,2,B,\nX3,1,C,FRG",
        "Chassis,Body,Option 1,Option 2,Pieces\nX1,A,NAV,FRG,1\nX2,B,,,2\nX3,C,FRG,,1",
    ],
)
def test_orders_in_their_forms(tmp_path, text):
    (path := tmp_path / "orders.csv").write_text(text)
    assert pieces_of(jaxalb.Sequencing(PLAN, path)) == WANTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("order,model\nX1,A\n\nX2,Z", "row 4: order 'X2' has the unknown model 'Z'; known: A, B"),
        ("order,model,options\nX1,A,NAV;TV", "row 2: order 'X1' has the unknown option 'TV'"),
        ("order,model,NAV,TV\nX1,A,x,\nX2,A,,x", "row 3: order 'X2' has the unknown option 'TV'"),
        ("order,model\nX1,", "row 2: order 'X1' has no model"),
        ("order,model,quantity\nX1,A,1.5", "row 2: the quantity must be a whole number"),
        ("order,model,quantity\nX1,A,1e9", "they hold 1,000,000,000 pieces"),
        ("order,model,NAV\nX1,A,maybe", "row 2: 'NAV' must be yes or no"),
        ("order,colour\nX1,red", "row 1: no column is headed 'model'"),
        ("order,model", "no order stands below"),
        ("1,2\n3,4", "no header was found"),
    ],
)
def test_bad_orders_are_named_with_their_row(tmp_path, text, message):
    (path := tmp_path / "orders.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        jaxalb.Sequencing(PLAN, path)


def test_a_rule_may_bring_an_option_that_no_task_has():
    orders = [{"model": "A", "options": ["Red"], "quantity": 3}, {"model": "B", "options": ["NAV"]}]
    result = jaxalb.solve(jaxalb.Sequencing(PLAN, orders, rule="Red=1/2"))
    assert result.best["objectives"]["spacing"] == 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "either the day's orders"),
        ({"count": 3, "orders": small_orders(0, 3)}, "either the day's orders"),
        ({"count": 0}, "count must be"),
        ({"count": 3, "drift": -1}, "drift"),
        ({"count": 3, "solution": 1}, "solution must be at most 0"),
        ({"count": 3, "rule": "NAV"}, "expected OPTION=p/q"),
        ({"count": 3, "rule": "NAV=3/1"}, "is no rule"),
        ({"count": 3, "rule": "TV=1/2"}, "'TV' is no option or model"),
        ({"orders": [{"modell": "A"}]}, r"orders\[0\] has no setting 'modell'"),
    ],
)
def test_bad_keywords(keywords, message):
    with pytest.raises(InputError, match=message):
        jaxalb.Sequencing(PLAN, **keywords)


@pytest.mark.parametrize(("name", "message"), [("parallel", "one product"), ("plant", "of a line")])
def test_other_results_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        jaxalb.Sequencing(RELEASED / f"{name}.json", count=3)


def test_cars(tmp_path):
    (path := tmp_path / "cars.txt").write_text(CARS)
    result = jaxalb.solve(jaxalb.Sequencing(path))
    assert Counter(result.best["sequence"]) == {"0": 2, "1": 3}
    assert (result.best["objectives"]["spacing"], result.notes["as_given"]["objectives"]) == (
        0,
        {"spacing": 2, "overload": 0},
    )
    with pytest.raises(InputError, match=r"drift .* does not combine with a car sequencing file"):
        jaxalb.Sequencing(path, drift=0.1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5 2 2", "6 2 2", "row 1: it states 6 cars, but the classes hold 5"),
        ("5 2 2", "5 2 3", "row 1: it states 3 classes"),
        ("0 2 1 0", "0 2 1", "row 4: expected 4 whole numbers"),
        ("1 3 0 1", "1 3 0 2", "row 5: an option is 0 or 1"),
        ("\n2 3\n", "\n0 3\n", "row 3: option 1 has the rule 1/0"),
    ],
)
def test_bad_cars(tmp_path, old, new, message):
    (path := tmp_path / "cars.txt").write_text(CARS.replace(old, new))
    with pytest.raises(InputError, match=message):
        jaxalb.Sequencing(path)
