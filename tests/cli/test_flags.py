"""A flag is obeyed, or the command says that it has no effect."""

import csv
import json
from pathlib import Path

import pytest

from jaxalb.cli import hardware
from jaxalb.cli.options import Hardware
from jaxalb.core.errors import InputWarning

GA = "--algorithm ga --generations 2"
COMPARE = "compare row.txt --algorithms ga --seeds 2 --generations 2"


@pytest.mark.parametrize(
    ("line", "option"),
    [
        ("layout plant.json --move-cost 5", "move_cost"),
        ("layout plant.json --draw-seed 3", "draw_seed"),
        ("layout plant.json --draw-seed 3 --variation 0.2 --minimize cost", "draw_seed"),
        ("layout uncertain.json --variation 0.2", "variation"),
        ("layout uncertain.json --relayout", "relayout"),
        ("layout row.txt --population 8 --islands 1", "population"),
        ("layout row.txt --json - --solution 2", "--solution"),
        (f"layout row.txt {GA} --population 8 --set archive_size=5", "archive_size"),
        (f"{COMPARE} --population 8 --set ga.archive_size=5", "archive_size"),
        ("report straight.json --plan plan.svg", "--plan"),
        (
            f"layout row.txt {GA} --population 8 --set population_size=16",
            "the setting population=16",
        ),
    ],
)
def test_a_flag_without_effect_gives_a_warning_and_the_command_runs(command, line, option):
    plant = json.loads(Path("plant.json").read_text()) | {"down": []}
    plant["products"][0].update(demand=[9], uncertainty={"distribution": "exponential"})
    Path("uncertain.json").write_text(json.dumps(plant))
    code, _, err = command(line)
    assert code == 0 and f"warning: {option} has no effect" in err


@pytest.mark.parametrize(
    "line",
    [
        "layout plant.json --relayout --move-cost 5 --variation 0.2 --draw-demand --draw-seed 3",
        "layout plant.json --variation 0.2 --draws 20 --draw-seed 3",
        f"layout row.txt {GA} --population 8",
        "report straight.json --plan plan.csv --picture loads.svg",
    ],
)
def test_flags_with_an_effect_give_none(command, line):
    code, _, err = command(line)
    assert code == 0 and "warning" not in err


def test_devices_that_the_islands_leave_idle(monkeypatch, recwarn):
    monkeypatch.setattr("jax.local_device_count", lambda: 4)
    monkeypatch.setattr("jax.device_count", lambda: 4)
    monkeypatch.setattr("jax.local_devices", lambda process_index: list("abcd"))
    hardware.warn_of_idle_devices(Hardware(devices=4), 8, "--islands")
    hardware.warn_of_idle_devices(Hardware(), 6, "--islands")
    assert not recwarn
    with pytest.warns(
        InputWarning, match="no effect beyond 3 here: give --islands a multiple of 4"
    ):
        hardware.warn_of_idle_devices(Hardware(devices=4), 6, "--islands")


def test_a_checkpoint_that_has_used_its_seconds_says_so(command):
    line = "layout row.txt --algorithm ga --population 8 --seconds 0.001 --checkpoint run.npz"
    assert "warning" not in command(line)[2]
    assert "has already used the 0.001 s asked for" in command(line)[2]


@pytest.mark.parametrize(
    "flags",
    [
        "--population-size 8",
        "--set population=8",
        "--set population_size=8",
        "--population 8 --population-size 8 --set population_size=8",
    ],
)
def test_the_population_under_each_of_its_names(command, flags):
    _, out, _ = command(f"layout row.txt {GA} {flags} --json -")
    assert json.loads(out)["run"]["evaluations"] == 16


@pytest.mark.parametrize(
    "flags", ["--population-size 8", "--population 16 --set ga.population=8 --generations 1"]
)
def test_the_population_of_a_comparison(command, flags):
    command(f"{COMPARE} {flags} --csv runs.csv")
    rows = csv.DictReader(Path("runs.csv").read_text().splitlines())
    assert [(row["population"], row["evaluations"]) for row in rows] == [("8", "16")] * 2


@pytest.mark.parametrize(
    "line",
    [
        f"layout row.txt {GA} --population 8 --population-size 16",
        f"{COMPARE} --population 8 --population-size 16",
        f"{COMPARE} --set ga.population=8 --set ga.population_size=16",
    ],
)
def test_two_populations_are_refused(command, line):
    code, _, err = command(line)
    assert code == 2 and "is given as 8 and 16" in err
