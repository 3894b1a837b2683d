"""The scores of a batch of plans. A new objective is a function and a line in `OBJECTIVES`."""

from collections.abc import Callable
from functools import cached_property

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.columns import blend, largest, own, total, with_own
from jaxalb.core.loops import repeat
from jaxalb.core.problem import Score
from jaxalb.lines.decode.features.workforce import Crews, Workforce
from jaxalb.lines.decode.model import Model
from jaxalb.lines.decode.moves import Changes, changes
from jaxalb.lines.decode.schedule import Sums, by_workstation, loads_and_ends
from jaxalb.lines.instance.arrays import Plans

Values = Float[Array, " plans"]


class Figures:
    """Figures of plans that use at most `most` positions, each worked out when first needed."""

    def __init__(self, model: Model, plans: Plans, most: int) -> None:
        self.model, self.plans, self.most = model, plans, most
        self.sizes: Array | int = 1  # of the workstations' crews
        self.crew_faults: Array | int = 0
        self.crews: Crews | None = None
        if model.workforce:
            self._staff(model.workforce)

    def _staff(self, workforce: Workforce) -> None:
        """With crews, the paces stand for the loads, and the cycles that they keep for the ends."""
        model, plans, tasks = self.model, self.plans, jnp.arange(self.model.slots)[:, None]
        crews = jnp.pad(plans.crew, ((0, 0), (1, 0), (0, 0)))
        amounts, barred = workforce.amounts_of(own(crews, plans.position), tasks)
        sums = by_workstation(model, plans, amounts.reshape(-1, *amounts.shape[2:]), self.most)
        sums = sums.reshape(*amounts.shape[:2], *sums.shape[1:])
        if model.form.capped and not model.form.counted:
            crews = workforce.needed(crews, sums, model.cycle)
            self.plans = plans._replace(crew=crews[:, 1:])
        self.loads_and_ends = workforce.paces(crews, sums)
        self.sizes = workforce.size(crews)
        deserted = total(self.staffed & (self.sizes == 0))
        self.crews = crews * self.staffed
        self.crew_faults = total(barred) + deserted + workforce.shared(self.crews)

    @cached_property
    def loads_and_ends(self) -> tuple[Sums, Sums]:
        return loads_and_ends(self.model, self.plans, self.most)

    @property
    def loads(self) -> Int[Array, "workstations plans"]:
        return self.loads_and_ends[0][0]

    @cached_property
    def tasks(self) -> Int[Array, "workstations plans"]:
        real = (self.plans.position > 0).astype(jnp.int32)
        return by_workstation(self.model, self.plans, real[None], self.most)[0]

    @cached_property
    def staffed(self) -> Bool[Array, "workstations plans"]:
        return self.tasks > 0

    @cached_property
    def workers(self) -> Values:
        return total(self.staffed * self.sizes).astype(jnp.float32)

    @cached_property
    def occupied(self) -> Bool[Array, "positions plans"]:
        by_position = self.staffed.reshape(self.most + 1, self.model.form.kind.width, -1)
        return largest(by_position.swapaxes(0, 1))

    @cached_property
    def position(self) -> Int[Array, "tasks plans"]:
        """Each task's position once the empty ones are left out."""
        return own(jnp.cumsum(self.occupied, 0, dtype=jnp.int32), self.plans.position)

    @cached_property
    def positions(self) -> Values:
        return total(self.occupied).astype(jnp.float32)

    @cached_property
    def workstations(self) -> Values:
        return total(self.staffed).astype(jnp.float32)

    @cached_property
    def longest(self) -> Int[Array, " plans"]:
        """The cycle time. Where none is given, it is the one in which every channel fits."""
        ends = self.loads_and_ends[1]
        return largest(ends[0] if self.model.form.capped else largest(ends))

    @cached_property
    def squares(self) -> Values:
        """The sum of squared deviations from the mean load, taken from a whole number near it."""
        near = total(self.model.work(self.loads)) // self.workstations.astype(jnp.int32)
        near <<= self.model.form.shift
        offsets = (self.staffed * (self.loads - near)).astype(jnp.float32)
        return jnp.maximum(total(offsets**2) - total(offsets) ** 2 / self.workstations, 0)

    @cached_property
    def groups(self) -> Values:
        """Connected groups: the tasks, less one for each arc that joins two of them."""
        model = self.model
        workstation = self.plans.position * model.form.kind.width + self.plans.worker

        def join(index: Array, label: Array) -> Array:
            first, second = model.arcs[:, index]
            absorbed = jnp.where(workstation[first] == workstation[second], label[second], -1)
            return blend(label == absorbed, label[first], label)

        tasks = jnp.indices(workstation.shape, jnp.int16)[0]
        label = repeat((model.arcs[0] != model.none).sum(), model.arcs.shape[1], join, tasks)
        return total((label == tasks) & (tasks < model.count)).astype(jnp.float32)

    @cached_property
    def changes(self) -> Changes:
        assert self.model.today is not None
        crews, plans = self.crews, self.plans
        bolted = any(rule.bolts_stations for rule in self.model.restrictions)
        if bolted:
            plans = plans._replace(position=self.position)
        if bolted and crews is not None:
            closed_up = jnp.cumsum(self.occupied, 0, dtype=jnp.int32)
            crews = jnp.stack([with_own(0 * x, x, closed_up, add=True) for x in crews])
        return changes(self.model.today, plans, crews, self.most, bolted)

    def score(self) -> Score:
        model, objectives = self.model, {}
        violation = jnp.zeros_like(self.workstations) + self.crew_faults
        for index, capacity in enumerate(model.capacities):
            amounts, sums = capacity.amounts.T[..., None], self.loads_and_ends[1]
            sums = by_workstation(model, self.plans, amounts, self.most) if index else sums
            objectives.update(capacity.objectives(sums, self.sizes))
            if index or model.form.capped:
                excess = capacity.excess(sums).astype(jnp.float32)
                violation += total(total(excess)) / jnp.maximum(capacity.unit, 1)
        if model.form.counted:
            violation += jnp.abs(self.workers - model.headcount)
        for restriction in model.restrictions:
            workstation = self.position * model.form.kind.width + self.plans.worker
            violation += restriction.violation(self.position, workstation)
        if model.today and model.today.most is not None:
            violation += (self.changes.both - model.today.most).clip(0)
        names = [name for tier in model.form.tiers for name in tier]
        columns = [objectives[x] if x in objectives else OBJECTIVES[x](self) for x in names]
        return Score(jnp.stack(columns, 1), violation)


def _imbalance(figures: Figures) -> Values:
    cycle = figures.model.cycle if figures.model.form.capped else figures.longest
    idle = total((figures.staffed * (cycle - figures.loads)).astype(jnp.float32))
    count = figures.workstations
    return jnp.where((count > 1) & (idle > 0), count / (count - 1) * figures.squares / idle**2, 0)


OBJECTIVES: dict[str, Callable[[Figures], Values]] = {
    "workstations": lambda figures: figures.workstations,
    "positions": lambda figures: figures.positions,
    "cycle_time": lambda figures: figures.longest / figures.model.scale,
    "variance": lambda figures: figures.squares / figures.workstations / figures.model.scale**2,
    "imbalance": _imbalance,
    "miwr": lambda figures: figures.workstations - figures.workstations / figures.groups,
    "unrelatedness": lambda figures: 1 - figures.workstations / figures.groups,
    "moved": lambda figures: figures.changes.moved.astype(jnp.float32),
    "reassigned": lambda figures: figures.changes.reassigned.astype(jnp.float32),
    "changes": lambda figures: figures.changes.both.astype(jnp.float32),
    "workers": lambda figures: figures.workers,
    "copies": lambda figures: total((figures.sizes - 1) * figures.tasks).astype(jnp.float32),
}
