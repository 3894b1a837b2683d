import html
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import jaxalb
from jaxalb import InputError, StraightLine, read_result, read_tasks, write_plan
from jaxalb.cli.main import main
from jaxalb.outputs import write_work_sheets
from jaxalb.report.lines.categories import categories, load_shares
from jaxalb.report.lines.stations import plan_of
from jaxalb.report.lines.work_sheets import work_sheets
from jaxalb.report.page import report_html, work_sheets_html

pytestmark = pytest.mark.filterwarnings("ignore:.*(no precedence|total time)")

RELEASED = Path(__file__).parent.parent / "released"
STORED = [
    path
    for path in sorted([*RELEASED.glob("results/*.json"), *RELEASED.glob("checkpoints/*.json")])
    if '"workstations"' in path.read_text()
]
VAN = """\
Task,Description,time Short (s),time Long (s),Predecessors,Option,Take rate,Key point,Value,\
current workstation
a,Fit floor,20,30,,,,=1+1,value added,1
b,Fit <b>fridge</b>,0,54,a,Fridge,10%,<script>x</script>,value added,1
c,Fetch seat,10,10,b,,,,waste,1
d,Check,30,30,c,,,Look twice,necessary,2
e,Wipe,5,5,d,,,,,
"""


def planned(tmp_path, text, **options):

    (tmp_path / "line.csv").write_text(text)
    tasks = read_tasks(tmp_path / "line.csv")
    return jaxalb.solve(StraightLine(tasks, **options), generations=2)


@pytest.fixture(scope="module")
def van(tmp_path_factory):
    folder = tmp_path_factory.mktemp("van")
    return planned(folder, VAN, cycle_time=35, minimize="workstations")


def pages(text):
    return [html.unescape(re.sub("<[^>]+>", " ", x)) for x in text.split("<section")[1:]]


def test_a_sheet_has_each_models_own_time_and_the_option(van):
    first = work_sheets(van, 0)[0]
    assert first.models == ["Short", "Long"] and first.takt == 35
    assert [(x.task.id, x.times, x.option) for x in first.steps] == [
        ("a", [20, 30], ""),
        ("b", [0, 54], "Fridge 10%"),
    ]
    assert [total.times for total in first.totals] == [[20, 30], [0, 54], [20, 84]]
    assert first.remarks == ["Longer than the takt with every option: Long."]
    assert [(x.start, x.time) for x in first.steps[1].spans[1]] == [(30, 54)]


def test_moved_and_added_tasks_are_new(van):
    new = {x.task.id for sheet in work_sheets(van, 0) for x in sheet.steps if x.is_new}
    assert new == {move["id"] for move in van.best["moves"]} | {"e"} != set("abcde")


def test_other_columns_are_carried_as_text(van, tmp_path):
    text = work_sheets_html(van)
    assert "<script" not in text and "<b>fridge" not in text
    assert all(x in pages(text)[0] for x in ("Key point", "=1+1", "<script>x</script>", " 54 "))
    write_plan(van, tmp_path / "plan.xlsx")
    cells = [
        x for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Work sheets"] for x in row
    ]
    assert [x.data_type for x in cells if x.value == "=1+1"] == ["s"]
    assert 54 in [x.value for x in cells]
    again = {task.id: task.labels for task in read_tasks(tmp_path / "plan.xlsx").rows}
    assert again["d"] == {"Key point": "Look twice", "Value": "necessary"}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_every_released_plan_has_a_page_for_each_worker(path):
    result = read_result(path)
    stations = result.best["workstations"]
    sheets = work_sheets(result, 0)
    assert len({x.name for x in sheets}) == sum(x.get("workers", 1) for x in stations)
    assert work_sheets_html(result).count(" data-sheet=") == len(sheets)
    orders = {tuple(step.task.id for step in sheet.steps) for sheet in sheets}
    assert orders == {tuple(task["id"] for task in x["tasks"]) for x in stations}
    if len(sheets) == len(stations) and all(len(x.models) == 1 for x in sheets):
        work = [sum(step.times[0] for step in sheet.steps) for sheet in sheets]
        assert sorted(work) == pytest.approx(sorted(x["load"] for x in stations))


