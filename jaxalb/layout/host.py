"""A layout problem on the host, where plans become checked solutions in float64."""

import itertools
from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError, NoPlanError, warn_of_rejected_plan
from jaxalb.core.tiers import Solution
from jaxalb.layout.decode.floor import FloorModel
from jaxalb.layout.decode.fronts import unreachable
from jaxalb.layout.decode.model import Locations, Model, Plans
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.decode.repairing import must_move
from jaxalb.layout.instance.floor import fits, least_depth, shallow_order
from jaxalb.layout.instance.instance import Instance, Record
from jaxalb.layout.verify.checker import check_solution, find_faults

_HEAVIEST_FLOWS = 25
_MOST_PERMUTED = 8  # machines whose every order is tried, to say how much depth they need
_TOTALS = ("handling_distance", "machines_moved", "metres_moved", "moving_cost")


class Host:
    """An instance with its model twice: `exact` in float64, and `rounded` for the devices."""

    def __init__(self, instance: Instance, model: type[Model]) -> None:
        self.instance, self.form = instance, instance.form
        self.exact = model(instance.form, instance.arrays)
        self.rounded = self.exact.rounded()
        if self.form.vehicle and (
            faults := list(unreachable(instance.arrays.floor, instance.names))
        ):
            raise InputError("\n".join(faults))

    def plans_of(self, strings: Int[np.ndarray, "strings size"]) -> Plans:
        return self.exact.plans_of(np.asarray(strings, np.int64))

    def write(self, plan: np.ndarray) -> tuple[Solution, list[str]]:
        """A plan as a solution, and the faults that the checker finds in it."""
        solution = self._solution(plan)
        if self.today and "cost" in solution["objectives"]:
            solution["saving"] = self.today["objectives"]["cost"] - solution["objectives"]["cost"]
        return solution, check_solution(self.instance.description, solution)

    def checked(self, plans: Plans) -> list[Solution]:
        """The solutions of plans that were taken for valid. A rejected one gives a warning."""
        solutions = []
        for solution, faults in map(self.write, plans):
            if faults:
                warn_of_rejected_plan(faults)
            else:
                solutions.append(solution)
        return solutions

    def valid(self, plans: Plans) -> Plans:
        """The plans that keep to the floor, by the exact sizes or by those that a device sees."""
        exact, rounded = (m.locations(plans).excess.any(0) for m in (self.exact, self.rounded))
        return plans[~(exact & rounded)]

    def refuse_impossible(self) -> None:
        """Raise `NoPlanError` if a bound shows that the machines cannot fit the floor."""
        if not isinstance(self.exact, PlantModel) or self.form.arrange != "rows":
            return
        floor, count = self.exact.arrays.floor, self.form.machines
        least = least_depth(floor)
        if not fits(least, floor.width):
            tried = itertools.permutations(range(count)) if count <= _MOST_PERMUTED else []
            orders = np.array([shallow_order(floor), *tried])
            attempt = self._too_deep(self.exact.locations(orders[:, None]).excess.min())
            raise NoPlanError(f"{attempt}; no layout needs less than {least:.10g}")

    def explain_failure(self, plan: Int[np.ndarray, "layouts machines"]) -> str:
        excess = self.exact.locations(plan[None]).excess.max()
        if excess and self.form.arrange == "rows" and isinstance(self.exact, PlantModel):
            return self._too_deep(excess)
        faults = "; ".join(self.write(plan)[1][:5])
        if faults and self.form.vehicle:
            too_small = "the floor seems too small for the machines and their ways"
            return f"{too_small}. In the best attempt: {faults}"
        return faults or "no layout has a finite score in float32"

    def _too_deep(self, excess: float) -> str:
        width = self.exact.arrays.floor.width
        return (
            f"the machines do not fit the floor together: the best attempt needs a depth of "
            f"{width + excess:.10g}, and the floor's width is {width:.10g}"
        )

    def _solution(self, plan: Int[np.ndarray, "layouts machines"]) -> Solution:
        locations = self.exact.locations(plan[None])
        objectives = self.exact.score(plan[None]).objectives[0].tolist()
        distances = self.exact.handling(locations)[:, 0]
        by_layout = distances if len(plan) > 1 else [distances.sum()]
        in_rows = self.form.arrange == "rows"
        orders = plan.tolist() if in_rows else [list(range(self.form.machines))] * len(plan)
        periods = [
            self._period(locations, t, order, float(by_layout[t])) for t, order in enumerate(orders)
        ]
        totals = {total: sum(period[total] for period in periods) for total in _TOTALS}
        if isinstance(self.exact, FloorModel):
            totals["moving_cost"] += float(self.exact.leaving_cost(locations)[0])
        return {
            "objectives": dict(zip(self.form.objective_names, objectives, strict=True)),
            **totals,
            "period_distances": distances.tolist(),
            **self._routes(locations),
            **self._moved_from_today(locations),
            "periods": periods,
        }

    @cached_property
    def today(self) -> Solution | None:
        """Today's layout, if every machine has a place today. It need not be valid."""
        model = self.exact
        if not isinstance(model, FloorModel) or not model.arrays.floor.has_home.all():
            return None
        if not any("current_x" in machine for machine in self.instance.description["machines"]):
            return None
        today = self._solution(model.today()[None].repeat(self.form.layouts, 0))
        faults = find_faults(self.instance.description, today)
        faults = [fault for fault in faults if fault.period == 1 and fault.rule != "stated"]
        today["objectives"]["cost"] = float(model.arrays.handling_cost * today["handling_distance"])
        return today | {"faults": [fault._replace(period=None).sentence() for fault in faults]}

    @cached_property
    def least_moved(self) -> int:
        """A lower bound on the machines that leave today's place in any valid plan."""
        if self.form.arrange != "free":
            return 0
        has_faults = bool(self.today and self.today["faults"])
        return max(must_move(self.exact.arrays.floor)[1], int(has_faults))

    def _moved_from_today(self, locations: Any) -> Record:
        if not isinstance(self.exact, FloorModel) or not self.exact.arrays.floor.has_home.any():
            return {}
        moved = np.flatnonzero(self.exact.moved_from_today(locations)[:, 0])
        return {"moved_from_today": [self.instance.names[m] for m in moved]}

    def _directed_flows(self, locations: Locations, layout: int) -> Record:
        """The heaviest flows, each from one place to the next."""
        if not isinstance(self.exact, PlantModel):
            return {}
        flows, own = defaultdict[tuple[str, str], float](float), self.form.layouts > 1
        for t, taken in enumerate(self.exact.routes_taken(locations)):
            for route, demand in zip(taken, self.exact.arrays.demand[t].tolist(), strict=True):
                for leg in itertools.pairwise(
                    self.instance.paths[route] if t == layout or not own else ()
                ):
                    flows[leg] += demand * (leg[0] != leg[1])
        heaviest = sorted(filter(flows.get, flows), key=lambda leg: -abs(flows[leg]))
        return {
            "flows": [
                {"from": a, "to": b, "flow": flows[a, b]} for a, b in heaviest[:_HEAVIEST_FLOWS]
            ]
        }

    def _routes(self, locations: Locations) -> Record:
        """By period, the route of each product that had a choice or had to leave its own."""
        if not isinstance(self.exact, PlantModel):
            return {}
        products, paths = self.instance.description["products"], self.instance.paths
        routes = [
            {
                product["id"]: list(paths[route])
                for product, route in zip(products, taken, strict=True)
                if paths[route] and product["routes"] != [list(paths[route])]
            }
            for taken in self.exact.routes_taken(locations)
        ]
        return {"routes": routes}

    def _period(self, locations: Locations, t: int, order: list[int], distance: float) -> Record:
        names, order = self.instance.names, [m for m in order if m < self.form.real_machines]
        before, after = locations.of_layouts([max(t - 1, 0)]), locations.of_layouts([t])
        moved, metres = (x.ravel() for x in self.exact.moves(before, after))
        moves = [{"id": names[m], "metres": float(metres[m])} for m in order if moved[m]]
        details, flow = self.exact.period_details(locations, t)
        flow = np.triu(flow + flow.T, 1)
        pairs = np.argwhere(flow)
        heaviest = pairs[np.argsort(-flow[flow != 0], kind="stable")[:_HEAVIEST_FLOWS]]
        return {
            "order": [names[m] for m in order],
            "machines": [{"id": names[m], **details[m]} for m in order],
            "handling_distance": distance,
            "machines_moved": len(moves),
            "metres_moved": float(metres[moved].sum()),
            "moving_cost": float(self.exact.moving_cost(before, after).item()),
            "moves": moves,
            "heaviest_flows": [
                {"between": [names[i], names[j]], "flow": float(flow[i, j])} for i, j in heaviest
            ],
            **self._directed_flows(locations, t),
        }
