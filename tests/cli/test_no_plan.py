"""An offer works when it is added to the end of the command that had no plan."""

import re
from pathlib import Path

import pytest

from jaxalb.lines.search.method import STEP_EFFORT

LINE = """task,time (s),predecessors,Ergo score,area,Tool,current workstation
a,4,,5,1,x,1
b,4,a,5,1,y,1
c,4,b,5,1,x,1
d,4,c,5,1,y,1
"""
RUN = "--generations 1 --islands 1"


@pytest.fixture(autouse=True)
def ample_time(monkeypatch):
    monkeypatch.setattr("jaxalb.cli.no_plan.allowance", lambda *_: 600)
    monkeypatch.setattr("jaxalb.lines.search.auto._SPELL_EFFORT", STEP_EFFORT)


def offers_of(command, line):
    code, out, err = command(line)
    assert (code, out) == (1, "")
    offers = re.findall(r"^try: (.*)", err, re.MULTILINE)
    assert err.endswith("".join(f"try: {offer}\n" for offer in offers))
    assert err.count("that there is none") == 1
    for offer in offers:
        assert command(f"{line} {offer}")[0] == 0, offer
    return offers


@pytest.mark.parametrize(
    ("flags", "offers"),
    [
        (
            "--stations 2 --limit 'Ergo score=7' --limit area=3",
            ["--stations 4", "--limit 'Ergo score=10'"],
        ),
        ("--workstations 2 --cycle-time 0:07", ["--cycle-time 8", "--workstations 4"]),
        ("--workers 2 --demand 500 --available-time 1h", ["--demand 450", "--workers 4"]),
        (
            "--stations 2 --cycle-time 9 --changeover tool=2s",
            ["--cycle-time 12", "--stations 4", "--changeover tool=0.5"],
        ),
        ("--stations 2 --workers 2 --cycle-time 7", ["--cycle-time 8"]),
        ("--cycle-time 8 --max-moves 1", ["--cycle-time 12", "--max-moves 2"]),
    ],
)
def test_offers_for_a_line(command, flags, offers):
    Path("line.csv").write_text(LINE)
    assert offers_of(command, f"balance line.csv {flags} {RUN}") == offers


def test_offers_for_a_floor(command):
    offers = offers_of(command, f"layout --example m10p3 --floor 13x8 {RUN}")
    assert offers and all(re.fullmatch(r"--floor [\d.]+x[\d.]+|--gap [\d.]+", x) for x in offers)
    assert any(offer.startswith("--floor 13x") for offer in offers)


def test_the_points_of_the_cab_are_counted_at_once(command, benchmarks, monkeypatch):
    monkeypatch.setattr("jaxalb.cli.no_plan.allowance", lambda *_: 1e-9)
    asked = "--line two-sided --demand 101 --available-time 7.5h --limit 'Ergo score=17'"
    code, _, err = command(f"balance {benchmarks / 'jobs' / 'cab_two_sided.csv'} {asked}")
    assert code == 1 and "add up to 438 need 26 operators, and 24 fit" in err
