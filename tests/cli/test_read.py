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
