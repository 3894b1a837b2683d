"""Every command works on a terminal whose encoding lacks the user's letters."""

import io
import json
import shlex
import sys
from pathlib import Path

import pytest

import jaxalb
from jaxalb.cli.main import main
from jaxalb.cli.terminal import plain_console

THAI = "เลื่อย"
ESCAPED = ascii(THAI)[1:-1]
ROW = {"machines": [THAI, "é"], "lengths": [1, 3], "weights": [[0, 1], [1, 0]]}
GA = "--algorithm ga --population 8 --generations 1"


@pytest.fixture(params=["cp1252", "cp437"])
def narrow(request, monkeypatch, tmp_path):
    """Runs a command line with both streams in a strict, narrow encoding."""
    monkeypatch.chdir(tmp_path)
    Path(f"{THAI}.json").write_text(json.dumps(ROW))
    Path("line.csv").write_text(f"task,time,predecessors\n{THAI},4,\nb,5,{THAI}\n", "utf-8")

    def run(line):
        out, err = (io.TextIOWrapper(io.BytesIO(), request.param, write_through=True) for _ in "12")
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", err)
            main(shlex.split(line))
        return stop.value.code, *(s.buffer.getvalue().decode(request.param) for s in (out, err))

    return run


def test_a_table_shows_codes_in_straight_columns_and_files_keep_the_letters(narrow):
    code, out, err = narrow(f"balance line.csv --cycle-time 5 {GA} --plan plan.csv")
    assert code == 0 and "PYTHONIOENCODING" in err
    first, second = (line for line in out.splitlines() if line.rstrip(" |").endswith("%"))
    assert ESCAPED in first and first.index("%") == second.index("%")
    assert THAI in Path("plan.csv").read_text("utf-8")


def test_json_on_standard_output_loses_nothing(narrow):
    code, out, _ = narrow(f"layout {THAI}.json --json -")
    assert code == 0 and json.loads(out)["problem"]["machines"] == ROW["machines"]


def test_every_other_command_on_both_streams(narrow):
    for line, wanted, stream in [
        (f"layout {THAI}.json --json r{THAI}.json", 0, 1),
        (f"check r{THAI}.json", 0, 1),
        (f"report r{THAI}.json -o {THAI}.csv", 0, 2),
        (f"template line t{THAI}.csv", 0, 2),
        (f"compare {THAI}.json --algorithms {THAI}=ga --seeds 1 --generations 1", 0, 1),
        ("balance line.csv --cycle-time 3", 2, 2),
        (f"layout --{THAI}", 2, 2),
    ]:
        outcome = narrow(line)
        assert outcome[0] == wanted and ESCAPED in outcome[stream], line


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_brackets_in_a_header_are_no_markup(monkeypatch):
    path = Path(__file__).parents[1] / "io" / "more_files" / "brackets_in_header.csv"
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stdout", Terminal())
    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(SystemExit) as stop:
        main(["balance", str(path), "--cycle-time", "9", "--minimize", "max_lifts [/min]"])
    assert stop.value.code == 0
    assert "max_lifts [/min] 2" in sys.stderr.getvalue() and "[/min]" in sys.stdout.getvalue()


def test_no_console_reads_markup(capsys):
    plain_console().print("[/min] [bold]a :smile:")
    assert capsys.readouterr().out == "[/min] [bold]a :smile:\n"
    sources = Path(jaxalb.__file__).parent.rglob("*.py")
    assert [x.name for x in sources if "Console(" in x.read_text("utf-8")] == ["terminal.py"]
