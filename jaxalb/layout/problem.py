"""What all layout problems share: periods, moves, and the way from a string to a checked plan."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.core.columns import Numbers
from jaxalb.core.errors import InputError
from jaxalb.core.problem import Problem, Score
from jaxalb.core.search import Search
from jaxalb.core.settings import refuse_unknown
from jaxalb.core.tiers import Solution, Tiers
from jaxalb.core.traced import refuse_negative
from jaxalb.layout.arrays import library
from jaxalb.layout.checker import check_solution
from jaxalb.layout.encoding import decode, inverse, string_size

Plans = Int[Numbers, "plans layouts machines"]
STILL = 1e-9  # a centre that shifts by less has not moved
_HEAVIEST_FLOWS = 25


class Form(NamedTuple):
    """All that a compiled program depends on, besides the shapes of the arrays."""

    machines: int
    periods: int
    relayout: bool = False
    tiers: Tiers = (("cost",),)
    aisle: bool = False


class Spots(NamedTuple):
    """Where each machine stands. On fixed sites, `x` is the site."""

    x: Numbers  # [machines, layouts, plans]
    y: Numbers
    excess: Numbers  # [layouts, plans]: how far the rows run past the floor


@dataclass(frozen=True, eq=False, repr=False)
class _Host:
    """Names and float64 values. All are equal to `jit`, so that new ones compile nothing."""

    description: dict[str, Any]
    exact: Any
    rounded: Any
    paths: Sequence[Sequence[str]]  # the machines along each route of a plant

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Host)

    def __hash__(self) -> int:
        return 0


class LayoutProblem(Problem):
    """A model is written once, over `arrays`: the leaves in JAX, or `exact` in NumPy."""

    arrays: Any
    form: Form
    _host: _Host
    _traced: tuple[str, ...]  # the arrays that `with_values` may replace

    def __init_subclass__(cls) -> None:
        def rebuild(static: tuple[Form, _Host], children: Any) -> "LayoutProblem":
            problem = object.__new__(cls)
            (problem.form, problem._host), (problem.arrays,) = static, children
            return problem

        jax.tree_util.register_pytree_node(cls, lambda p: ((p.arrays,), (p.form, p._host)), rebuild)

    def _hold(
        self,
        description: dict[str, Any],
        form: Form,
        exact: Any,
        ticked: Any,
        paths: Sequence[Sequence[str]] = (),
    ) -> None:
        self.form = form
        self.arrays = jax.tree.map(_narrowed, ticked)
        self._host = _Host(description, exact, self.arrays, paths)

    @abstractmethod
    def locate(self, arrays: Any, orders: Numbers, places: Numbers) -> Spots:
        """Spots from machines by place and places by machine, both [machines, layouts, plans]."""

    @abstractmethod
    def handling(self, arrays: Any, spots: Spots) -> Float[Numbers, "periods plans"]:
        """Each period's handling distance, under the one layout or under its own."""

    @abstractmethod
    def period_details(self, spots: Spots, layout: int) -> tuple[list[dict[str, Any]], np.ndarray]:
        """For one plan: what to say of each machine's spot, and the flow between machines."""

    def plan_details(self, spots: Spots) -> dict[str, Any]:
        return {}

    def moves(self, arrays: Any, before: Spots, after: Spots) -> tuple[Numbers, Numbers]:
        """For each machine: whether it moves, and how many metres."""
        metres = (abs(after.x - before.x) + abs(after.y - before.y)) * arrays.tick
        return metres > STILL, metres

    def moving_cost(self, arrays: Any, before: Spots, after: Spots) -> Numbers:
        moved, metres = self.moves(arrays, before, after)
        each = moved * arrays.move_cost[:, None, None] + metres * arrays.move_cost_per_metre
        return each.sum(0)

    def handling_costs(self, arrays: Any, spots: Spots) -> dict[str, Float[Numbers, " plans"]]:
        """Every objective, before moves are paid."""
        return {"cost": arrays.handling_cost * self.handling(arrays, spots).sum(0)}

    def spots_of(self, arrays: Any, plans: Plans) -> Spots:
        return self.locate(arrays, plans.transpose(2, 1, 0), inverse(plans).transpose(2, 1, 0))

    def score_plans(self, arrays: Any, plans: Plans) -> Score:
        spots = self.spots_of(arrays, plans)
        costs = self.handling_costs(arrays, spots)
        moving = 0
        if plans.shape[1] > 1:
            before, after = layouts_of(spots, slice(-1)), layouts_of(spots, slice(1, None))
            moving = self.moving_cost(arrays, before, after).sum(0)
        columns = [costs[name] + moving for name in self.objective_names]
        return Score(library(plans).stack(columns, axis=1), spots.excess.sum(0))

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        plans = decode(jnp.asarray(strings), self.form.machines, self.layouts)
        return self.score_plans(jax.tree.map(jnp.asarray, self.arrays), plans)

    def with_values(self, **values: Any) -> Self:
        """A copy with other demands or costs, which may be traced: for `evaluate` and `step`.

        A plant takes `demand` [periods, products], `draws`, `handling_cost`, `move_cost` and
        `move_cost_per_metre`. An unknown keyword is answered with the list for this kind.
        """
        refuse_unknown("with_values", values, self._traced)
        for name, value in values.items():
            if name.startswith("move_cost") and not self.form.relayout:
                raise InputError(f"{name} has no effect without relayout")
            shape = jnp.shape(getattr(self.arrays, name))
            if np.shape(value) not in ((), shape):
                raise InputError(f"{name}: expected the shape {shape}, got {np.shape(value)}")
            refuse_negative(name, value)
            values[name] = jnp.broadcast_to(jnp.asarray(value, jnp.float32), shape)
        problem = jax.tree.map(lambda leaf: leaf, self)
        problem.arrays = self.arrays._replace(**values)
        return problem

    @property
    def exact(self) -> Any:
        return self._host.exact

    @property
    def layouts(self) -> int:
        return self.form.periods if self.form.relayout else 1

    @property
    def size(self) -> int:
        return string_size(self.form.machines, self.layouts)

    @property
    def tiers(self) -> Tiers:
        return self.form.tiers

    @property
    def working_bytes(self) -> int:
        return 12 * self.layouts * self.form.machines * (self.form.machines + 8)

    @property
    def names(self) -> list[str]:
        machines = self._host.description["machines"]
        return [entry["id"] if isinstance(entry, dict) else entry for entry in machines]

    def describe(self) -> dict[str, Any]:
        return deepcopy(self._host.description)

    def refuse_impossible(self) -> None:
        self._refuse_other_values()

    def _refuse_other_values(self) -> None:
        """Plans are written from the host's values, which a copy does not change."""
        if self.arrays is self._host.rounded:
            return
        same = jax.tree.map(np.array_equal, jax.device_get(self.arrays), self._host.rounded)
        if not all(jax.tree.leaves(same)):
            raise InputError("plans need a problem as it was built: make a new one for new values")

    def bounds(self, best: Mapping[str, float]) -> dict[str, float]:
        return {name: 0.0 for name, value in best.items() if value == 0}

    def searches(self) -> Mapping[str, Callable[..., Search]]:
        from jaxalb.layout.search.auto import LayoutSearch  # which imports every kind of problem

        return {"auto": LayoutSearch}

    def baselines(self) -> Mapping[str, Problem]:
        if self.layouts == 1:
            return {}
        robust = jax.tree.map(lambda leaf: leaf, self)
        robust.form = self.form._replace(relayout=False)
        robust._host = replace(
            self._host, description={**self._host.description, "relayout": False}
        )
        return {"robust": robust}

    def plans_of(self, strings: Int[np.ndarray, "strings size"]) -> Plans:
        return decode(np.asarray(strings, np.int64), self.form.machines, self.layouts)

    def solutions(self, strings: Int[np.ndarray, "strings size"]) -> list[Solution]:
        self._refuse_other_values()
        found = [self._solution(plan) for plan in self.plans_of(strings)]
        return [plan for plan in found if not check_solution(self._host.description, plan)]

    def _solution(self, plan: Int[np.ndarray, "layouts machines"]) -> Solution:
        spots = self.spots_of(self.exact, plan[None])
        objectives = self.score_plans(self.exact, plan[None]).objectives[0].tolist()
        distances = self.handling(self.exact, spots)[:, 0]
        periods = [
            self._period(spots, t, order, float(distances[t] if len(plan) > 1 else distances.sum()))
            for t, order in enumerate(plan.tolist())
        ]
        totals = ("handling_distance", "machines_moved", "metres_moved", "moving_cost")
        return {
            "objectives": dict(zip(self.objective_names, objectives, strict=True)),
            **{total: sum(period[total] for period in periods) for total in totals},
            "period_distances": distances.tolist(),
            **self.plan_details(spots),
            "periods": periods,
        }

    def _period(self, spots: Spots, t: int, order: list[int], distance: float) -> dict[str, Any]:
        names = self.names
        before, after = layouts_of(spots, [max(t - 1, 0)]), layouts_of(spots, [t])
        moved, metres = (x.ravel() for x in self.moves(self.exact, before, after))
        moves = [{"id": names[m], "metres": float(metres[m])} for m in order if moved[m]]
        details, flow = self.period_details(spots, t)
        flow = np.triu(flow + flow.T, 1)
        pairs = np.argwhere(flow)
        heaviest = pairs[np.argsort(-flow[flow > 0], kind="stable")[:_HEAVIEST_FLOWS]]
        return {
            "order": [names[m] for m in order],
            "machines": [{"id": names[m], **details[m]} for m in order],
            "handling_distance": distance,
            "machines_moved": len(moves),
            "metres_moved": float(metres[moved].sum()),
            "moving_cost": float(self.moving_cost(self.exact, before, after).item()),
            "moves": moves,
            "heaviest_flows": [
                {"between": [names[i], names[j]], "flow": float(flow[i, j])} for i, j in heaviest
            ],
        }

    def __repr__(self) -> str:
        form = self.form
        return (
            f"{type(self).__name__}(machines={form.machines}, periods={form.periods}, "
            f"relayout={form.relayout})"
        )


def layouts_of(spots: Spots, which: Any) -> Spots:
    return Spots(spots.x[:, which], spots.y[:, which], spots.excess[which])


def _narrowed(leaf: Any) -> np.ndarray:
    return np.asarray(leaf, np.int32 if np.asarray(leaf).dtype.kind == "i" else np.float32)
