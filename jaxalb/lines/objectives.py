"""The scores of a batch of plans. A new objective is a function and a line in `OBJECTIVES`."""

from collections.abc import Callable
from functools import cached_property

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int

from jaxalb.core.columns import blend, largest, own, total
from jaxalb.core.problem import Score
from jaxalb.lines.decoding import Decoded
from jaxalb.lines.model import Model, Plans
from jaxalb.lines.rules import broken_rules
from jaxalb.lines.timing import Timing, by_workstation, time_plans

Values = Float[Array, " plans"]


class Tally:
    """Figures of plans that use at most `most` positions, each worked out when first needed."""

    def __init__(self, model: Model, plans: Plans, most: int) -> None:
        self.model, self.plans, self.most = model, plans, most

    @cached_property
    def timing(self) -> Timing:
        return time_plans(self.model, self.plans, self.most)

    @cached_property
    def staffed(self) -> Bool[Array, "workstations plans"]:
        real = (self.plans.position > 0).astype(jnp.int32)
        return by_workstation(self.model, self.plans, real, self.most) > 0

    @cached_property
    def occupied(self) -> Bool[Array, "positions plans"]:
        return largest(
            self.staffed.reshape(self.most + 1, self.model.form.shape.width, -1).swapaxes(0, 1)
        )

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
        """With no cycle time given, `peak` asks for the one in which every model fits."""
        ends = self.timing.ends
        return largest(ends[0] if self.model.form.capped else largest(ends))

    @cached_property
    def squares(self) -> Values:
        """The sum of squared deviations from the mean load, taken from a whole number near it."""
        loads = self.timing.loads[0]
        near = total(loads) // self.workstations.astype(jnp.int32)
        offsets = (self.staffed * (loads - near)).astype(jnp.float32)
        return jnp.maximum(total(offsets**2) - total(offsets) ** 2 / self.workstations, 0)

    @cached_property
    def groups(self) -> Values:
        """Connected groups: the tasks, less one for each arc that joins two of them."""
        model = self.model
        workstation = self.plans.position * model.form.shape.width + self.plans.worker

        def join(index: Array, label: Array) -> Array:
            first, second = model.arcs[:, index]
            absorbed = jnp.where(workstation[first] == workstation[second], label[second], -1)
            return blend(label == absorbed, label[first], label)

        tasks = jnp.broadcast_to(
            jnp.arange(model.slots, dtype=jnp.int16)[:, None], workstation.shape
        )
        label = lax.fori_loop(0, (model.arcs[0] != model.none).sum(), join, tasks)
        return total((label == tasks) & (tasks < model.count)).astype(jnp.float32)

    def violation(self) -> Values:
        model = self.model
        amount = jnp.zeros_like(self.workstations)
        if model.form.capped:
            excess = jnp.maximum(self.timing.ends - model.cycle, 0).astype(jnp.float32)
            amount += total(total(excess)) / jnp.maximum(model.cycle, 1)
        if model.form.counted:
            amount += jnp.abs(self.workstations - model.stations)
        if model.ruled:
            amount += broken_rules(model, self.plans, self.position)
        return amount

    def score(self) -> Score:
        names = [name for tier in self.model.form.tiers for name in tier]
        return Score(jnp.stack([OBJECTIVES[name](self) for name in names], 1), self.violation())


def _imbalance(tally: Tally) -> Values:
    cycle = tally.model.cycle if tally.model.form.capped else tally.longest
    idle = total((tally.staffed * (cycle - tally.timing.loads[0])).astype(jnp.float32))
    count = tally.workstations
    return jnp.where((count > 1) & (idle > 0), count / (count - 1) * tally.squares / idle**2, 0)


def _moved(tally: Tally) -> Values:
    assert tally.model.today is not None
    position, side = (x[:, None] for x in tally.model.today)
    elsewhere = (tally.position != position) | ((side >= 0) & (tally.plans.worker != side))
    return total((position > 0) & elsewhere).astype(jnp.float32)


OBJECTIVES: dict[str, Callable[[Tally], Values]] = {
    "workstations": lambda tally: tally.workstations,
    "positions": lambda tally: tally.positions,
    "cycle_time": lambda tally: tally.longest / tally.model.scale,
    "variance": lambda tally: tally.squares / tally.workstations / tally.model.scale**2,
    "imbalance": _imbalance,
    "miwr": lambda tally: tally.workstations - tally.workstations / tally.groups,
    "unrelatedness": lambda tally: 1 - tally.workstations / tally.groups,
    "moved": _moved,
}


def tally_decoded(model: Model, decoded: Decoded) -> Tally:
    """A decoder leaves no position empty, and mostly has the loads already."""
    tally = Tally(model, decoded.plans, model.slots)
    tally.position = decoded.plans.position
    tally.positions = largest(decoded.plans.position).astype(jnp.float32)
    if decoded.timing is not None and decoded.staffed is not None:
        tally.timing, tally.staffed = decoded.timing, decoded.staffed
    if decoded.groups is not None:
        tally.groups = decoded.groups.astype(jnp.float32)
    return tally
