"""The columns about stations and operators, and what they mean on each kind of line."""

import logging
import pickle
from dataclasses import replace

import pytest

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.lines.instance.stations import Station, StationList

TABLE = """task,time,predecessors,Zone,Blocks,Equipment,Operators,Line,Option,Take rate,Tool
1,4,,front,,Hoist; jig,2,,,,T1
2,5,1,"Front, roof",rear,,,doors,NAV,40%,7.0
3,6,2,rear,FRONT,jig,0,Main,nav,0.4,-
"""
STATIONS = StationList(
    [
        Station("ST01", 2, ["hoist", "Jig"]),
        Station("ST02", 2),
        Station("Final check", 2),
        Station("DS1", 1, line="Doors", feeds="ST02"),
    ]
)


def settled(tasks, kind="multi-manned", stations=None, limited=()):
    return tasks.settle(tasks, KINDS[kind], stations, limited).rows


def placed(read, column, cells, kind="multi-manned", stations=STATIONS):
    rows = "".join(f'{n},4,{n - 1},"{cell}"\n' for n, cell in enumerate(cells, 1))
    return settled(read(f"task,time,predecessors,{column}\n{rows}"), kind, stations)


def test_with_a_list_every_column_counts_and_is_spelt_as_in_the_list(read):
    rows = settled(read(TABLE), stations=STATIONS)
    assert [task.zone for task in rows] == [("front",), ("front", "roof"), ("rear",)]
    assert [task.blocks for task in rows] == [(), ("rear",), ("front",)]
    assert [task.equipment for task in rows] == [("hoist", "Jig"), (), ("Jig",)]
    assert [task.operators for task in rows] == [2, 1, 0]
    assert [task.line for task in rows] == ["", "Doors", ""]
    assert [(task.option, task.take_rate) for task in rows[1:]] == [("NAV", 0.4)] * 2
    assert [task.labels for task in rows] == [{"Tool": "T1"}, {"Tool": "7"}, {}]
    assert not any(task.machine or task.values.keys() - {"Tool"} for task in rows)


def test_a_straight_line_reads_them_as_machine_types_and_numbers(read):
    rows = settled(read(TABLE), "straight")
    assert [task.machine for task in rows] == ["Hoist; jig", "", "jig"]
    assert [task.values["Operators"] for task in rows] == [2, 0, 0]
    assert all((t.operators, t.blocks, t.equipment, t.line) == (1, (), (), "") for t in rows)
    assert "not used: 'Zone', 'Blocks', 'Operators', 'Line', 'Tool'" in read.notes


def test_with_a_list_another_column_gives_the_machine_type(read):
    tasks = read("task,time,predecessors,equipment,machine\n1,4,,hoist,press\n2,4,1,,\n")
    assert settled(tasks, "straight")[0].machine == "hoist"
    first = settled(tasks, "straight", STATIONS)[0]
    assert (first.machine, first.equipment) == ("press", ("hoist",))


def test_a_changed_answer_gets_a_note_and_can_be_switched_off(read, caplog):
    tasks = read(TABLE)
    with caplog.at_level(logging.INFO, "jaxalb"):
        settled(tasks, "two-sided")
    for role in ("zone", "blocks", "operators", "take rate"):
        assert f"--columns '{role}=' switches that off" in caplog.text
    off = read(TABLE, columns="zone=,blocks=,operators=,take rate=,equipment=")
    for task in settled(off, "two-sided", STATIONS):
        assert (task.zone, task.blocks, task.operators, task.take_rate) == ((), (), 1, None)
        assert (task.equipment, task.machine) == ((), "")


def test_columns_names_any_header_and_warns_where_the_line_has_no_use_for_it(read):
    text = "task,time,predecessors,Crew,Gerät\n1,4,,2,hoist\n2,4,1,1,\n"
    tasks = read(text, columns="operators=Crew,equipment=Gerät")
    first = settled(tasks, stations=STATIONS)[0]
    assert (first.operators, first.equipment, first.machine) == (2, ("hoist",), "")
    with pytest.warns(InputWarning, match="operators=Crew is for two-sided and multi-manned"):
        assert settled(tasks, "u")[0].machine == "hoist"


@pytest.mark.parametrize("cell", ["1.5", "-1", "two", "31"])
def test_a_faulty_count_is_refused_only_where_it_counts(read, cell):
    tasks = read(f"task,time,predecessors,operators\n1,4,,1\n2,4,1,{cell}\n")
    assert len(settled(tasks, "straight")) == 2
    with pytest.raises(InputError, match=f"line.csv, row 3: in column 'operators', '{cell}'"):
        settled(tasks)


def test_a_column_that_holds_something_else_is_passed_over(read):
    tasks = read("task,time,predecessors,operators,take rate\n1,4,,Ann,250\n2,4,1,Bo,90\n")
    with pytest.warns(InputWarning, match="is not the (operators|take rate)"):
        rows = settled(tasks, "two-sided", limited=["take rate"])
    assert [(t.operators, t.take_rate, t.values["take rate"]) for t in rows][0] == (1, None, 250)
    with pytest.raises(InputError, match="(?s)row 2: .*'250' is not a share.*'take rate='"):
        settled(tasks, "straight")


