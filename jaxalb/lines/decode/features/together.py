"""Positive zoning: tasks with one `together` label share a workstation."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxalb.core.columns import at, own, total, with_own
from jaxalb.lines.decode.features.contracts import Batch, BySide, Cuts, Mask, Restriction
from jaxalb.lines.instance.arrays import Numbers
from jaxalb.lines.instance.instance import Instance


class _Begun(NamedTuple):
    workstation: Int[Array, "groups batch"]  # -1 until a member is placed
    owed: Int[Array, "ends groups batch"]  # the work left before a group is whole
    open: Batch  # bits of the groups begun in this position
    missing: Batch  # their members that are not placed yet


@dataclass(frozen=True, eq=False)
class Together(Restriction):
    group: Int[Numbers, " tasks"]  # 0 for none
    members: Int[Numbers, " groups"]
    needs: Bool[Numbers, "tasks ends groups"]  # the members, and what must be placed before them
    needed_by: Int[Numbers, " nodes"]  # the same as bits, by group modulo 32

    @classmethod
    def of(cls, instance: Instance, slots: int) -> list[Self]:
        if not (groups := instance.labelled("together")):
            return []
        group, count = np.zeros(slots, np.int32), len(groups) + 1
        needs = np.zeros((slots, len(instance.directions), count), bool)
        needed_by = np.zeros((len(instance.directions), slots), np.uint32)
        for end, graph in enumerate(instance.directions):
            for number, tasks in enumerate(groups, 1):
                needs[: instance.size, end, number] = graph.ancestors[tasks].any(0)
                group[tasks], needs[tasks, end, number] = number, True
                needed_by[end, needs[:, end, number]] |= 1 << number % 32
        members = np.bincount(group, minlength=count).astype(np.int32)
        return [cls(group, members, needs, needed_by.view(np.int32).reshape(-1))]

    def start(self, work: Int[Array, " tasks"]) -> _Begun:
        owed = (self.needs * work[:, None, None]).sum(0, dtype=jnp.int32)
        return _Begun(jnp.full_like(owed[0], -1), owed, jnp.int32(0), jnp.int32(0))

    def urgent(self, state: _Begun, nodes: Array, position: Batch) -> Mask:
        return at(self.needed_by, nodes) & state.open != 0

    def admits(
        self, state: _Begun, node: Batch, workstations: BySide, position: Batch, room: BySide
    ) -> tuple[Mask, Mask]:
        front = node < len(self.group)
        group = at(self.group, jnp.where(front, node, node - len(self.group)))
        begun, owed = own(state.workstation, group), own(state.owed, group)
        allowed = (group == 0) | (begun >> 1 != workstations >> 1) | (begun == workstations)
        return allowed, (group == 0) | (begun >= 0) | (jnp.where(front, owed[0], owed[-1]) <= room)

    def placed(self, state: _Begun, task: Batch, work: Batch, workstation: Batch) -> _Begun:
        group = at(self.group, task)
        begun = own(state.workstation, group)
        begins = (group > 0) & (begun < 0)
        return _Begun(
            with_own(state.workstation, jnp.where(begins, workstation, begun), group),
            state.owed - jnp.moveaxis(at(self.needs, task), 0, -1) * work,
            state.open | begins.astype(jnp.int32) << group % 32,
            state.missing + begins * (at(self.members, group) - 1) - (begun == workstation),
        )

    def closed(self, state: _Begun, closing: Mask) -> tuple[_Begun, Batch]:
        fresh = state._replace(open=state.open * ~closing, missing=state.missing * ~closing)
        return fresh, state.missing * closing

    def cuts(self, order: Int[Array, "steps batch"], known: Cuts) -> Cuts:
        rows, group = jnp.arange(len(order), dtype=jnp.int32)[:, None], at(self.group, order)
        last = jnp.zeros((len(self.members), order.shape[1]), jnp.int32)
        last = last.at[group, jnp.arange(order.shape[1])].max(rows * (group > 0))
        reach = jnp.pad(lax.cummax(own(last, group))[:-1], ((1, 0), (0, 0)), constant_values=-1)
        return known._replace(barred=known.barred | (reach >= rows))

    def violation(self, position: Int[Array, "tasks plans"], workstation: Array) -> Batch:
        last = jnp.zeros((len(self.members), position.shape[1]), jnp.int32)
        last = last.at[self.group].max(workstation)[self.group]
        return total((self.group > 0)[:, None] & (workstation != last))
