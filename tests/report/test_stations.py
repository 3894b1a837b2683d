"""What the outputs show of stations, operators, set-ups and options; and that they read back."""

import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from rich.console import Console

import jaxalb
from jaxalb import Result, Task, Tasks, figures, read_tasks, write_plan
from jaxalb.io.tables.workbook import read_sheets
from jaxalb.lines.instance.setups import SetupMatrix
from jaxalb.lines.instance.stations import Station, StationList
from jaxalb.lines.problems import LINE_CLASSES
from jaxalb.planner.draft import Draft
from jaxalb.planner.lines import family as planner
from jaxalb.report.lines import timeline
from jaxalb.report.lines.station_views import station_views
from jaxalb.report.lines.stations import StationPlan
from jaxalb.report.lines.table import line_table
from jaxalb.report.page import report_html
from jaxalb.report.wording import short_number
from tests.commands import run
from tests.report.test_page import Page


def printed(result):
    console = Console(file=io.StringIO(), width=200)
    console.print(line_table(result))
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()]


def test_four_digits():
    shown = [short_number(x) for x in (12.34567, 0.000123456, 999.96, 1440.4, 123456.7, 0)]
    assert shown == ["12.35", "0.0001235", "1,000", "1,440", "123,457", "0"]


def van():
    """A line with every feature, in a plan that was worked out by hand."""

    def task(name, time, before, station, worker, **more):
        return Task(name, [time], before, current=station, current_worker=worker, **more)

    rows = [
        task("load", 10, [], "Trim", "A", zone=["left"], description="Load body"),
        task("lamp", 20, ["load"], "Trim", "B", zone=["right"], option="LED", take_rate=0.5),
        task("glue", 10, ["lamp"], "Trim", "A / B", zone=["front"], operators=2),
        task("cure", 15, ["glue"], "Trim", "", operators=0),
        task("glass", 30, [], "Bench", "A", line="doors"),
        task("hang", 25, ["cure", "glass"], "Final", "A", equipment=["hoist"], fixed_at=["Final"]),
    ]
    stations = [
        Station("Trim", 2),
        Station("Spare", 2),
        Station("Final", 1, ["hoist"]),
        Station("Bench", 1, line="doors", feeds="Final"),
    ]
    times = {("left", "right"): 6, ("left", "front"): 3, ("right", "front"): 4}
    walks = SetupMatrix("zone", times | {(b, a): time for (a, b), time in times.items()})
    return Tasks(rows, unit="s", station_list=StationList(stations), setups=[walks])


def as_today(line):
    """A result whose one plan is today's line, so that no search is needed."""
    today = line.notes()["today"]
    assert not today.get("faults")
    result = Result(line.describe(), {}, {}, None, [today], {"today": today})
    assert jaxalb.check(result) == []
    return result


@pytest.fixture(scope="module")
def result():
    return as_today(jaxalb.MultiMannedLine(van(), 50))


def test_the_terminal_names_stations_and_operators(result):
    lines = printed(result)
    assert "Trim A load@0 Load body (10) 20 6 52.0%" in lines
    assert "Trim B lamp@10 (10) [LED 50%] 20 8 56.0%" in lines
    assert {"glue@24 (10) [with A]", "glue@24 (10) [with B]", "cure@34 (15)"} <= set(lines)
    assert {"Trim unattended:", "Spare (empty)", "feeder doors (Bench) feeds Final"} <= set(lines)
    assert {"set-ups: 14 in all, 12.8% of the load", "operators: 4"} <= set(lines)
    assert not any("workstation" in line.lower() for line in lines)


def test_a_timeline_has_work_set_ups_waiting_and_the_way_back(result):
    plan = StationPlan(result, result.best)
    first, _, unattended = (
        [span[:3] for span in row.spans] for row in timeline.rows(plan, plan.stations[0])
    )
    assert first == [
        *(("work", 0, 10), ("set-up", 10, 3), ("waiting", 13, 11)),
        *(("work", 24, 10), ("way back", 34, 3)),
    ]
    assert unattended == [("work", 34, 15)]


