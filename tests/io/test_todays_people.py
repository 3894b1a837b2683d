"""Today's people and the absent, from files and flags, on a sewing line."""

import json
import re
from pathlib import Path

import pytest

import jaxalb
from jaxalb.lines.instance.crews import make_crews
from jaxalb.lines.verify.schedule import Line
from jaxalb.lines.verify.writer import with_figures
from jaxalb.planner.draft import Draft
from jaxalb.planner.lines import family as planner
from tests.commands import run

pytestmark = pytest.mark.filterwarnings("ignore::jaxalb.core.errors.InputWarning")
POLO = Path(__file__).parent / "jobs" / "polo.xlsx"
TASKS = jaxalb.Tasks([jaxalb.Task("1", [8], machine="saw")])
# The person at each of today's 25 workstations: by a search that counted tasks alone, and with
# a second worker from each of three workstations in the places of the absent.
SHUFFLED = [
    8,
    5,
    2,
    24,
    23,
    1,
    22,
    3,
    21,
    17,
    18,
    12,
    9,
    15,
    14,
    16,
    25,
    19,
    10,
    7,
    4,
    20,
    26,
    28,
    27,
]
FILLED = [
    1,
    2,
    3,
    4,
    5,
    21,
    7,
    8,
    9,
    10,
    22,
    12,
    17,
    14,
    15,
    16,
    18,
    19,
    20,
    23,
    24,
    25,
    26,
    27,
    28,
]


def polo(path=POLO, **options):
    return jaxalb.StraightLine(jaxalb.read_tasks(path), staff=path, max_workers=2, **options)


def manned_by(problem, people):
    stations = [
        {"position": x["position"], "staff": [f"Op {person:02}"], "tasks": x["tasks"]}
        for x, person in zip(problem.notes()["today"]["workstations"], people, strict=True)
    ]
    solution, faults = with_figures(Line(problem.describe()), stations)
    assert not faults and not solution["moves"]
    return solution


@pytest.mark.parametrize(
    ("people", "cycle", "changes"), [(SHUFFLED, 9 / 11, 21), (FILLED, 1.0143, 3)]
)
def test_a_plan_that_moves_no_task_may_change_much(people, cycle, changes):
    solution = manned_by(polo(), people)
    assert solution["objectives"] == {"cycle_time": pytest.approx(cycle, 1e-4), "changes": changes}


def test_today_has_its_own_people():
    today = polo().notes()["today"]
    staff = [x["staff"] for x in today["workstations"]]
    assert (staff[4:6], staff[15]) == ([["Op 05"], []], ["Op 16", "Op 17"])
    assert [re.findall(r"Op \d+", x) for x in today["faults"]] == [["Op 06"], ["Op 11"], ["Op 13"]]


def test_a_written_workbook_reads_back_with_its_people_as_todays(tmp_path):
    problem = polo()
    solution, path = manned_by(problem, SHUFFLED), tmp_path / "plan.xlsx"
    jaxalb.write_plan(jaxalb.Result(problem.describe(), {}, {}, None, [solution]), path)
    again = polo(path).instance
    assert again.todays_people == {f"Op {x:02}": at for at, x in enumerate(SHUFFLED, 1)}
    assert list(again.crews.absent) == ["Op 06", "Op 11", "Op 13"]


def test_the_planner_keeps_close_to_the_people_of_its_plan():
    problem = polo()
    draft = Draft(problem.describe(), manned_by(problem, SHUFFLED))
    asked = planner.problem_of(planner.question(draft, close=True))
    assert asked.tiers == (("cycle_time", "changes"),)
    assert asked.instance.todays_people == {f"Op {x:02}": at for at, x in enumerate(SHUFFLED, 1)}


def test_a_lock_in_the_planner_bolts_the_line_for_the_search_alone():
    def draft(places, locks):
        stations = [
            {"position": at, "tasks": [{"id": x} for x in ids]} for at, ids in enumerate(places, 1)
        ]
        return Draft(problem, planner.judged(problem, {"workstations": stations})[0], locks=locks)

    problem = jaxalb.StraightLine(jaxalb.Tasks([jaxalb.Task(x, [1]) for x in "abcd"]), 9).describe()
    for locks, moved in ({}, ["b"]), ({"1:a": "task"}, ["b", "c", "d"]):
        before, after = draft(["a", "b", "cd"], locks), draft(["ab", "cd"], locks)
        checked = planner.judged(planner.question(before, close=True), after.plan)[0]["moves"]
        assert [x["id"] for x in planner.differences(before, after)] == ["b"]
        assert [x["id"] for x in checked] == moved


