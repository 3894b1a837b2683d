"""The runs that the second release stored, of what it added. They use public names only."""

import jaxalb
from jaxalb import read_layout, read_tasks


def shirt(cycle_time=None, kind=jaxalb.StraightLine, **options):
    return kind(read_tasks("shirt.csv"), cycle_time, **options)


def rebalancing():
    return jaxalb.StraightLine(read_tasks("shirt-today.csv"), 0.9, max_workers=2)


def free_floor():
    return read_layout("chart.csv", sizes="sizes.csv", floor="12x8", gap=0.5)


def blocks():
    return read_layout("closeness.csv", sizes="areas.csv", floor="12x8")


_ONE = {"islands": 1}
# Problem, algorithm and options. These keep their plans, history and time used, and go on.
OWN = {
    "machines-auto": (
        lambda: shirt(1.2, max_machines=2, minimize=["workstations", ["machines", "miwr"]]),
        "auto",
        _ONE,
    ),
    "limit-auto": (
        lambda: shirt(stations=5, limit={"area": 4.5}, minimize=["cycle_time", "max_area"]),
        "auto",
        _ONE,
    ),
    "workers-auto": (lambda: shirt(0.4, max_workers=3), "auto", _ONE),
    "staff-auto": (lambda: shirt(staff="skills.csv"), "auto", _ONE),
    "confidence-auto": (lambda: shirt(1.1, jaxalb.ULine, confidence=0.95), "auto", _ONE),
    "crews-auto": (
        lambda: shirt(staff="skills.csv", max_workers=2, workers=5, confidence=0.9),
        "auto",
        _ONE,
    ),
    "moves-auto": (rebalancing, "auto", _ONE),
    "free-auto": (free_floor, "auto", _ONE),
    "blocks-auto": (blocks, "auto", _ONE),
}
OWN_GENERATIONS = 2

# These resume exactly.
GENERAL = {
    "crews-nsga2": (
        lambda: shirt(1.2, staff="skills.csv", max_workers=2, confidence=0.9, limit={"area": 9}),
        "nsga2",
        {"population": 16, **_ONE},
    ),
    "blocks-ga": (blocks, "ga", {"population": 16, **_ONE}),
}
