"""The fields of a layout's result file, beyond those of every result."""

from typing import Annotated, Literal, NotRequired, Required, TypedDict

from msgspec import Meta

from jaxalb.io.results.schema import Number, Solution, Whole

Matrix = list[list[Number]]
Front = Literal["south", "north", "west", "east"]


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
