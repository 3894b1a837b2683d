"""The fields of a line's result file, beyond those of every result."""

from typing import Annotated, Literal, NotRequired, Required, TypedDict

from msgspec import Meta

from jaxalb.io.results.schema import Count, Figures, Number, Solution, Time, Whole


class Task(TypedDict, total=False):
    id: Required[str]
    times: Required[list[Number]]
    predecessors: Required[list[str]]
    description: str
    side: str
    together: str
    apart: str
    current: str
    fixed: list[Whole]
    barred: list[Whole]
    values: Figures
    deviation: Number | None
    machine: str
    zone: list[str]
    blocks: list[str]
    equipment: list[str]
    operators: Whole
    line: str
    option: str
    take_rate: Number
    current_worker: str
    labels: dict[str, str]


class Person(TypedDict):
    name: str
    times: list[Time | None]
    current: NotRequired[Count]


class Station(TypedDict, total=False):
    name: Required[str]
    max_operators: Count
    equipment: list[str]
    line: str
    feeds: str


class Setups(TypedDict, total=False):
    column: Required[str]
    complete: bool
    forward: Required[dict[str, dict[str, Time]]]  # by from and to
    backward: dict[str, dict[str, Time]]


class Line(TypedDict, total=False):
    source: str
    models: Required[list[str]]
    mix: Required[list[Number]]
    tasks: Required[list[Task]]


class OwnFunctions(TypedDict):
    objectives: list[str]
    constraints: list[str]


class LineProblem(TypedDict, total=False):
    cycle_time: Required[Number | None]
    stations: Required[Whole | None]
    learning_rate: Required[Number]
    unit: str
    mix_rule: Required[Literal["average", "peak"]]
    lines: Required[list[Line]]
    limits: Figures
    max_machines: Count
    max_workers: Count
    workers: Count
    staff: list[Person]
    absent: list[Person]
    max_moves: Annotated[int, Meta(ge=0, le=2**62)]
    confidence: Annotated[float, Meta(ge=0.5, lt=1)]
    own: OwnFunctions
    scheduled_stations: bool
    max_operators: Count
    station_list: list[Station]
    setups: list[Setups]
    changeovers: dict[str, Time]


class PlacedTask(TypedDict, total=False):
    id: Required[str]
    line: Whole
    leg: str
    start: Number
    time: Number
    setup: Number


class UnattendedTask(TypedDict, total=False):
    id: Required[str]
    position: Required[Whole]
    station: str
    start: Number
    time: Number


class Workstation(TypedDict, total=False):
    position: Required[Whole]
    station: str
    operator: str
    side: str
    load: Number
    model_loads: Figures
    overloaded_by: list[str]
    sums: Figures
    workers: Annotated[int, Meta(ge=0, le=2**62)]
    staff: list[str]
    machines: list[str]
    pace: Number
    on_time: Number
    tasks: Required[list[PlacedTask]]


TaskMove = TypedDict(
    "TaskMove",
    {"id": Required[str], "line": Whole, "from": Required[str], "to": Required[str]},
    total=False,
)


Reassignment = TypedDict("Reassignment", {"name": str, "from": str | None, "to": str | None})


class UnplacedTask(TypedDict):
    id: str
    line: NotRequired[Whole]


class LineSolution(Solution, total=False):
    cycle_time: Number
    idle: Number
    efficiency: Number
    workstations: Required[list[Workstation]]
    unattended: list[UnattendedTask]
    moves: list[TaskMove]
    reassignments: list[Reassignment]
    unplaced: list[UnplacedTask]
    faults: list[str]
    figures: dict[str, Number | None]


class LineResult(TypedDict, total=False):
    problem: Required[LineProblem]
    solutions: Required[list[LineSolution]]
    today: LineSolution
