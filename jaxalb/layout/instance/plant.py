"""A plant: machines in rows on a floor, products with routes, and demand by period."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import choice, number, whole
from jaxalb.core.tiers import Tiers, as_tiers
from jaxalb.layout.instance import demand as demands
from jaxalb.layout.instance import fields, plant_data, site, vehicle
from jaxalb.layout.instance.charts import flow_products
from jaxalb.layout.instance.costs import Costs
from jaxalb.layout.instance.floor import Floor
from jaxalb.layout.instance.instance import Form, Instance, Numbers, Record, checked_relayout
from jaxalb.layout.instance.routes import Routes, route_tables, with_breakdowns

DISTANCES = ("aisle", "rectilinear", "euclidean")
OBJECTIVES = ("cost", "worst_cost", "moved")
_DRAWS = 400


class PlantArrays(NamedTuple):
    floor: Any  # a `Floor` for rows, and else a `Site`
    tick: Float[Numbers, ""]  # metres in one unit of the floor
    routes: Routes
    demand: Float[Numbers, "periods products"]
    draws: Float[Numbers, "draws periods products"] | None  # only for `worst_cost`
    probabilities: Float[Numbers, " draws"] | None
    handling_cost: Float[Numbers, ""]
    move_cost: Float[Numbers, " machines"]
    move_cost_per_metre: Float[Numbers, ""]


class Uncertainty(NamedTuple):
    """The options on uncertain demand and breakdowns, as the user gave them."""

    scenarios: Any
    variation: float
    draw_demand: bool
    draws: int | None
    breakdowns: float
    draw_seed: int


class Fixtures(NamedTuple):
    """The arrangement, and what a real floor adds, as the user gave them."""

    arrange: str | None = None
    obstacles: Any = None
    points: Any = None
    flows: Any = None
    aisles: Any = None
    vehicle_width: Any = None


class _Demand(NamedTuple):
    planned: Float[np.ndarray, "periods products"]  # what `cost` is reckoned on
    draws: Float[np.ndarray, "draws periods products"] | None = None  # and `worst_cost`
    probabilities: Float[np.ndarray, " draws"] | None = None


def plant_instance(
    floor: Any,
    machines: Any,
    products: Any,
    down: Any,
    costs: Costs,
    uncertainty: Uncertainty,
    distance: str | None,
    relayout: bool,
    minimize: Any,
    more: Fixtures,
) -> Instance:
    """The checked instance, with its demand and breakdowns drawn."""
    usual = site.default_arrangement(machines, more.obstacles, more.points, more.flows)
    if usual == "rows" and (more.aisles or more.vehicle_width is not None):
        usual = "free"
    arrange = more.arrange or usual
    choice("arrange", arrange, site.ARRANGEMENTS)
    floor = plant_data.checked_floor(floor, arrange)
    machines = plant_data.checked_machines(machines, floor, arrange)
    fixtures = site.checked_fixtures(more.obstacles, more.points, more.aisles, arrange)
    obstacles, points, aisles = fixtures
    width = vehicle.checked_width(more.vehicle_width, arrange, distance, machines)
    faults = [] if arrange == "rows" else list(site.site_faults(floor, machines, *fixtures))
    if width is not None and not faults:
        faults = list(vehicle.room_faults(floor, machines, obstacles, width))
    if faults:
        raise InputError("\n".join(faults))
    names = set(fields.distinct("machines and points", [x["id"] for x in machines + points]))
    products = _products(products, more.flows, names, uncertainty)
    periods = len(products[0]["demand"])
    down = plant_data.checked_down(down, names, periods)
    seed = whole("draw_seed", uncertainty.draw_seed, 0, 2**63 - 1)
    if breakdowns := number("breakdowns", uncertainty.breakdowns, 0, 1):
        random = np.random.default_rng([seed, 1])
        down = with_breakdowns(machines, products, down, breakdowns, random)
    scenarios = plant_data.checked_scenarios(uncertainty.scenarios, products)
    variation = number("variation", uncertainty.variation, 0, 100)
    uncertain = _add_variation(products, scenarios, variation)
    today = any("current_x" in machine for machine in machines)
    if not today and any("move_cost" in machine for machine in machines):
        warn_of_no_effect("a machine's move_cost", "where no machine has a current place")
    tiers = _tiers(minimize, uncertain, uncertainty.draw_demand, today)
    risky = any("worst_cost" in tier for tier in tiers)
    sampled = risky and not scenarios
    if uncertainty.draws is not None and not sampled:
        raise InputError("draws: only worst_cost under a distribution of demand is sampled")
    if seed and not (breakdowns or sampled or uncertainty.draw_demand):
        warn_of_no_effect("draw_seed", "where neither demand nor breakdowns are drawn")

    demand = _demand(products, scenarios, tiers, uncertainty, demands.decimals_of)
    made = demand.planned > 0
    if demand.draws is not None:
        made |= (demand.draws > 0).any(0)
    routes, paths = route_tables(machines + points, products, down, made)
    prices = costs.checked(len(machines))
    distance = _distance(distance, arrange)
    if relayout and arrange == "blocks":
        raise InputError("--relayout is for --arrange rows and free, not blocks")
    metric = distance == "aisle", distance == "euclidean"
    relayout = checked_relayout(relayout, periods)
    form = Form(len(machines), periods, relayout, tiers, *metric, arrange, width is not None)
    given: Record = {"kind": "plant", "floor": floor, "machines": machines, "products": products}
    given |= {"down": down, "distance": distance, **prices}
    given |= {"relayout": form.relayout, "tiers": [list(tier) for tier in tiers]}
    if arrange != "rows":
        given |= {"arrange": arrange, "obstacles": obstacles, "points": points}
    if aisles:
        given["aisles"] = aisles
    if width is not None:
        given["vehicle_width"] = width
    description, earlier = _described(given, demand) if uncertain else given, []
    if uncertain and max(map(demands.decimals_of, products)) > demands.DECIMALS:
        # Release 0.1.0 cut every draw to the same decimals, and its checkpoints must resume.
        coarse = _demand(products, scenarios, tiers, uncertainty, lambda _: demands.DECIMALS)
        earlier.append(_described(given, coarse))

    metres: Any = site.site_arrays(floor, machines, obstacles, points, aisles, width)
    if arrange == "rows":
        metres = Floor(metres.sizes[0], metres.sizes[1], **floor)
    arrays = PlantArrays(metres, 1.0, routes, *demand, *map(np.array, prices.values()))
    return Instance(description, form, arrays, paths, earlier)


def _products(products: Any, flows: Any, names: set[str], uncertainty: Uncertainty) -> list[Record]:
    if (products is None) == (flows is None):
        raise InputError("give either products with their routes, or flows")
    if flows is None:
        return plant_data.checked_products(products, names)
    charted = flow_products(flows, names)
    varies = uncertainty.variation or uncertainty.scenarios
    if varies and any(min(product["demand"]) < 0 for product in charted):
        raise InputError("uncertain demand cannot be combined with a flow below 0, such as X gives")
    return charted


def _distance(distance: str | None, arrange: str) -> str:
    allowed = DISTANCES[:2] if arrange == "rows" else DISTANCES[1:]
    if choice("distance", distance or allowed[0], DISTANCES) not in allowed:
        raise InputError(
            f"--distance {distance} is not for --arrange {arrange}; use {' or '.join(allowed)}"
        )
    return distance or allowed[0]


def _described(plant: Record, demand: _Demand) -> Record:
    """A plant's description with the demand that its costs are reckoned on."""
    products = [
        {**product, "forecast": product["demand"], "demand": planned}
        for product, planned in zip(plant["products"], demand.planned.T.tolist(), strict=True)
    ]
    if demand.draws is None or demand.probabilities is None:
        return {**plant, "products": products}
    draws = {"probability": demand.probabilities.tolist(), "demand": demand.draws.tolist()}
    return {**plant, "products": products, "draws": draws}


