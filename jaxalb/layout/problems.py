"""The three kinds of layout as problems."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Self

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.callers_modes import usual_promotion
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem, Score
from jaxalb.core.search import Search
from jaxalb.core.settings import refuse_unknown
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.core.traced import refuse_negative
from jaxalb.layout.copies import Origin
from jaxalb.layout.decode.blocks import BlocksModel
from jaxalb.layout.decode.free import FreeModel
from jaxalb.layout.decode.model import Model
from jaxalb.layout.decode.plan_arrays import LayoutPlan, plan_arrays
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.decode.rules import rule_strings
from jaxalb.layout.decode.served import ServedModel
from jaxalb.layout.decode.single_row import RowModel
from jaxalb.layout.decode.sites import SitesModel
from jaxalb.layout.host import Host
from jaxalb.layout.instance.costs import Costs
from jaxalb.layout.instance.fields import amount
from jaxalb.layout.instance.instance import Instance
from jaxalb.layout.instance.plant import Fixtures, Uncertainty, plant_instance
from jaxalb.layout.instance.single_row import RowArrays, row_instance
from jaxalb.layout.instance.sites import sites_instance
from jaxalb.layout.search.auto import LayoutSearch

_ARRANGED: dict[str, type[Model]] = {"free": FreeModel, "blocks": BlocksModel}


class LayoutProblem(Problem):
    """A pytree of a layout model's arrays, which also knows the instance that they came from."""

    _model_class: ClassVar[type[Model]]
    _traced: ClassVar[tuple[str, ...]]  # the arrays that `with_values` may replace

    def __init_subclass__(cls) -> None:
        jax.tree_util.register_pytree_node(
            cls,
            lambda problem: ((problem.model, problem._fingerprint), problem._origin),
            lambda origin, children: cls._of(origin, *children),
        )

    def _set_up(self, instance: Instance) -> None:
        model = _ARRANGED.get(instance.form.arrange, self._model_class)
        host = Host(instance, ServedModel if instance.form.vehicle else model)
        self.model, self._origin = host.rounded, Origin(host)
        self._fingerprint = self._origin.fingerprint

    @classmethod
    def of_instance(cls, instance: Instance) -> Self:
        problem = cls.__new__(cls)
        problem._set_up(instance)
        return problem

    @classmethod
    def _of(cls, origin: Origin, model: Model, fingerprint: Any) -> Self:
        problem = cls.__new__(cls)
        problem.model, problem._origin, problem._fingerprint = model, origin, fingerprint
        return problem

    @usual_promotion()
    def with_values(self, **values: Any) -> Self:
        """A copy with other demands or costs, which may be traced: for `evaluate` and `step`.

        A plant takes `demand` [periods, products], `draws`, `handling_cost`, `move_cost` and
        `move_cost_per_metre`. An unknown keyword is answered with the list for this kind.
        """
        refuse_unknown("with_values", values, self._traced)
        for name, value in values.items():
            if name.startswith("move_cost") and not self.model.form.relayout:
                raise InputError(f"{name} has no effect without relayout")
            shape = jnp.shape(getattr(self.model.arrays, name))
            if np.shape(value) not in ((), shape):
                raise InputError(f"{name}: expected the shape {shape}, got {np.shape(value)}")
            refuse_negative(name, value)
            values[name] = jnp.broadcast_to(jnp.asarray(value, jnp.float32), shape)
        return self._of(self._origin, self.model.with_arrays(**values), self._fingerprint)

    @property
    def size(self) -> int:
        return self.model.genes

    @property
    def tiers(self) -> Tiers:
        return self.model.form.tiers

    @property
    def working_bytes(self) -> int:
        return self.model.working_bytes

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        model = jax.tree.map(jnp.asarray, self.model)
        return model.score(model.plans_of(jnp.asarray(strings)))

    def decode(self, strings: Int[Array, "strings size"]) -> LayoutPlan:
        model = jax.tree.map(jnp.asarray, self.model)
        return plan_arrays(model, model.plans_of(jnp.asarray(strings)))

    def encode(self, solution: Solution) -> Int[np.ndarray, " size"]:
        from jaxalb.layout.improving.encoding import string_for

        return string_for(self, self._unchanged_host(), solution)

    def rule_strings(self) -> Int[Array, "rules size"] | None:
        return rule_strings(jax.tree.map(jnp.asarray, self.model))

    def improve(
        self, seeds: Int[Array, " strings"], strings: Int[Array, "strings size"], steps: int
    ) -> tuple[Array, Array] | None:
        if self.model.form.arrange != "rows":  # no string holds the plans of those kernels
            return None
        from jaxalb.layout.improving.orders import improved_orders

        return improved_orders(self.model, seeds, strings, steps)

    @property
    def host(self) -> Host:
        """The problem as it was built, with its names and its numbers in float64."""
        return self._origin.host_of(self._fingerprint)

    def _unchanged_host(self) -> Host:
        """The host, unless this copy has other values than those that plans are written from."""
        host = self.host
        if self.model is not host.rounded:
            same = jax.tree.map(np.array_equal, jax.device_get(self.model), host.rounded)
            if not all(jax.tree.leaves(same)):
                advice = "make a new one for new values"
                raise InputError(f"plans need a problem as it was built: {advice}")
        return host

    def describe(self) -> dict[str, Any]:
        return deepcopy(self.host.instance.description)

    def earlier_descriptions(self) -> Sequence[dict[str, Any]]:
        return self.host.instance.earlier_descriptions

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        host = self._unchanged_host()
        return host.checked(host.valid(host.plans_of(strings)))

    def explain_failure(self, string: Int[np.ndarray, " size"]) -> str:
        return self.host.explain_failure(self.host.plans_of(string[None])[0])

    def refuse_impossible(self) -> None:
        self._unchanged_host().refuse_impossible()

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        least = self.host.least_moved if "moved" in best else 0
        bounds = {"moved": float(least)} if least else {}
        if (getattr(self.host.exact.arrays, "demand", np.zeros(1)) < 0).any():
            return bounds
        return {name: 0.0 for name, value in best.items() if value == 0} | bounds

    def first_strings(self) -> Int[np.ndarray, "strings size"] | None:
        from jaxalb.layout.improving.encoding import todays_strings

        return todays_strings(self.host)

    def notes(self) -> dict[str, Any]:
        return {"today": self.host.today} if self.host.today else {}

    def searches(self) -> Mapping[str, Callable[..., Search]]:
        return {"auto": partial(LayoutSearch, self.host)}

    def baselines(self) -> Mapping[str, Problem]:
        instance = self.host.instance
        if instance.form.layouts == 1:
            return {}
        description = {**instance.description, "relayout": False}
        form = instance.form._replace(relayout=False)
        robust = object.__new__(type(self))
        robust._set_up(replace(instance, description=description, form=form))
        return {"robust": robust}

    def __repr__(self) -> str:
        form = self.model.form
        return (
            f"{type(self).__name__}(machines={form.real_machines}, periods={form.periods}, "
            f"relayout={form.relayout})"
        )