def test_a_way_back_goes_on_into_the_next_cycle():
    tasks = van()
    tasks = replace(
        tasks, rows=[replace(x, times=[1]) if x.id == "cure" else x for x in tasks.rows]
    )
    result = as_today(jaxalb.MultiMannedLine(tasks, 37))
    plan = StationPlan(result, result.best)
    spans = [span[:3] for span in timeline.spans(plan, plan.workstations[1])]
    assert spans[:2] == [("way back", 0, 1), ("waiting", 1, 9)]
    assert spans[-1] == ("way back", 34, 3)


def test_the_report_has_a_gantt_chart_for_each_station_in_use(result):
    html = report_html(result)
    page = Page(html)
    charts = [x for x in page.values("aria-label") if x.startswith("Gantt")]
    assert charts == [f"Gantt chart of station {name}" for name in ("Trim", "Final", "Bench")]
    assert {"Spare", "empty", "doors, feeds Final", "LED", "Unattended"} <= set(page.texts)
    assert "glue: 24 to 34; with B; front" in page.texts
    assert '<svg x="48.000%" y="2" width="20.000%"' in html


def test_many_short_tasks_are_cut_into_bands_that_lose_none():
    rows = [Task(f"t{i}", [1], current="1", current_worker="A") for i in range(80)]
    result = as_today(jaxalb.MultiMannedLine(Tasks(rows), 80, max_operators=2))
    (view,) = station_views(StationPlan(result, result.best))
    assert len(view.bands) > 1
    assert sum(bar.width for bar in view.bars) == pytest.approx(len(view.bands))
    assert {bar.tip.split(":")[0] for bar in view.bars} == {task.id for task in rows}
    assert len({bar.name for bar in view.bars}) > 75


@pytest.mark.parametrize("time, operators", [(0, 1), (0, 0), (5, 0)])
def test_a_station_without_work_or_without_an_operator_is_shown(time, operators, tmp_path):
    rows = [Task("a", [time], operators=operators, current="1"), Task("b", [3], ["a"], current="2")]
    result = as_today(jaxalb.MultiMannedLine(Tasks(rows), 9, max_operators=2))
    assert any(line.startswith("1") and "a@0" in line for line in printed(result))
    assert Page(report_html(result)).values("data-station") == ["1", "2"]
    write_plan(result, tmp_path / "plan.xlsx")
    assert [task.current for task in read_tasks(tmp_path / "plan.xlsx").rows] == ["1", "2"]


def test_what_a_result_leaves_out_is_worked_out(result):
    bare = json.loads(json.dumps(result.best))
    for operator in bare["workstations"]:
        del operator["operator"], operator["load"]
        operator["tasks"] = [{"id": x["id"], "start": x["start"]} for x in operator["tasks"]]
    assert printed(replace(result, solutions=[bare])) == printed(result)


def test_one_operator_a_station_needs_no_kind_of_line(capsys):
    flags = ["--example", "eleven", "--max-operators", 1, "--generations", 1]
    code, out, _ = run(capsys, "balance", *flags)
    assert code == 0 and "at most 1 operator a station" in " ".join(out.split())


def test_users_text_stays_text(result, tmp_path):
    names = {
        "Trim": '"><script>',
        "doors": "$x^$",
        "left": "<b>",
        "LED": "[/red]\x1b",
        "hang": "=1",
    }
    text = json.dumps(result.to_dict())
    for old, new in names.items():
        text = text.replace(json.dumps(old), json.dumps(new))
    result = Result.from_dict(json.loads(text))
    page = Page(report_html(result))
    assert "script" not in {tag for tag, _ in page.tags} and "zone <b>" in page.texts
    assert page.values("data-station")[0] == names["Trim"]
    assert any("[/red]\ufffd" in line for line in printed(result))
    jaxalb.write_picture(result, tmp_path / "line.svg")
    drawn = set(ElementTree.parse(tmp_path / "line.svg").getroot().itertext())
    assert {'"><script> A', "Spare empty", "way back", "=1"} <= drawn


