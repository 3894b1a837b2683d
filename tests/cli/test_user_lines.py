"""Users' files that read well, and whose plans or figures are easy to get wrong."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "io" / "user_files"


@pytest.fixture
def best(command):
    def balance(name, flags):
        code, out, err = command(f"balance {FOLDER / name} {flags} --generations 8 --json -")
        assert code == 0, err
        return json.loads(out)["solutions"][0]

    return balance


def test_thirds_fill_their_workstations(best):
    assert best("thirds.csv", "--cycle-time 100")["objectives"]["workstations"] == 6


def test_places_in_tens_are_the_same_in_both_columns(best):
    plan = best("places_in_tens.csv", "--cycle-time 9")
    assert [[task["id"] for task in x["tasks"]] for x in plan["workstations"]] == [
        ["a", "b"],
        ["c", "d"],
    ]
    assert plan["moves"] == []


def test_waiting_is_idle_time(best):
    plan = best("waiting.csv", "--cycle-time 10 --line two-sided")
    assert plan["efficiency"] == 0.5


def test_workstations_is_another_name_for_stations(best):
    plan = best("times_only.csv", "--in-order --workstations 2")
    assert len(plan["workstations"]) == 2
