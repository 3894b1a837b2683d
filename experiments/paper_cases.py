"""The cases of the four line studies, with the papers' settings and figures."""

import dataclasses
from typing import NamedTuple

import jaxalb
from jaxalb.io.lines.examples import example_tasks


def graph(data, name):
    return jaxalb.read_tasks(data / "scholl" / "graphs" / f"{name}.IN2")


class TwoSided(NamedTuple):
    name: str
    models: int
    cycles: tuple
    paper: tuple  # (positions, workstations) at learning rate 0.8
    climber: tuple  # the same by a plain hill climber on base times; the paper's for P12
    crossover_rate: float
    mutation_rate: float
    swarms: int

    def tasks(self, data):
        if self.name == "P12":
            return example_tasks("p12_mixed")
        return jaxalb.read_tasks(data / "two_sided" / f"{self.name}_{self.cycles[0]}.alb")


_P12 = ((2, 4), (2, 3), (2, 3))
TWO_SIDED = [
    TwoSided("P12", 2, (5, 7, 8), _P12, _P12, 0.9, 0.2, 4),
    TwoSided(
        "P65", 3, (326, 490, 544), ((3, 6), (2, 4), (2, 4)), ((3, 6), (3, 5), (2, 4)), 0.9, 0.4, 4
    ),
    TwoSided(
        "P148",
        4,
        (204, 306, 408),
        ((6, 11), (4, 8), (3, 6)),
        ((8, 15), (5, 10), (4, 8)),
        0.9,
        0.1,
        5,
    ),
    TwoSided(
        "P205",
        4,
        (1888, 2266, 2454),
        ((3, 5), (2, 4), (2, 4)),
        ((3, 6), (2, 4), (2, 4)),
        0.7,
        0.1,
        10,
    ),
]


class Pair(NamedTuple):
    graphs: tuple  # one name: line 2 is line 1 cut to `second_size` tasks
    second_size: int | None
    cycles: tuple
    workstations: tuple
    positions: tuple
    mixes: tuple
    generations: int
    rates: tuple = ()  # NSGA-II's crossover and mutation


PARALLEL = [
    Pair(("ROSZIEG",), 24, (16, 22, 30), (16, 12, 9), (8, 6, 5), ((1, 1), (2, 3)), 500, (0.7, 0.3)),
    Pair(
        ("HAHN",), 51, (2338, 3507, 4676), (12, 8, 6), (8, 5, 4), ((1, 2), (1, 2)), 1000, (0.7, 0.2)
    ),
    Pair(
        ("WEE-MAG",),
        71,
        (29, 34, 43),
        (123, 119, 98),
        (63, 61, 50),
        ((1, 2, 2, 3), (1, 1, 2, 4)),
        1500,
        (0.5, 0.2),
    ),
    Pair(
        ("ARC111",),
        107,
        (5785, 6540, 7162),
        (57, 51, 46),
        (29, 26, 24),
        ((1, 1, 1), (1, 1, 3)),
        2500,
        (0.6, 0.2),
    ),
]
PARALLEL_U = [
    Pair(
        ("MITCHELL", "JACKSON"),
        None,
        (30, 36, 42),
        (11, 10, 8),
        (4, 4, 3),
        ((2, 1, 2), (3, 1)),
        500,
    ),
    Pair(
        ("WARNECKE", "WEE-MAG"),
        None,
        (100, 120, 144),
        (26, 22, 18),
        (9, 8, 6),
        ((2, 1), (1, 1, 1)),
        1500,
    ),
    Pair(
        ("SCHOLL", "ARC111"),
        None,
        (5400, 6480, 7776),
        (49, 40, 34),
        (14, 12, 10),
        ((3, 1, 2), (1, 1)),
        2000,
    ),
    Pair(
        ("ARC83", "ARC111"),
        None,
        (9200, 11040, 13248),
        (31, 25, 21),
        (9, 8, 7),
        ((2, 2, 1), (1, 1)),
        2000,
    ),
]


def parallel_pair(data, case):
    first, second = graph(data, case.graphs[0]), graph(data, case.graphs[-1])
    return first, dataclasses.replace(second, rows=second.rows[: case.second_size])


class Thesis(NamedTuple):
    name: str
    stations: int
    comsoal: float
    tabu: float
    optimum: float  # proved by CP-SAT
    bounds: str  # the thesis's, on the tasks of each workstation


THESIS = [
    Thesis("eleven", 6, 4.89, 8 / 9, 5 / 9, "1-3,1-2,1-3,1-2,1-3,1-2"),
    Thesis("buxey", 8, 76.5, 2.5, 0.25, "2-7,3-8,2-6,3-7,1-4,1-5,1-5,1-3"),
    Thesis("gunther", 10, 47.81, 30.21, 0.81, "3-5,1-3,6-8,1-3,1-3,1-3,4-6,6-8,1-2,2-4"),
    Thesis("random45", 8, 113, 84.25, 0, "7-9,5-7,3-5,6-8,5-7,3-5,5-7,3-5"),
    Thesis("motorcycle", 8, 10474, 3784.5, 0.234375, "8-10,8-10,7-9,8-10,8-10,6-8,7-9,1-4"),
]