def test_the_bars_are_the_loads_with_their_waiting(result):
    drawn = figures(result)
    assert list(drawn)[:2] == ["gantt", "loads"]
    tops = {}
    for block in drawn["loads"].axes[0].collections[0].get_paths():
        tops[round(block.vertices[:4, 0].mean())] = block.vertices[:, 1].max()
    assert list(tops.values()) == [37, 38, 25, 30]


STATIONS = [
    Station("Trim 1", 2, ["hoist"]),
    Station("7", 2),
    Station("Spare", 2),
    Station("End", 2),
]
FEEDER = [*STATIONS, Station("Bench", 1, line="doors", feeds="End")]
PLACES = [replace(station, max_operators=None) for station in FEEDER]
WALKS = SetupMatrix("zone", {("front", "rear"): 2.5, ("rear", "front"): 1})
BY_TASK = SetupMatrix("task", {("a", "b"): 2, ("c", "d"): 1}, {("b", "a"): 3}, complete=False)
ZONES = {"a": {"zone": ["front"]}, "b": {"zone": ["rear", "front"]}, "d": {"zone": ["rear"]}}
SIDES = {"a": {"side": "L"}, "b": {"side": "R"}}
TOOLS = {
    x: {"labels": {"Tool": tool}} for x, tool in zip("abde", ["M8", "10", "M8", "10"], strict=True)
}
OPTIONS = {"b": {"option": "NAV", "take_rate": 0.35}, "e": {"take_rate": 0.3}}
TEAMS = {"c": {"operators": 2}, "e": {"operators": 0}, "f": {"blocks": ["front"]}}
LISTED = {"a": {"equipment": ["hoist"]}, "c": {"fixed_at": ["7", "End"]}, "d": {"line": "doors"}}
STAFF = {
    "Ann": dict(zip("abcdef", [4, 6, 5, 3, 7, 2], strict=True)),
    "Bo": dict.fromkeys("abcdef", 5),
}
MANNED = {"max_operators": 2}
EVERYTHING = {"station_list": FEEDER, "setups": [WALKS, BY_TASK], "changeover": {"Tool": 1}}
# The kind of line, its tasks' fields, what the workbook must bring, and what is said again.
CASES = {
    "operators": ("multi-manned", [ZONES, TEAMS], {}, MANNED),
    "two sides": ("two-sided", [SIDES, ZONES, TEAMS], {}, {}),
    "list": ("straight", [LISTED], {"station_list": PLACES}, {}),
    "matrix": ("straight", [ZONES], {"setups": WALKS}, {}),
    "way back": ("straight", [], {"setups": BY_TASK}, {}),
    "changeover": ("straight", [TOOLS], {"changeover": {"Tool": 1.5}}, {}),
    "workers": ("straight", [ZONES], {"setups": WALKS}, {"max_workers": 2}),
    "staff": ("straight", [ZONES, OPTIONS], {"setups": WALKS}, {"staff": STAFF}),
    "models": ("straight", [ZONES], {"setups": WALKS, "mix": {"Day": 2, "Crew": 1}}, {}),
    "options": ("u", [OPTIONS], {}, {}),
    "all, two-sided": ("two-sided", [SIDES, ZONES, TOOLS, OPTIONS, TEAMS, LISTED], EVERYTHING, {}),
    "all": ("multi-manned", [ZONES, TOOLS, OPTIONS, TEAMS, LISTED], EVERYTHING, {}),
}


def six_tasks(features):
    before = {"b": ["a"], "c": ["a"], "e": ["c"], "f": ["d", "e"]}
    rows = [
        Task(
            name,
            [time],
            before.get(name, []),
            **{k: v for x in features for k, v in x.get(name, {}).items()},
        )
        for name, time in zip("abcdef", [4, 6, 5, 3, 7, 2], strict=True)
    ]
    return Tasks(rows, unit="s")


