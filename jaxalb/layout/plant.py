"""A plant: machines in rows on a floor, products with routes, and demand by period."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.core.settings import choice, number, whole
from jaxalb.core.tiers import Tiers, as_tiers
from jaxalb.layout import demand as demands
from jaxalb.layout import fields, placement, plant_data
from jaxalb.layout.arrays import contract, library, pick, pick_in_columns
from jaxalb.layout.placement import Floor
from jaxalb.layout.plant_data import Record
from jaxalb.layout.problem import Form, LayoutProblem, Spots
from jaxalb.layout.routes import Routes, route_tables, with_breakdowns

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


class Plant(LayoutProblem):
    """Where machines stand, in one layout for all periods or, with `relayout`, one for each.

    The data arguments are the fields of a plant file. `variation` gives every product with no
    `uncertainty` of its own a normal demand, with that share of the forecast as its deviation.
    Uncertain demand gives the front of `cost` (the mean) and `worst_cost` (the mean of the worst
    5% of `draws` draws), unless `draw_demand` fixes one draw to plan for. `breakdowns` is the
    share of machines that fails in each period. `draw_seed` decides all these draws.
    """

    _traced = ("demand", "draws", "handling_cost", "move_cost", "move_cost_per_metre")

    def __init__(
        self,
        floor: Mapping[str, float],
        machines: Sequence[Mapping[str, Any]],
        products: Sequence[Mapping[str, Any]],
        *,
        down: Sequence[Sequence[str]] | None = None,
        scenarios: Sequence[Mapping[str, Any]] | None = None,
        handling_cost: float = 1.0,
        distance: str = "aisle",
        relayout: bool = False,
        move_cost: float | Sequence[float] = 0.0,
        move_cost_per_metre: float = 0.0,
        variation: float = 0.0,
        draw_demand: bool = False,
        draws: int | None = None,
        breakdowns: float = 0.0,
        draw_seed: int = 0,
        minimize: Sequence[str | Sequence[str]] | None = None,
    ) -> None:
        hall = plant_data.checked_floor(floor)
        units = plant_data.checked_machines(machines, hall)
        names = {machine["id"] for machine in units}
        goods = plant_data.checked_products(products, names)
        periods = len(goods[0]["demand"])
        out = plant_data.checked_down(down, names, periods)
        seed = whole("draw_seed", draw_seed, 0, 2**63 - 1)
        if number("breakdowns", breakdowns, 0, 1):
            out = with_breakdowns(units, goods, out, breakdowns, np.random.default_rng([seed, 1]))
        cases = plant_data.checked_scenarios(scenarios, goods)
        uncertain = _add_variation(goods, cases, number("variation", variation, 0, 100))
        tiers = _tiers(minimize, uncertain, draw_demand)
        demand, sample, probabilities = _demand(goods, cases, tiers, draw_demand, draws, seed)
        made = demand > 0 if sample is None else (demand > 0) | (sample > 0).any(0)
        routes, paths = route_tables(units, goods, out, made)
        costs = {
            "handling_cost": fields.amount("handling_cost", handling_cost),
            "move_cost": fields.amounts("move_cost", move_cost, len(units), "machine"),
            "move_cost_per_metre": fields.amount("move_cost_per_metre", move_cost_per_metre),
        }
        for product, planned in zip(goods, demand.T.tolist(), strict=True):
            if uncertain:  # a description's demand is what the cost is reckoned on
                product.update(forecast=product["demand"], demand=planned)
        description: Record = {"kind": "plant", "floor": hall, "machines": units, "products": goods}
        description |= {"down": out, "distance": choice("distance", distance, DISTANCES), **costs}
        description |= {"relayout": bool(relayout), "tiers": [list(tier) for tier in tiers]}
        if sample is not None and probabilities is not None:
            description["draws"] = {
                "probability": probabilities.tolist(),
                "demand": sample.tolist(),
            }
        sizes = (np.array([unit[side] for unit in units]) for side in ("length", "width"))
        metres = Floor(*sizes, *hall.values())  # type: ignore[call-arg]
        rates = map(np.array, costs.values())
        exact = PlantArrays(metres, 1.0, routes, demand, sample, probabilities, *rates)
        ticks, tick = placement.in_ticks(metres)
        form = Form(len(units), periods, bool(relayout), tiers, distance == "aisle")
        self._hold(description, form, exact, exact._replace(floor=ticks, tick=tick), paths)

    @property
    def working_bytes(self) -> int:
        pairs, legs, choices = self.arrays.routes
        numbers = self.layouts * (4 * pairs.shape[1] + 12 * self.form.machines)
        if self.layouts > 1:
            numbers += self.layouts * self.form.machines**2
        if not self.has_fixed_flows:
            numbers += self.layouts * legs.size + 2 * choices.size
        return 4 * (numbers + (0 if self.arrays.draws is None else 3 * len(self.arrays.draws)))

    @property
    def has_fixed_flows(self) -> bool:
        """Whether the flow between two machines is the same in every layout and draw."""
        return self.arrays.routes.choices.shape[-1] == 1 and self.arrays.draws is None

    def locate(self, arrays: PlantArrays, orders: Numbers, places: Numbers) -> Spots:
        spots = placement.place_in_rows(arrays.floor, orders, places)
        return spots._replace(excess=spots.excess * arrays.tick)

    def distances(self, arrays: PlantArrays, spots: Spots) -> Float[Numbers, "pairs layouts plans"]:
        """In the floor's unit."""
        return placement.pair_distances(arrays.floor, spots, arrays.routes.pairs, self.form.aisle)

    def flows(self, arrays: PlantArrays, taken: Numbers) -> Float[Numbers, "periods pairs"]:
        """The flow over each pair, given the route that each product takes in each period."""
        shape = (self.form.periods, arrays.routes.pairs.shape[1])
        cells = (np.arange(shape[0])[:, None, None], arrays.routes.legs[taken])
        if library(taken) is not np:
            return jnp.zeros(shape, jnp.float32).at[cells].add(arrays.demand[..., None])
        flows = np.zeros(shape)
        np.add.at(flows, cells, arrays.demand[..., None])
        return flows

    def route_lengths(self, arrays: PlantArrays, spots: Spots) -> Numbers:
        """Metres along each usable route: [periods, products, choices, plans]."""
        lengths = pick(self.distances(arrays, spots), arrays.routes.legs).sum(1) * arrays.tick
        if lengths.shape[1] == 1:
            return pick(lengths[:, 0], arrays.routes.choices)
        return lengths[arrays.routes.choices, np.arange(self.form.periods)[:, None, None]]

    def handling(self, arrays: PlantArrays, spots: Spots) -> Float[Numbers, "periods plans"]:
        if not self.has_fixed_flows:
            return contract("tp,tpb->tb", arrays.demand, self.route_lengths(arrays, spots).min(2))
        flows = self.flows(arrays, arrays.routes.choices[..., 0])
        distances = self.distances(arrays, spots)
        if distances.shape[1] == 1:
            return contract("te,eb->tb", flows, distances[:, 0]) * arrays.tick
        return contract("te,etb->tb", flows, distances) * arrays.tick

    def handling_costs(self, arrays: PlantArrays, spots: Spots) -> dict[str, Numbers]:
        costs = super().handling_costs(arrays, spots)
        if arrays.draws is not None:
            drawn = contract("stp,tpb->sb", arrays.draws, self.route_lengths(arrays, spots).min(2))
            worst = demands.worst_mean(drawn, arrays.probabilities)
            costs["worst_cost"] = arrays.handling_cost * worst
        return costs

    def _routes_taken(self, spots: Spots) -> Int[np.ndarray, "periods products"]:
        shortest = self.route_lengths(self.exact, spots)[..., 0].argmin(2)
        return pick_in_columns(self.exact.routes.choices.transpose(2, 0, 1), shortest)

    def period_details(self, spots: Spots, layout: int) -> tuple[list[Record], np.ndarray]:
        x, y = spots.x[:, layout, 0].round(10), spots.y[:, layout, 0].round(10)
        rows = np.unique(y, return_inverse=True)[1] + 1
        flows = self.flows(self.exact, self._routes_taken(spots))
        matrix = np.zeros((self.form.machines,) * 2)
        matrix[tuple(self.exact.routes.pairs)] = flows[layout] if self.layouts > 1 else flows.sum(0)
        spot = zip(rows.tolist(), x.tolist(), y.tolist(), strict=True)
        return [dict(zip(("row", "x", "y"), values, strict=True)) for values in spot], matrix

    def plan_details(self, spots: Spots) -> Record:
        """By period, the route of each product that had a choice or had to leave its own."""
        products, paths = self._host.description["products"], self._host.paths
        routes = [
            {
                product["id"]: list(paths[route])
                for product, route in zip(products, taken, strict=True)
                if paths[route] and product["routes"] != [list(paths[route])]
            }
            for taken in self._routes_taken(spots)
        ]
        return {"routes": routes}

    def refuse_impossible(self) -> None:
        super().refuse_impossible()
        floor, count = self.exact.floor, self.form.machines
        least = placement.least_depth(floor)
        if least > floor.width + placement.SLACK:
            tried = itertools.permutations(range(count)) if count <= 8 else []
            orders = np.array([placement.shallow_order(floor), *tried])
            raise NoPlanError(f"{self._too_deep(orders)}; no layout needs less than {least:.10g}")

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        plan = self.plans_of(string[None])[0]
        return self._too_deep(plan[[self.spots_of(self.exact, plan[None]).excess.argmax()]])

    def _too_deep(self, orders: Int[np.ndarray, "orders machines"]) -> str:
        width = self.exact.floor.width
        depth = width + self.spots_of(self.exact, orders[:, None]).excess.min()
        return (
            f"the machines do not fit the floor together: the best attempt needs a depth of "
            f"{depth:.10g}, and the floor's width is {width:.10g}"
        )


def _add_variation(products: list[Record], scenarios: list[Record], variation: float) -> bool:
    """Give products with no uncertainty a normal one. True if any demand is then uncertain."""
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
    drawn: bool,
    draws: int | None,
    seed: int,
) -> tuple[np.ndarray, np.ndarray | None, np.ndarray | None]:
    """The demand that `cost` is for, and the draws and probabilities that `worst_cost` is for."""
    random = np.random.default_rng([seed, 0])
    if draws is not None and (scenarios or tiers == (("cost",),)):
        raise InputError("draws: only worst_cost under a distribution of demand is sampled")
    if drawn:
        return demands.drawn_demand(products, scenarios, 1, random)[0], None, None
    mean = demands.mean_demand(products, scenarios)
    if tiers == (("cost",),):
        return mean, None, None
    if scenarios:
        return mean, *demands.scenario_demand(scenarios)
    count = _DRAWS if draws is None else whole("draws", draws, 20)
    fields.refuse_large("draws, periods and products", count * mean.size)
    return mean, demands.drawn_demand(products, [], count, random), np.full(count, 1 / count)