def test_workers_who_take_turns_have_their_own_times_and_news(tmp_path):
    text = "task,time,predecessors,current workstation,current worker\na,12,,1,Ann\nb,4,a,2,Bo / Cy"
    staff = {"Ann": {"a": 12}, "Bo": {"a": 18, "b": 4}, "Cy": {"b": 5}, "Di": {"a": 12}}
    options = {"staff": staff, "absent": ["Di"], "max_workers": 2, "cycle_time": 8}
    result = planned(tmp_path, text, **options)
    found = {
        x.person: (x.takt, x.steps[0].times, x.steps[0].is_new) for x in work_sheets(result, 0)
    }
    assert found == {  # Ann takes three pieces in five
        "Ann": (pytest.approx(8 * 5 / 3), [12], False),
        "Bo": (20, [18], True),
        "Cy": (8, [5], False),
    }
    assert "Who goes where" in report_html(result)
    write_plan(result, book := tmp_path / "plan.xlsx")
    assert list(openpyxl.load_workbook(book)["Who goes where"].values)[1:] == [("Bo", 2, 1)]
    again = StraightLine(read_tasks(book), staff=book, max_workers=2).describe()
    assert {x["name"]: x["current"] for x in again["staff"]} == {"Ann": 1, "Bo": 1, "Cy": 2}
    assert [x["name"] for x in again["absent"]] == ["Di"]


def test_a_line_with_an_empty_place_makes_nothing_today(tmp_path):
    text = "task,time (s),predecessors,current workstation,current worker\na,6,,1,Ann\nb,4,a,2,Bo"
    staff = {"Ann": {"a": 6, "b": 4}, "Bo": {"b": 4}}
    result = planned(tmp_path, text, staff=staff, absent=["Bo"], cycle_time=10)
    first = " ".join(pages(report_html(result))[0].split())
    assert "1 task moves Operators 1 → 1" in first and "Pieces an hour – → 360" in first
    assert "nobody is at 2. With a standard worker there it would make 600 an hour" in first


def test_a_person_does_not_follow_a_task_that_was_moved_by_hand(tmp_path):
    text = "task,time,current workstation,current worker\na,1,2,Ann\nb,1,1,Ann\nc,1,2,Bo"
    (tmp_path / "line.csv").write_text(text)
    staff = dict.fromkeys(("Ann", "Bo"), dict.fromkeys("abc", 1))
    with pytest.warns(match="several workstations"):
        line = StraightLine(read_tasks(tmp_path / "line.csv"), 2, staff=staff)
    assert {x["name"]: x["current"] for x in line.describe()["staff"]} == {"Ann": 1, "Bo": 2}


def test_teams_waiting_set_ups_and_unattended_tasks(tmp_path):
    (tmp_path / "line.csv").write_text(
        "task,time,predecessors,operators,tool\n"
        "glue,4,,1,gun\ncure,5,glue,0,\nlift,3,cure,2,hoist\n"
    )
    line = jaxalb.MultiMannedLine(
        read_tasks(tmp_path / "line.csv"), cycle_time=20, max_operators=2, changeover={"tool": 1}
    )
    sheets = work_sheets(jaxalb.solve(line, generations=2), 0)
    gluer, helper = sorted(sheets, key=lambda sheet: -len(sheet.steps))
    assert [(x.number, x.task.id, x.waits, x.task.setup) for x in gluer.steps] == [
        (1, "glue", [0], 1),
        (None, "cure", [0], 0),
        (2, "lift", [4], 1),
    ]
    assert gluer.totals == [("Work", [7]), ("Set-ups", [2]), ("Waiting", [4]), ("Cycle", [13])]
    assert helper.steps[0].waits == [9] and helper.steps[0].notes == [f"with {gluer.name[-1]}"]