def _add_variation(products: list[Record], scenarios: list[Record], variation: float) -> bool:
    """Give products with no uncertainty a normal one. True if any demand is then uncertain."""
    if variation and all("uncertainty" in product for product in products):
        warn_of_no_effect("variation", "where every product has an uncertainty of its own")
    for product in products if variation else []:
        stds = [variation * mean for mean in product["demand"]]
        product.setdefault("uncertainty", {"distribution": "normal", "std": stds})
    varied = [product["id"] for product in products if "uncertainty" in product]
    if varied and scenarios:
        raise InputError(f"product {varied[0]!r}: give scenarios or a distribution, not both")
    return bool(varied or scenarios)


def _tiers(minimize: Any, uncertain: bool, drawn: bool, today: bool) -> Tiers:
    advice = "give a variation, an uncertainty of a product, or scenarios"
    if drawn and not uncertain:
        raise InputError(f"draw_demand: no demand is uncertain; {advice}")
    risky = uncertain and not drawn
    usual = [name for name, x in zip(OBJECTIVES, (True, risky, today), strict=True) if x]
    tiers = as_tiers(minimize or [usual], OBJECTIVES)
    if not today and any("moved" in tier for tier in tiers):
        raise InputError("minimize: moved needs the machines' current x and current y")
    if not risky and any("worst_cost" in tier for tier in tiers):
        cause = "one draw has no worst case" if drawn else advice
        raise InputError(f"minimize: worst_cost needs uncertain demand; {cause}")
    return tiers


def _demand(
    products: list[Record],
    scenarios: list[Record],
    tiers: Tiers,
    uncertainty: Uncertainty,
    decimals: Callable[[Record], int],
) -> _Demand:
    random = np.random.default_rng([uncertainty.draw_seed, 0])
    if uncertainty.draw_demand:
        return _Demand(demands.drawn_demand(products, scenarios, 1, random, decimals)[0])
    mean = demands.mean_demand(products, scenarios)
    if not any("worst_cost" in tier for tier in tiers):
        return _Demand(mean)
    if scenarios:
        return _Demand(mean, *demands.scenario_demand(scenarios))
    count = _DRAWS if uncertainty.draws is None else whole("draws", uncertainty.draws, 20)
    fields.refuse_large("draws, periods and products", count * mean.size)
    draws = demands.drawn_demand(products, [], count, random, decimals)
    return _Demand(mean, draws, np.full(count, 1 / count))
