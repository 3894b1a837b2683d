"""`jaxalb read` on task tables."""

import re
from pathlib import Path

TABLE = """Pump line
Nr;Name;Dauer (s);Vorgänger;Area;Remark
1;Base;4,5;;2;new
2;Motor;6;1;1;
3;Cover;3;1, 2;1;
Total;;13,5;;;
"""


def test_it_shows_the_table_the_roles_the_totals_and_what_was_left_out(command):
    Path("t.csv").write_text(TABLE, "utf-8")
    code, out, _ = command("read t.csv")
    assert code == 0
    assert "tasks: 3\ntotal time: 13.5 s\narcs: 3\n" in out
    assert re.search(r"\n3 +3 +1, 2 +Cover\n", out)
    assert re.search(r"#3 +Dauer \(s\) +time\n", out) and re.search(r"#6 +Remark +not used\n", out)
    assert "left out as totals or summaries: row 6" in out


def test_it_takes_the_flags_of_balance_and_names_those_that_it_does_not_use(command):
    Path("t.csv").write_text(TABLE, "utf-8")
    code, out, err = command("read t.csv --columns time=Area --cycle-time 9 --max-machines 2")
    assert code == 0 and "total time: 4\n" in out and "cycle time: 9\n" in out
    assert "not used, since nothing is solved: --max-machines" in err


def test_a_faulty_table_exits_2(command):
    Path("t.csv").write_text("task,time,predecessors\n1,4,\n2,5,7\n")
    code, out, err = command("read t.csv")
    assert (code, out) == (2, "") and "row 3" in err


def test_an_example_and_two_tables(command):
    assert "tasks: 29\n" in command("read --example buxey")[1]
    assert command("read pump.csv pump.csv")[1].count("tasks: 6\n") == 2


def test_a_floor_needs_no_flag_to_be_known(command):
    Path("f.csv").write_text(
        "Origin,Destination,Trips,Travel time\nSaw,Mill,30,2\nMill,Oven,2.5,1\n"
    )
    code, out, _ = command("read f.csv")
    assert code == 0 and "machines: 3\nflows: 2\ntotal flow: 32.5\n" in out
    assert re.search(r"\nMill +Oven +2.5\n", out) and re.search(r"#4 +Travel time +not used", out)
    assert "total flow: 3\n" in command("read f.csv --columns 'quantity=Travel time'")[1]


def test_operations_with_parts_and_machines_are_still_tasks(command):
    Path("t.csv").write_text("Part,Op no,Machine,Time\nA,1,saw,4\nA,2,mill,5\nB,3,saw,2\n")
    assert "tasks: 3\n" in command("read t.csv")[1]


def test_every_kind_of_floor(command):
    assert "placed in one row" in command("read row.txt")[1]
    assert "placed on fixed sites" in command("read sites.json")[1]
    assert "arranged: rows" in command("read plant.json")[1]
    code, out, _ = command(f"read {Path(__file__).parents[1] / 'io/jobs/shop.xlsx'}")
    assert code == 0 and "machines: 25\n" in out and "Forklift aisle  60" in out


def test_a_cycle_far_above_all_the_work_earns_a_warning(command):
    for name in ("read", "balance"):
        code, _, err = command(f"{name} pump.csv --cycle-time 300,267,240")
        assert code == 0 and "warning: the cycle time 300267240 is far above all the work" in err
    assert "far above" not in command("read pump.csv --cycle-time 100")[2]


def test_a_staff(command):
    Path("t.csv").write_text("task,time,machine,predecessors\n1,8,saw,\n2,6,,1\n")
    Path("s.csv").write_text("Name,Grade,saw\nAnn,A,0.8\nMax,B,-\nTotal,,0.8\n")
    code, out, err = command("read t.csv --staff s.csv")
    assert code == 0 and "people: 2\n" in out and "since nothing is solved" not in err
    assert re.search(r"\n1 +10 +-\n2 +6 +6\n", out) and re.search(r"#2 +Grade +not used", out)
    assert "left out as totals: row 4" in out


def test_a_staff_file_alone_is_told_how_to_be_read(command):
    Path("s.csv").write_text("Mitarbeiter;Nr;1;2;3\nAnna;7;1;0,5;1\nBernd;9;-;1;1\n", "utf-8")
    code, _, err = command("read s.csv")
    assert code == 2 and "looks like a staff file" in err and "read TASKS --staff FILE" in err


def test_tasks_under_unknown_headers_are_no_list_of_flows(command):
    Path("t.csv").write_text("Moment;Tid;Efter\nA;14;-\nB;22;A\nC;9;A\nD;6;B,C\nE;7;D\n", "utf-8")
    code, out, _ = command("read t.csv")
    assert code == 0 and "tasks: 5\ntotal time: 58\narcs: 5\n" in out


def test_a_warning_is_shown_once(command):
    Path("t.csv").write_text("task,time,machine\n1,4,Manual\n2,5,Saw\n3,4,Saw\n", "utf-8")
    code, _, err = command("balance t.csv --cycle-time 9 --max-machines 1")
    assert code == 0 and err.count("'Manual' counts as a machine type") == 1
