"""The fields of a result file and their types. Other fields may stand beside them, anywhere."""

from typing import Annotated, Literal, NotRequired, Required, TypedDict

from msgspec import Meta

Number = Annotated[float, Meta(ge=-1e100, le=1e100)]  # so that sums and squares stay finite
Whole = Annotated[int, Meta(ge=-(2**62), le=2**62)]
Count = Annotated[int, Meta(ge=1, le=2**62)]
Time = Annotated[float, Meta(ge=0, le=1e100)]
Figures = dict[str, Number]
Matrix = list[list[Number]]
Front = Literal["south", "north", "west", "east"]


class Problem(TypedDict):
    kind: str
    tiers: list[list[str]]


class Run(TypedDict, total=False):
    algorithm: str
    stopped_by: str
    seed: Number
    generations: Number
    evaluations: Number
    islands: Number
    population: Number
    tournament: Number
    local_search: Figures
    resumed_from: Number
    seconds: Number
    compile_seconds: Number


class History(TypedDict, total=False):
    generation: list[Number]
    objectives: dict[str, dict[str, list[Number | None]]]


class Solution(TypedDict):
    objectives: Figures


class AnyResult(TypedDict, total=False):
    """What every result file holds, whatever its kind of problem."""

    problem: Required[Problem]
    run: Run
    history: History
    lower_bound: Number | None
    solutions: Required[list[Solution]]
    gap: Number | None
    bounds: Figures
    proved: list[str]


class CustomSolution(TypedDict, total=False):
    string: list[Whole]


class CustomResult(TypedDict):
    solutions: list[CustomSolution]


# Lines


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


# Layouts


class LayoutProblem(TypedDict, total=False):
    relayout: Required[bool]
    move_cost: Required[list[Number]]
    move_cost_per_metre: Number
    handling_cost: Number


class Floor(TypedDict):
    length: Number
    width: Number
    gap: Number


class Machine(TypedDict, total=False):
    id: Required[str]
    length: Number
    width: Number
    alternate: str
    x: Number
    y: Number
    current_x: Number
    current_y: Number
    area: Number
    access: Literal["length", "width", "any"]
    front: Front
    move_cost: Number


class Point(TypedDict):
    id: str
    x: Number
    y: Number


class Obstacle(TypedDict):
    x: Number
    y: Number
    length: Number
    width: Number


class Product(TypedDict):
    id: str
    routes: list[list[str]]
    demand: list[Number]


class PlantProblem(LayoutProblem):
    floor: Floor
    machines: list[Machine]
    products: list[Product]
    down: list[list[str]]
    distance: Literal["aisle", "rectilinear", "euclidean"]
    arrange: NotRequired[Literal["free", "blocks"]]
    obstacles: NotRequired[list[Obstacle]]
    points: NotRequired[list[Point]]
    aisles: NotRequired[list[Obstacle]]
    vehicle_width: NotRequired[Annotated[float, Meta(gt=0, le=1e100)]]
    cost_per_metre: NotRequired[Number]


class SitesProblem(LayoutProblem):
    machines: list[str]
    distance: Matrix
    flows: list[Matrix]
    sites: NotRequired[list[str]]
    fixed: NotRequired[dict[str, str]]


class RowProblem(LayoutProblem):
    machines: list[str]
    lengths: list[Number]
    weights: Matrix


class PlacedMachine(TypedDict, total=False):
    id: Required[str]
    x: Number
    y: Number
    length: Number
    width: Number
    row: Whole
    site: Whole
    front: Front


class MachineMove(TypedDict):
    id: str
    metres: Number


class Flow(TypedDict):
    between: list[str]
    flow: Number


DirectedFlow = TypedDict("DirectedFlow", {"from": str, "to": str, "flow": Number})


class Totals(TypedDict, total=False):
    handling_distance: Number
    machines_moved: Number
    metres_moved: Number
    moving_cost: Number


class Period(Totals, total=False):
    order: Required[list[str]]
    machines: list[PlacedMachine]
    moves: list[MachineMove]
    heaviest_flows: list[Flow]
    flows: list[DirectedFlow]


class LayoutSolution(Totals, total=False):
    periods: Required[list[Period]]
    period_distances: list[Number]
    routes: list[dict[str, list[str]]]
    moved_from_today: list[str]
    saving: Number


class LayoutToday(Solution, total=False):
    periods: list[Period]
    handling_distance: Number
    faults: list[str]


class LayoutResult(TypedDict, total=False):
    solutions: Required[list[LayoutSolution]]
    robust_cost: Number
    today: LayoutToday


LAYOUT_PROBLEMS = {"plant": PlantProblem, "sites": SitesProblem, "single-row": RowProblem}