def essence(line):
    """A problem without today's places, the order of its rows, and how its set-ups are given."""
    problem, instance = line.describe(), line.instance
    kept = ("kind", "cycle_time", "unit", "station_list", "changeovers")
    tasks = {
        task["id"]: {
            name: value
            for name, value in task.items()
            if name not in ("current", "current_worker", "labels", "values")
        }
        for task in problem["lines"][0]["tasks"]
    }
    ids = list(enumerate(tasks))
    setups = {(a, b): instance.rules.setups.of_round([i, j]) for i, a in ids for j, b in ids}
    return {name: problem.get(name) for name in kept}, problem["lines"][0]["mix"], tasks, setups


def schedule(solution):
    return sorted(
        (x["position"], x.get("side", ""), [(t["id"], round(t["start"], 6)) for t in x["tasks"]])
        for x in solution["workstations"]
    ), sorted((x["position"], x["id"], x["start"]) for x in solution.get("unattended", []))


@pytest.mark.filterwarnings("error::jaxalb.core.errors.InputWarning")
@pytest.mark.parametrize("case", CASES)
def test_the_workbook_reads_back_with_the_plan_as_today(case, tmp_path):
    kind, features, brought, repeated = CASES[case]
    tasks = six_tasks(features)
    if "mix" in brought:
        rows = [replace(task, times=[*task.times, 1]) for task in tasks.rows]
        tasks = replace(tasks, rows=rows, models=list(brought["mix"]))
    line = LINE_CLASSES[kind](tasks, 18, **brought, **repeated)
    result, path = jaxalb.solve(line, generations=2, islands=1), tmp_path / "plan.xlsx"
    write_plan(result, path)
    repeated = repeated | ({"staff": path} if "staff" in repeated else {})
    again = LINE_CLASSES[kind](read_tasks(path, two_sided=kind == "two-sided"), **repeated)
    assert essence(again) == essence(line)
    today = again.notes()["today"]
    assert (today["moves"], today.get("faults", [])) == ([], [])
    assert schedule(today) == schedule(result.best)


def test_a_workbook_can_be_written_again_and_again(result, tmp_path):
    write_plan(result, tmp_path / "first.xlsx")
    again = as_today(jaxalb.MultiMannedLine(read_tasks(tmp_path / "first.xlsx")))
    write_plan(again, tmp_path / "second.xlsx")
    sheets = read_sheets(tmp_path / "first.xlsx")
    assert read_sheets(tmp_path / "second.xlsx") == sheets
    assert schedule(again.best) == schedule(result.best)
    assert sheets["Workstations"][1][:7] == ["Trim", "A", "26", "20", "6", "24", "11"]
    assert sheets["Options"][1] == ["LED", "0.5", "20", "10", "Trim B", "lamp"]


@pytest.fixture
def with_options():
    tasks = six_tasks([OPTIONS])
    rows = [replace(task, current="1" if task.id < "d" else "2") for task in tasks.rows]
    return as_today(jaxalb.StraightLine(replace(tasks, rows=rows), 12))


def test_the_planner_counts_take_rates(with_options):
    problem = with_options.problem
    draft = planner.EDITS["move"](Draft(problem, with_options.best), "1:b", workstation=1)
    paces = [station["pace"] for station in planner.view(draft)["workstations"]]
    assert paces == pytest.approx([9, 5 + 2.1 + 2.1]) and not draft.faults
    assert planner.problem_of(problem).describe() == problem


def test_options_are_shown_on_a_plain_line(with_options):
    assert "1 a, b [NAV 35%], c 11.1 92.5%" in printed(with_options)
    assert {"NAV 35%", "take rate 30%", "Options"} <= set(Page(report_html(with_options)).texts)
