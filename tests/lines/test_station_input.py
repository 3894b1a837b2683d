"""What a line with stations, teams and set-ups refuses, warns of, and makes of its input."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import jaxalb
from experiments.generated_stations import FEATURES, planted_line
from jaxalb import InputError, StraightLine, Task, Tasks, TwoSidedLine, ULine
from jaxalb.core.errors import InputWarning
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.stations import Station, StationList
from jaxalb.lines.problems import MultiMannedLine
from jaxalb.lines.verify.checker import check_solution
from jaxalb.run.result import Result

STATIONS = [
    Station("S1", 1, ["press"], row=2),
    Station("S2", 2, row=3),
    Station("S3", 2, ["hoist"], row=4),
    Station("D1", 1, line="doors", feeds="S2", row=5),
    Station("C1", 1, line="seats", feeds="S2", row=6),
]
WALK = SetupMatrix("Zone", {("front", "rear"): 2, ("rear", "front"): 3}, source="walk.csv")


def table(a=None, b=None, c=None, **more):
    """The chain a, b and the free task c, in rows 2 to 4, with these fields."""
    rows = [Task("a", [3], row=2), Task("b", [4], ["a"], row=3), Task("c", [2], row=4)]
    fields = a or {}, b or {}, c or {}
    return Tasks(
        [replace(x, **own) for x, own in zip(rows, fields, strict=True)], source="t", **more
    )


def plan(position, team, order=(0, 1, 2)):
    zeros = np.zeros(3, int)
    return Plans(np.array(position), zeros, zeros > 0, np.array(order), team=np.array(team))


def starts(solution):
    entries = [entry for station in solution["workstations"] for entry in station["tasks"]]
    return {entry["id"]: entry["start"] for entry in [*entries, *solution["unattended"]]}


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ({}, {"current": "S9"}, "row 3: task 'b' is at the unknown station 'S9' today"),
        ({}, {"current": "6"}, "row 3: task 'b' is at the unknown station '6' today"),
        ({}, {"fixed_at": ["S9"]}, "row 3: task 'b' is fixed to the unknown station 'S9'"),
        ({}, {"fixed": (6, 7)}, "row 3: task 'b' is fixed to none of the 5 stations"),
        ({}, {"line": "roof"}, "row 3: task 'b' is on the unknown line 'roof'"),
        ({}, {"equipment": ["oven"]}, "row 3: task 'b' needs the equipment 'oven', which no"),
        (
            {},
            {"operators": 3},
            "row 3: task 'b' needs 3 operators, but no station holds more than 2",
        ),
        ({}, {"operators": -1}, "row 3: task 'b' needs a whole number of operators from 0"),
        ({}, {"take_rate": 40}, "row 3: the take rate of task 'b' must be from 0 to 1"),
        ({}, {"zone": ["roof"]}, "row 3: task 'b' has the zone 'roof', which the set-ups of walk"),
        (
            {},
            {"operators": 2, "equipment": ["press"]},
            "row 3: task 'b' has no station: none is on the main line and has the equipment "
            "'press' and holds 2 operators",
        ),
        (
            {"equipment": ["hoist"]},
            {"fixed_at": ["s2"]},
            "row 3: task 'b' has no station: it can be no later than 'S2', but follows task 'a', "
            "which can be no earlier than 'S3'",
        ),
        ({"line": "doors"}, {"equipment": ["press"]}, "row 3: task 'b' has no station: it can be"),
        ({"fixed_at": ["S2"]}, {"line": "doors"}, "row 3: task 'b' has no station: it can be"),
        ({"line": "doors"}, {"line": "seats"}, "row 3: task 'b' on the feeder 'seats' follows"),
        (
            {"together": "x", "line": "doors"},
            {"together": "x"},
            "row 2: tasks 'a', 'b' must share a station (together 'x'), but none can take them all",
        ),
    ],
)
def test_a_task_that_no_station_can_take_is_named_with_its_row(a, b, message):
    with pytest.raises(InputError, match=re.escape(f"t, {message}")):
        tasks = table({"zone": ["front"]} | a, b, {"zone": ["rear"]})
        MultiMannedLine(tasks, 9, station_list=STATIONS, setups=WALK)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"feeds": ""}, "the feeder 'doors' feeds nothing"),
        ({"feeds": "S9"}, "station 'D1' feeds the unknown station 'S9'"),
        ({"feeds": "D1"}, "station 'D1' feeds 'D1', which is not on the main line"),
        ({"line": ""}, "station 'D1' feeds 'S2', but has no feeder's `line`"),
        ({"name": "S1"}, "station 'S1' is listed twice"),
        ({"max_operators": 0}, "the most operators of station 'D1' must be a whole number from 1"),
    ],
)
def test_a_faulty_station_is_named_with_its_row(change, message):
    with pytest.raises(InputError, match=re.escape(f"list.csv, row 5: {message}")):
        StationList([*STATIONS[:3], replace(STATIONS[3], **change)], "list.csv")


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (ULine, {"station_list": ["S1"]}, "station list .* not for --line u"),
        (ULine, {"setups": WALK}, "set-ups .* not for --line u"),
        (StraightLine, {"max_operators": 2}, "--max-operators .* not for --line straight"),
        (StraightLine, {"setups": WALK, "learning_rate": 0.8}, "--learning-rate .* set-ups"),
        (TwoSidedLine, {"learning_rate": 0.8}, "--learning-rate .* columns zone"),
        (TwoSidedLine, {"workstations": 2}, "--workstations is not for --line two-sided"),
        (MultiMannedLine, {}, "needs the most operators at a station"),
        (MultiMannedLine, {"max_operators": 2, "max_workers": 2}, "--max-workers .* multi-manned"),
        (StraightLine, {"station_list": ["S1"], "stations": 2}, "2 stations .* lists only 1"),
        (StraightLine, {"station_list": [{"nmae": "S1"}]}, "a station is a jaxalb.Station"),
        (StraightLine, {"changeover": {"tool": 3}}, "the column 'tool', which t lacks"),
        (StraightLine, {"changeover": {"zone": -1}}, "changeover of zone must be from 0"),
        (
            StraightLine,
            {"setups": {("a", "b"): 1}},
            "setups must be a file or a jaxalb.SetupMatrix",
        ),
        (
            StraightLine,
            {"setups": SetupMatrix("zone", {("front", "rear"): 2})},
            "the set-up from 'rear' to 'front' is missing",
        ),
        (
            StraightLine,
            {"setups": SetupMatrix("task", {("a", "z"): 2}, complete=False)},
            "the set-ups name the unknown task 'z'",
        ),
    ],
)
def test_a_keyword_that_cannot_be_kept_is_refused(kind, options, message):
    with pytest.raises(InputError, match=message):
        kind(table({"zone": ["front"]}, {"zone": ["rear"]}), 9, **options)


@pytest.mark.parametrize(
    ("kind", "fields", "options", "message"),
    [
        (StraightLine, {"operators": 2}, {}, "operators column has no effect on a straight line"),
        (TwoSidedLine, {"line": "doors"}, {}, "line column has no effect without a station list"),
        (StraightLine, {}, {"station_list": STATIONS}, "'max operators' has no effect"),
        (
            StraightLine,
            {"zone": ["rear"]},
            {"setups": WALK},
            "every set-up between these tasks is 0",
        ),
        (
            TwoSidedLine,
            {"blocks": ["rear"]},
            {},
            "row 2: task 'a' blocks the zone 'rear', which no",
        ),
        (TwoSidedLine, {"zone": ["LH", "lh"]}, {}, "row 2: 'lh' and 'LH' count as two zones"),
    ],
)
def test_what_sets_no_rule_is_warned_of(kind, fields, options, message):
    with pytest.warns(InputWarning, match=message):
        kind(table(fields), 9, **options)


def test_columns_that_a_line_has_no_use_for_leave_older_checkpoints_fitting():
    filled = table({"zone": ["rear"], "labels": {"tool": "x"}, "option": "NAV"})
    assert StraightLine(table(), 9).describe() in StraightLine(filled, 9).earlier_descriptions()


def test_sources_add_up_but_the_files_own_count_once():
    zones = (
        {"zone": ["front"], "labels": {"Tool": "x"}},
        {"zone": ["rear"], "labels": {"Tool": "y"}},
    )
    tasks = table(*zones, setups=[WALK], changeovers={"Tool": 9})
    by_task = SetupMatrix("task", {("a", "b"): 0.25}, {("b", "a"): 0.5}, complete=False)
    line = StraightLine(tasks, 20, setups=[WALK, by_task], changeover={"tool": 1})
    solution, faults = line.write(plan([1, 1, 2], [1, 1, 1]))
    assert not faults
    assert [entry["setup"] for entry in solution["workstations"][0]["tasks"]] == [3.25, 4.5]
    assert solution["workstations"][0]["load"] == 3 + 3.25 + 4 + 4.5
    ticks, scale = line.instance.setup_ticks, line.instance.ticks.scale
    a, b, _ = ticks.class_of
    assert (ticks.forward_up[a, b], ticks.backward_down[b, a]) == (3.25 * scale, 4.5 * scale)


def test_a_set_up_that_stands_for_never_leaves_the_times_exact():
    never = SetupMatrix("task", {("a", "b"): 1e9}, complete=False)
    instance = StraightLine(table({"times": [3.001]}), 9, setups=never).instance
    assert np.array_equal(instance.ticks.up, instance.ticks.down)
    assert instance.setup_ticks.forward_down.max() > instance.ticks.cycle


def test_the_way_back_delays_an_operators_first_task():
    """The second operator waits for `a`, so starts `c` late enough to be back for it."""
    tasks = table({"times": [5]}, {"zone": ["rear"]}, {"zone": ["front"], "times": [1]})
    late = plan([1, 1, 1], [1, 2, 2], order=[2, 0, 1])
    line = MultiMannedLine(tasks, 10, max_operators=2, setups=WALK)
    solution, faults = line.write(late)
    assert (starts(solution), faults) == ({"a": 0, "c": 2, "b": 5}, [])
    solution["workstations"][1]["tasks"][0]["start"] = 0
    assert (
        "B at station 1 needs 12 with set-ups and waiting,"
        in check_solution(line.describe(), solution)[0]
    )
    shortest = MultiMannedLine(tasks, stations=1, max_operators=2, setups=WALK).write(late)[0]
    assert shortest["cycle_time"] == 1 + 2 + 4 + 3


@pytest.mark.parametrize(
    ("a", "c", "fault"),
    [
        ({"zone": ["x"]}, {"zone": ["x", "y"]}, "both take the zone 'x'"),
        ({"zone": ["x"]}, {"blocks": ["x"]}, "both take the zone 'x'"),
        ({"equipment": ["hoist"]}, {"equipment": ["hoist"]}, "both take the equipment 'hoist'"),
        ({"blocks": ["x"]}, {"blocks": ["x"]}, None),
        ({"zone": ["x"]}, {"zone": ["x"], "times": [0]}, None),
    ],
)
def test_tasks_that_hinder_each_other_may_not_overlap(a, c, fault):
    line = MultiMannedLine(table(a, {"zone": ["x"]}, c), 9, station_list=STATIONS)
    solution, faults = line.write(plan([3, 3, 3], [1, 1, 2], order=[0, 2, 1]))
    assert (starts(solution)["c"], faults) == (3 if fault else 0, [])
    solution["workstations"][1]["tasks"][0]["start"] = 1
    faults = check_solution(line.describe(), solution)
    assert faults == ([f"task 'a', task 'c' overlap in time, and {fault}"] if fault else [])


def test_todays_plan_keeps_its_teams_and_names_the_tasks_that_have_none():
    lift = {"current": "s2", "current_worker": "Bo; Ann", "operators": 2}
    tasks = table(lift, {"equipment": ["hoist"]}, {"current": "S2", "current_worker": "Ann"})
    today = MultiMannedLine(tasks, 4, station_list=STATIONS).notes()["today"]
    assert [
        (station["station"], station["operator"], [entry["id"] for entry in station["tasks"]])
        for station in today["workstations"]
    ] == [("S2", "Bo", ["a"]), ("S2", "Ann", ["a", "c"])]
    assert today["unplaced"] == [{"id": "b"}]
    assert today["faults"] == ["operator Ann at station S2 ends at 5, beyond the cycle time 4"]


@pytest.mark.parametrize("kind", FEATURES)
def test_a_planted_plan_with_every_feature_is_valid(kind):
    line, planted, operators, _ = planted_line(kind, FEATURES[kind])
    solution, faults = line.write(planted)
    assert (len(solution["workstations"]), faults) == (operators, [])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"station_list": [{"name": "S1", "line": "x", "feeds": "S9"}, {"name": "S2"}]}, "'S9'"),
        ({"station_list": [{"name": "S1"}]}, "unknown station 'S2' today"),
        ({"setups": [{"column": "task", "forward": {"a": {"b": -1}}}]}, "must be a finite number"),
        ({"kind": "u"}, "not for a u line"),
        ({"learning_rate": 0.8}, "cannot be combined with a learning rate"),
    ],
)
def test_a_result_with_unsound_stations_is_refused(change, message, tmp_path):
    line = MultiMannedLine(table({"current": "S2"}), 9, station_list=STATIONS)
    document = Result(line.describe() | change, {}, {}, None, [line.write(line.today)[0]]).to_dict()
    (tmp_path / "result.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        jaxalb.read_result(tmp_path / "result.json")