class Plant(LayoutProblem):
    """Machines on a floor: one layout for all periods or, with `relayout`, one for each.

    `arrange` is `rows`, `free` or `blocks`. `flows`, each with `from`, `to` and `quantity`, take
    the place of `products`. With a `vehicle_width`, each machine is served at its front, and a
    flow's distance is that of the shortest drive. No machine stands on one of the `aisles`.
    `cost_per_metre` is a `handling_cost` in money, with which reports state paybacks.

    The data arguments are the fields of a plant file. `variation` gives every product with no
    `uncertainty` of its own a normal demand, with that share of the forecast as its deviation.
    Uncertain demand gives the front of `cost` (the mean) and `worst_cost` (the mean of the worst
    5% of `draws` draws), unless `draw_demand` fixes one draw to plan for. `breakdowns` is the
    share of machines that fails in each period. `draw_seed` decides all these draws.

    Examples:
        >>> machines = [{"id": name, "length": 2, "width": 2} for name in ("saw", "mill")]
        >>> flows = [{"from": "saw", "to": "mill", "quantity": 10}]
        >>> floor = {"length": 9, "width": 6, "gap": 1}
        >>> plant = jaxalb.Plant(floor, machines, flows=flows, arrange="free")
        >>> round(jaxalb.solve(plant, generations=1).best["objectives"]["cost"])
        30
    """

    _model_class = PlantModel
    _traced = ("demand", "draws", *Costs._fields)

    def __init__(
        self,
        floor: Mapping[str, float],
        machines: Sequence[Mapping[str, Any]],
        products: Sequence[Mapping[str, Any]] | None = None,
        *,
        flows: Sequence[Mapping[str, Any]] | None = None,
        arrange: str | None = None,
        obstacles: Sequence[Mapping[str, Any]] | None = None,
        points: Sequence[Mapping[str, Any]] | None = None,
        aisles: Sequence[Mapping[str, Any]] | None = None,
        vehicle_width: float | None = None,
        down: Sequence[Sequence[str]] | None = None,
        scenarios: Sequence[Mapping[str, Any]] | None = None,
        handling_cost: float = 1.0,
        cost_per_metre: float | None = None,
        distance: str | None = None,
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
        if cost_per_metre is not None:
            if handling_cost != 1:
                raise InputError("give cost_per_metre or handling_cost, not both")
            handling_cost = amount("cost_per_metre", cost_per_metre)
        costs = Costs(handling_cost, move_cost, move_cost_per_metre)
        uncertainty = Uncertainty(scenarios, variation, draw_demand, draws, breakdowns, draw_seed)
        options = costs, uncertainty, distance, relayout, minimize
        more = Fixtures(arrange, obstacles, points, flows, aisles, vehicle_width)
        instance = plant_instance(floor, machines, products, down, *options, more)
        if cost_per_metre is not None:
            instance.description["cost_per_metre"] = instance.description["handling_cost"]
        self._set_up(instance)


class FixedSites(LayoutProblem):
    """Each machine on its own site, at a cost of flow times distance summed over ordered pairs.

    `flows` is one matrix, or one for each period. With `relayout` each period has its own layout,
    and a machine that changes site pays its `move_cost` and `move_cost_per_metre` of the way.
    `distance` may have more sites than there are machines. `fixed` gives machines their sites, by
    the names in `sites`, which are the numbers from 1 unless given.

    Examples:
        >>> flows = [[0, 0, 5], [0, 0, 0], [0, 1, 0]]
        >>> sites = jaxalb.FixedSites(flows, [[0, 1, 2], [1, 0, 1], [2, 1, 0]])
        >>> jaxalb.solve(sites).best["objectives"]
        {'cost': 6.0}
    """

    _model_class = SitesModel
    _traced = ("flows", "distance", *Costs._fields)

    def __init__(
        self,
        flows: Any,
        distance: Any,
        *,
        machines: Sequence[str] | None = None,
        sites: Sequence[str] | None = None,
        fixed: Mapping[str, str | int] | None = None,
        handling_cost: float = 1.0,
        relayout: bool = False,
        move_cost: float | Sequence[float] = 0.0,
        move_cost_per_metre: float = 0.0,
    ) -> None:
        costs = Costs(handling_cost, move_cost, move_cost_per_metre)
        self._set_up(sites_instance(flows, distance, machines, costs, relayout, sites, fixed))


class SingleRow(LayoutProblem):
    """Machines in one row, at a cost of weight times the distance between centres, over pairs.

    `weights` is symmetric, or has zeros on one side of its diagonal.

    Examples:
        >>> row = jaxalb.SingleRow([2, 4, 6], [[0, 1, 1], [0, 0, 0], [0, 0, 0]])
        >>> jaxalb.solve(row).best["objectives"]
        {'cost': 7.0}
    """

    _model_class = RowModel
    _traced = RowArrays._fields

    def __init__(
        self, lengths: Any, weights: Any, *, machines: Sequence[str] | None = None
    ) -> None:
        self._set_up(row_instance(lengths, weights, machines))
