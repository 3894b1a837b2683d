"""All that a search has found: the best plans, and under re-layout the layouts to build them of."""

from collections.abc import Mapping

import numpy as np

from jaxalb.layout.decode.free import FreeModel
from jaxalb.layout.decode.model import Model
from jaxalb.layout.decode.placement import place_in_rows
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.decode.repairing import repairs
from jaxalb.layout.decode.served import ServedModel
from jaxalb.layout.decode.sites import SitesModel
from jaxalb.layout.instance.floor import Floor, shallow_order
from jaxalb.layout.search.front import Front
from jaxalb.layout.search.schedule import Layouts, cheapest_plan

POOL_SIZE = 48
_FIRST_STRINGS = 4


class BestPlans:
    """A layout serves one period or several. A plan is one layout, or one for each period."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.front = Front(model, model.form.layouts)
        self.robust = Front(model, 1) if model.form.layouts > 1 else self.front  # nothing moves
        self.pool: Layouts = np.zeros((0, *model.plan_shape), int)

    def add_layouts(self, layouts: Layouts) -> np.ndarray:
        """Try each for all periods, and in a joined plan. Returns the valid ones' objectives."""
        if not len(layouts):
            return self.front.objectives[:0]
        objectives = self.front.add(layouts[:, None])
        if self._model.form.layouts > 1:
            self.robust.add(layouts[:, None])
            pool = np.unique(np.vstack([self.pool, layouts, self.front.plans[0]]), axis=0)
            keep = max(POOL_SIZE, 2 * self._model.form.layouts)
            plan, self.pool = cheapest_plan(self._model, pool, keep)
            self.front.add(plan[None])
        return objectives

    def add_plans(self, plans: np.ndarray) -> None:
        self.front.add(plans)
        if self._model.form.layouts > 1:
            for layouts in plans:
                self.add_layouts(layouts)

    def save(self) -> dict[str, np.ndarray]:
        return {"front": self.front.plans, "robust": self.robust.plans, "pool": self.pool}

    @classmethod
    def restored(cls, model: Model, saved: Mapping[str, np.ndarray]) -> "BestPlans":
        """From a checkpoint of any release. Release 0.2.0 put "kept." before some names."""
        saved = {name.removeprefix("kept."): array for name, array in saved.items()}
        best = cls(model)
        shapes = {"front": (model.form.layouts, *model.plan_shape)}
        if model.form.layouts > 1:
            shapes |= {"robust": (1, *model.plan_shape), "pool": model.plan_shape}
        kind = "i" if model.form.arrange == "rows" else "f"
        for name, shape in shapes.items():
            if (saved[name].shape[1:], saved[name].dtype.kind) != (shape, kind):
                raise ValueError(f"the array {name} has another shape or type")
            if kind == "i" and (np.sort(saved[name]) != np.arange(model.form.machines)).any():
                raise ValueError(f"the array {name} holds an order that is no permutation")
        best.front.add(saved["front"])
        if model.form.layouts > 1:
            best.robust.add(saved["robust"])
            best.pool = saved["pool"]
        return best


def first_layouts(model: Model) -> Layouts:
    """Layouts that need no search. On a tight floor, the shallow rows may be the only valid one."""
    if isinstance(model, ServedModel):
        return np.array([*_in_double_rows(model), *_todays(model), *repairs(model)])
    if isinstance(model, FreeModel):
        site = model.arrays.floor
        floor = Floor(*site.sizes, *site.extent, site.gap)  # type: ignore[call-arg]
        order = shallow_order(floor)[:, None]
        x, y, _ = place_in_rows(floor, order, order.argsort(0))
        today = np.vstack([site.home, site.sizes])
        in_rows = np.where(site.pinned, today, np.vstack([x.T, y.T, site.sizes]))
        return np.array([in_rows, *_todays(model), *repairs(model)])
    if model.form.arrange == "blocks":
        return model.plans_of(np.arange(model.genes)[None])[:, 0]
    if isinstance(model, SitesModel):
        return model.with_fixed(np.arange(model.form.machines)[None, None])[0]
    orders = [np.arange(model.form.machines)]
    if isinstance(model, PlantModel):
        orders.append(shallow_order(model.arrays.floor))
    return np.array(orders)


def _todays(model: FreeModel) -> list[np.ndarray]:
    return [model.today()] if model.arrays.floor.has_home.all() else []


def _in_double_rows(model: ServedModel) -> Layouts:
    """Those of a few strings, which are always the same."""
    strings = np.random.default_rng(0).random((_FIRST_STRINGS, model.genes)).argsort()
    return model.plans_of(strings)[:, 0]