def test_a_limited_column_is_a_rule_too(read):
    tasks = read(TABLE, value_columns=["operators"])
    first = settled(tasks, limited=["operators"])[0]
    assert (first.operators, first.values["operators"]) == (2, 2)


@pytest.mark.parametrize(
    ("header", "cell", "rate"),
    [
        ("take rate", "0,4", 0.4),
        ("Take-rate", "12,5 %", 0.125),
        ("Take rate (%)", "1", 0.01),
        ("Take rate %", "40%", 0.4),
        ("take_rate", "0", 0),
    ],
)
def test_take_rates(read, header, cell, rate):
    rows = settled(read(f"task;time;predecessors;{header}\n1;4;;\n2;4;1;{cell}\n"), "u")
    assert [task.take_rate for task in rows] == [None, rate]


def test_a_percent_format_counts_once(read):
    def as_percent(sheet):
        sheet["D3"].number_format = "0%"

    rows = [["task", "time", "predecessors", "Take rate (%)"], [1, 4], [2, 4, 1, 0.4]]
    assert read({"Tasks": rows}, change=as_percent).rows[1].take_rate == 0.4


def test_an_option_whose_rate_is_typed_once_earns_a_warning(read):
    tasks = read("task,time,predecessors,option,take rate\n1,4,,NAV,0.4\n2,4,1,NAV,\n")
    with pytest.warns(InputWarning, match="row 3: other tasks of this option have a take rate"):
        settled(tasks, "straight")


def test_no_is_no_option_but_n_may_be_a_zone(read):
    rows = settled(read("task,time,predecessors,option,zone\n1,4,,N,N\n2,4,1,Y,S\n"))
    assert [(task.option, task.zone) for task in rows] == [("", ("N",)), ("Y", ("S",))]


def test_todays_operators(read):
    rows = placed(read, "Current operator", ["A", "a / B", "B; C", "-"])
    assert [task.current_worker for task in rows] == ["A", "A / B", "B / C", ""]


def test_todays_stations_go_by_the_list_and_not_by_first_mention(read):
    rows = placed(read, "current station", ["ds1", "ST2", "final check", ""])
    assert [task.current for task in rows] == ["DS1", "ST02", "Final check", ""]
    rows = placed(read, "current station", ["ST01L", "Final check right", "2R"], "two-sided")
    assert [task.current for task in rows] == ["ST01 L", "Final check R", "ST02 R"]


def test_fixed_positions_by_name_list_range_and_number(read):
    cells = ["ST02", "st01; DS1", "ST01 to Final check", "ST02, 4", "2-3", "ST01/ST02"]
    assert [task.fixed_at or task.fixed for task in placed(read, "fixed position", cells)] == [
        ("ST02",),
        ("ST01", "DS1"),
        ("ST01", "ST02", "Final check"),
        ("ST02", "DS1"),
        (2, 3),
        ("ST01", "ST02"),
    ]


@pytest.mark.parametrize("column", ["current station", "fixed position"])
def test_an_unknown_station_is_never_taken_for_a_position(read, column):
    with pytest.raises(InputError, match=f"row 3: in column '{column}', the station 'ST03' is unk"):
        placed(read, column, ["ST01", "ST03"])
    numbered = StationList([Station("10"), Station("20"), Station("30")])
    (task,) = placed(read, column, ["20.0"], stations=numbered)
    assert (task.current or task.fixed_at[0]) == "20"
    with pytest.raises(InputError, match="the station '2' is unknown"):
        placed(read, column, ["2"], stations=numbered)


def test_what_the_caller_changes_after_reading_stays(read):
    tasks = read("task,time,predecessors,current station,equipment\n1,4,,ST01,hoist\n2,4,1,ST01,\n")
    tasks = pickle.loads(pickle.dumps(tasks))
    edited = replace(tasks.rows[0], current="ST02", machine="press")
    rows = settled(replace(tasks, rows=[edited, tasks.rows[1]]), stations=STATIONS)
    assert [(task.current, task.machine) for task in rows] == [("ST02", "press"), ("ST01", "")]


def test_zones_that_were_taken_for_tasks_earn_a_warning(read):
    text = "task,time,zone,blocks\n1,4,1,\n2,4,2,1\n3,4,3,1;2\n"
    with pytest.warns(InputWarning, match="'blocks' is read as the predecessors"):
        settled(read(text))
    assert settled(read(text, columns="blocks=blocks"))[2].blocks == ("1", "2")


def test_a_written_plans_figures_are_no_labels_of_its_tasks(read):
    tasks = read("current station,task,time,start,end,setup,Tool\n1,a,4,0,4,2,M8\n")
    assert tasks.rows[0].labels == {"Tool": "M8"}
