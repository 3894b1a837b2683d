"""The runs that release 0.1.0 stored. They use public names only, and files of `inputs/`."""

import jaxalb
from jaxalb import example_tasks, read_layout, read_tasks


def gunther(**options):
    return jaxalb.StraightLine(example_tasks("gunther"), **options)


def two_sided(**options):
    return jaxalb.TwoSidedLine(example_tasks("p12_mixed"), **options)


def parallel(kind):
    return kind(example_tasks("eleven"), read_tasks("pump.csv"), 21)


def plant(**options):
    return jaxalb.Plant(**jaxalb.generate_plant(10, 4, 2, turnover=0.9), **options)


def sites():
    distance = [[abs(i % 3 - j % 3) + abs(i // 3 - j // 3) for j in range(9)] for i in range(9)]
    return jaxalb.FixedSites([[(i * j + i) % 7 for j in range(9)] for i in range(9)], distance)


RESULTS = {
    "straight": lambda: jaxalb.StraightLine(read_tasks("pump.csv"), 10),
    "stations": lambda: jaxalb.StraightLine(read_tasks("pump.csv"), stations=3),
    "learning": lambda: jaxalb.StraightLine(read_tasks("pump.csv"), 9, learning_rate=0.8),
    "average": lambda: jaxalb.StraightLine(read_tasks("models.csv"), 9, mix={"A": 1, "B": 2}),
    "peak": lambda: jaxalb.StraightLine(read_tasks("models.csv"), 10, mix_rule="peak"),
    "rules": lambda: jaxalb.StraightLine(read_tasks("rules.csv"), 11),
    "rebalancing": lambda: jaxalb.StraightLine(read_tasks("today.csv"), 11),
    "noise": lambda: jaxalb.StraightLine(read_tasks("tenths.csv"), 0.3),
    "u": lambda: jaxalb.ULine(read_tasks("pump.csv"), 9),
    "two-sided": lambda: two_sided(learning_rate=0.8),
    "waiting": lambda: jaxalb.TwoSidedLine(read_tasks("waiting.csv"), 10),
    "parallel": lambda: parallel(jaxalb.ParallelLines),
    "parallel-u": lambda: parallel(jaxalb.ParallelULines),
    "plant": lambda: read_layout("plant.json"),
    "relayout": lambda: read_layout("plant.json", relayout=True, move_cost=5),
    "uncertain": lambda: read_layout("plant.json", variation=0.2, draws=20),
    "sites": lambda: read_layout("sites.json", relayout=True),
    "single-row": lambda: read_layout("row.txt"),
}


def tiny_demand():
    data = jaxalb.generate_plant(4, 1, 1)
    data["products"][0]["demand"] = [1e-5]
    return jaxalb.Plant(**data, variation=0.2, draws=20)


_SMALL = {"population": 8}
# Problem, algorithm and options. These resume exactly.
GENERAL = {
    "straight-nsga2": (lambda: gunther(stations=10), "nsga2", {"population": 16, "islands": 2}),
    "u-ga": (lambda: jaxalb.ULine(example_tasks("buxey"), decoder="sequence"), "ga", _SMALL),
    "two-sided-bbo": (lambda: two_sided(learning_rate=0.8), "bbo", _SMALL),
    "parallel-u-dpso": (lambda: parallel(jaxalb.ParallelULines), "dpso", _SMALL),
    "plant-moead": (lambda: plant(variation=0.2, draws=20), "moead", {"population": 12}),
    "sites-bbo_single": (sites, "bbo_single", {**_SMALL, "settings": {"mutation_rate": 0.3}}),
}
GENERAL_GENERATIONS = 4, 30  # stored and resumed; the islands exchange strings in between

# These keep their plans, history and time used, and go on from them.
_ONE = {"islands": 1}
OWN = {
    "straight-auto": (lambda: gunther(cycle_time=60), "auto", _ONE),
    "stations-auto": (lambda: gunther(stations=10), "auto", _ONE),
    "two-sided-auto": (lambda: two_sided(learning_rate=0.8), "auto", _ONE),
    "parallel-auto": (lambda: parallel(jaxalb.ParallelLines), "auto", _ONE),
    "rebalancing-auto": (RESULTS["rebalancing"], "auto", _ONE),
    "straight-comsoal": (lambda: gunther(cycle_time=60), "comsoal", {**_ONE, **_SMALL}),
    "straight-tabu": (
        lambda: gunther(cycle_time=60),
        "tabu",
        {**_ONE, "settings": {"runs": 1, "orders": 20}},
    ),
    "plant-auto": (lambda: plant(relayout=True, move_cost=100), "auto", _ONE),
    "sites-auto": (sites, "auto", _ONE),
}
OWN_GENERATIONS = 3