def test_the_cab_is_judged_by_its_placed_tasks():
    tasks = jaxalb.read_tasks(POLO.with_name("cab_two_sided.csv"))
    today = jaxalb.TwoSidedLine(tasks, 300).notes()["today"]
    listed = sum(len(x["tasks"]) for x in today["workstations"])
    assert (listed, len(today["unplaced"])) == (len(tasks) - 12, 12)


def test_read_shows_who_stands_where_and_who_is_absent(capsys):
    code, out, _ = run(capsys, "read", POLO, "--staff", POLO, "--absent", "op 02,Op 28")
    assert code == 0 and "absent: Op 02, Op 06, Op 11, Op 13, Op 28" in out
    assert re.search(r"^Op 17 +16 +yes\nOp 18", out, re.MULTILINE) and "Op 16 / Op 17" in out


def test_an_unknown_name_is_refused(capsys):
    code, _, err = run(capsys, "balance", POLO, "--staff", POLO, "--absent", "Op 01,Op 99")
    assert code == 2 and "nobody called 'Op 99'" in err


def test_a_tighter_limit_fails_the_check(capsys, tmp_path):
    problem, path = polo(max_moves=3), tmp_path / "result.json"
    solution = manned_by(problem, FILLED)
    jaxalb.write_result(jaxalb.Result(problem.describe(), {}, {}, None, [solution]), path)
    assert run(capsys, "check", path)[0] == 0
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"problem": stored["problem"] | {"max_moves": 2}}))
    code, out, err = run(capsys, "check", path)
    assert code == 1 and "are 3, beyond the limit of 2" in out + err


def test_both_columns_can_be_switched_off():
    tasks = jaxalb.read_tasks(POLO, columns={"current worker": ""})
    instance = jaxalb.StraightLine(tasks, staff=POLO, staff_columns="unused=Present").instance
    assert (instance.todays_posts, instance.crews.people) == (None, 28)


def absent_in(tmp_path, text, **options):
    (path := tmp_path / "staff.csv").write_text(text, "utf-8")
    return list(make_crews(TASKS, [1], {"staff": path, **options}).absent)


@pytest.mark.parametrize(
    ("header", "ann", "max_", "options"),
    [
        *(("present", *x, {}) for x in ("YN", ("yes", "No"), "10", ("TRUE", "FALSE"), ("", "no"))),
        ("Present today?", "✓", "sick", {}),
        ("Attendance", "P", "A", {}),
        ("Absent", "", "x", {}),
        ("Absent (Y/N)", "N", "Y", {}),
        ("Status", "here", "on leave", {"staff_columns": "present=Status"}),
    ],
)
def test_forms_of_presence(tmp_path, header, ann, max_, options):
    by_person = f"worker,saw,{header}\nAnn,1,{ann}\nMax,1.2,{max_}"
    by_pair = f"worker,machine,speed,{header}\nAnn,saw,1,{ann}\nMax,saw,1.2,{max_}"
    assert [absent_in(tmp_path, x, **options) for x in (by_person, by_pair)] == [["Max"]] * 2


@pytest.mark.parametrize("column", [("Status", "here", "off"), ("Attendance", "93%", "71%")])
def test_a_column_that_may_mean_something_else_only_warns(tmp_path, column):
    with pytest.warns(UserWarning, match=f"'{column[0]}' has no effect"):
        assert absent_in(tmp_path, "worker,saw,{}\nAnn,1,{}\nMax,1.2,{}".format(*column)) == []


def test_a_cell_that_is_neither_yes_nor_no_is_refused(tmp_path):
    with pytest.raises(jaxalb.InputError, match="row 4: in column 'present', 'late' is neither"):
        absent_in(tmp_path, "worker,saw,present\nAnn,1,Y\nMax,1.2,N\nEve,1,late")