@pytest.mark.parametrize(
    "text, shares",
    [
        ("task,time,class\na,6,VA\nb,3,NNVA\nc,1,", {"VA": 0.6, "NNVA": 0.3, "not stated": 0.1}),
        ("task,time,value added?\na,6,yes\nb,4,no", {"value added": 0.6, "not value added": 0.4}),
        ("task,VA time,NVA time\na,5,1\nb,2,2", {"VA": 0.7, "NVA": 0.3}),
        ("task,VA (s),Walk (s),Waste (s)\na,5,1,\nb,2,,2", {"VA": 0.7, "Waste": 0.2, "Walk": 0.1}),
        ("task,total time,VA time,NVA time\na,6,5,1\nb,4,2,2\nc,0,0,0", {"VA": 0.7, "NVA": 0.3}),
        (
            "task,VA time A,NVA time A,VA time B,NVA time B\na,6,0,4,2\nb,2,2,2,2",
            {"VA": 0.7, "NVA": 0.3},
        ),
        ("task,time,gloves\na,6,required\nb,4,not required", None),
        ("task,time,VA score,waste kg\na,6,3,1\nb,4,9,2", None),
    ],
)
def test_value_categories(tmp_path, text, shares):
    result = planned(tmp_path, text, cycle_time=7)
    plan = plan_of(result, result.best)
    found = categories(plan)
    assert (found and load_shares(plan, found)) == (shares and pytest.approx(shares))
    write_plan(result, tmp_path / "plan.xlsx")
    times = {task.id: list(task.times) for task in read_tasks(tmp_path / "plan.xlsx").rows}
    assert times == {task["id"]: task["times"] for task in result.problem["lines"][0]["tasks"]}


def test_the_yamazumi_is_drawn_and_is_a_chart_in_the_workbook(van, tmp_path):
    legend = jaxalb.figures(van)["loads"].axes[0].get_legend()
    shares = ["value added 38%", "necessary 41%", "waste 14%", "not stated 7%"]
    assert [text.get_text() for text in legend.get_texts()][:4] == shares
    write_plan(van, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    header, first, *_ = book["Yamazumi"].values
    assert header[1:] == ("value added", "necessary", "waste", "not stated", "takt")
    assert first[1:] == (27.7, 0, 0, 0, 35)
    chart = zipfile.ZipFile(tmp_path / "plan.xlsx").read("xl/charts/chart1.xml").decode()
    assert 'grouping val="stacked"' in chart and "'Yamazumi'!$B$2:$B$4" in chart
    assert len(book["Work sheets"].row_breaks.brk) == len(van.best["workstations"]) - 1


def test_the_report_opens_for_a_manager_and_ends_with_the_search(stored):
    result = stored("straight")
    result.problem["unit"] = "s"
    text = report_html(result)
    first, plans = pages(text)[0].split(), (result.notes["today"], result.best)
    before, after = (f"{3600 / max(w['load'] for w in x['workstations']):.3g}" for x in plans)
    assert f"Pieces an hour {before} → {after}" in " ".join(first)
    assert "Operators {} → {}".format(*(len(x["workstations"]) for x in plans)) in " ".join(first)
    assert first[first.index("move") - 2] == str(len(result.best["moves"]))
    labels = re.findall('<figure aria-label="(.*?)"', text)
    assert labels[0] == "Loads" and "The front" in labels[-2:]


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code


def test_the_flag(tmp_path, capsys):
    saved, first, second = (tmp_path / name for name in ("r.json", "a.html", "b.html"))
    assert not run("balance", "--example", "eleven", "--json", saved, "--sheets", first)
    assert not run("report", saved, "--sheets", second)
    assert first.read_text() == second.read_text() and not saved.with_suffix(".html").exists()
    assert len(pages(first.read_text())) == len(read_result(saved).best["workstations"])
    assert run("report", saved, "--sheets", tmp_path / "a.pdf") == 2
    assert run("layout", RELEASED / "inputs" / "plant.json", "--sheets", first) == 2
    assert "--sheets: work sheets are of a line" in capsys.readouterr().err


def test_what_has_no_work_sheets_is_refused(stored, tmp_path):
    with pytest.raises(InputError, match="a line's plan"):
        write_work_sheets(stored("plant"), tmp_path / "a.html")
    result = stored("u")
    result.best["workstations"][0]["tasks"].pop()
    with pytest.raises(InputError, match="not valid"):
        write_work_sheets(result, tmp_path / "a.html")
