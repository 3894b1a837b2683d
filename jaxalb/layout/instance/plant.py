"""A plant: machines in rows on a floor, products with routes, and demand by period."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxalb.core.errors import InputError, warn_of_no_effect
from jaxalb.core.settings import choice, number, whole
from jaxalb.core.tiers import Tiers, as_tiers
from jaxalb.layout.instance import demand as demands
from jaxalb.layout.instance import fields, plant_data
from jaxalb.layout.instance.costs import Costs
from jaxalb.layout.instance.floor import Floor
from jaxalb.layout.instance.instance import Form, Instance, Numbers, Record, checked_relayout
from jaxalb.layout.instance.routes import Routes, route_tables, with_breakdowns

DISTANCES = ("aisle", "rectilinear")
OBJECTIVES = ("cost", "worst_cost")
_DRAWS = 400


class PlantArrays(NamedTuple):
    floor: Floor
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
    distance: str,
    relayout: bool,
    minimize: Any,
) -> Instance:
    """The checked instance, with its demand and breakdowns drawn."""
    floor = plant_data.checked_floor(floor)
    machines = plant_data.checked_machines(machines, floor)
    names = {machine["id"] for machine in machines}
    products = plant_data.checked_products(products, names)
    periods = len(products[0]["demand"])
    down = plant_data.checked_down(down, names, periods)
    seed = whole("draw_seed", uncertainty.draw_seed, 0, 2**63 - 1)
    if breakdowns := number("breakdowns", uncertainty.breakdowns, 0, 1):
        random = np.random.default_rng([seed, 1])
        down = with_breakdowns(machines, products, down, breakdowns, random)
    scenarios = plant_data.checked_scenarios(uncertainty.scenarios, products)
    variation = number("variation", uncertainty.variation, 0, 100)
    uncertain = _add_variation(products, scenarios, variation)
    tiers = _tiers(minimize, uncertain, uncertainty.draw_demand)
    sampled = tiers != (("cost",),) and not scenarios
    if uncertainty.draws is not None and not sampled:
        raise InputError("draws: only worst_cost under a distribution of demand is sampled")
    if seed and not (breakdowns or sampled or uncertainty.draw_demand):
        warn_of_no_effect("draw_seed", "where neither demand nor breakdowns are drawn")

    demand = _demand(products, scenarios, tiers, uncertainty, demands.decimals_of)
    made = demand.planned > 0
    if demand.draws is not None:
        made |= (demand.draws > 0).any(0)
    routes, paths = route_tables(machines, products, down, made)
    prices = costs.checked(len(machines))
    aisle = choice("distance", distance, DISTANCES) == "aisle"
    form = Form(len(machines), periods, checked_relayout(relayout, periods), tiers, aisle)
    given: Record = {"kind": "plant", "floor": floor, "machines": machines, "products": products}
    given |= {"down": down, "distance": distance, **prices}
    given |= {"relayout": form.relayout, "tiers": [list(tier) for tier in tiers]}
    description, earlier = _described(given, demand) if uncertain else given, []
    if uncertain and max(map(demands.decimals_of, products)) > demands.DECIMALS:
        # Release 0.1.0 cut every draw to the same decimals, and its checkpoints must resume.
        coarse = _demand(products, scenarios, tiers, uncertainty, lambda _: demands.DECIMALS)
        earlier.append(_described(given, coarse))

    lengths, widths = (np.array([m[side] for m in machines]) for side in ("length", "width"))
    metres = Floor(lengths, widths, **floor)
    arrays = PlantArrays(metres, 1.0, routes, *demand, *map(np.array, prices.values()))
    return Instance(description, form, arrays, paths, earlier)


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


def _tiers(minimize: Any, uncertain: bool, drawn: bool) -> Tiers:
    advice = "give a variation, an uncertainty of a product, or scenarios"
    if drawn and not uncertain:
        raise InputError(f"draw_demand: no demand is uncertain; {advice}")
    risky = uncertain and not drawn
    tiers = as_tiers(minimize or ([OBJECTIVES] if risky else ["cost"]), OBJECTIVES)
    if not risky and tiers != (("cost",),):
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
    if tiers == (("cost",),):
        return _Demand(mean)
    if scenarios:
        return _Demand(mean, *demands.scenario_demand(scenarios))
    count = _DRAWS if uncertainty.draws is None else whole("draws", uncertainty.draws, 20)
    fields.refuse_large("draws, periods and products", count * mean.size)
    draws = demands.drawn_demand(products, [], count, random, decimals)
    return _Demand(mean, draws, np.full(count, 1 / count))
