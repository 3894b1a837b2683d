"""The kernel behind the contract of a `Decoder`, so that it runs inside a JAX program."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.core.errors import InputError
from jaxalb.core.jax_kernels import as_permutations, call_kernel
from jaxalb.core.launcher import loading
from jaxalb.core.originals import original_of
from jaxalb.core.problem import Score
from jaxalb.core.processor import Processor
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.tiers import Tiers
from jaxalb.lines.decode.decoder import Decoded, Decoder, Wanted, string_of_order
from jaxalb.lines.decode.plan_arrays import LinePlan
from jaxalb.lines.decode.rules import priority_strings
from jaxalb.lines.instance.arrays import Numbers, Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import is_multi_manned, slots_of, width_of
from jaxalb.lines.kernel_decoder.launching import (
    Shape,
    launches_of,
    plan_in,
    prefers_full,
    shape_of,
)
from jaxalb.lines.kernels.annealing.arrays import todays_posts
from jaxalb.lines.kernels.decoding.decode import decode_strings

_FLOATS = "objectives", "violation", "start", "time", "load"


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class KernelDecoder(Decoder):
    """The kernel's tables stay with the original line, which the fingerprint finds."""

    fingerprint: Float[Numbers, " 6"]
    rules: tuple[Array, Array, Array]  # the times, arcs and order that the priority rules read
    shape: Shape = field(metadata={"static": True})
    objectives: Tiers = field(metadata={"static": True})
    sided: bool = field(metadata={"static": True})

    @classmethod
    def of(cls, instance: Instance, fingerprint: Float[np.ndarray, " 6"]) -> "KernelDecoder":
        graph = instance.graph
        arcs = np.zeros((2, 1 << len(graph.arcs).bit_length()), np.int32)  # few shapes
        arcs[:, : len(graph.arcs)] = np.reshape(graph.arcs, (-1, 2)).T
        times: Any = instance.ticks.up[0].astype(np.float32)
        rules: Any = times, arcs, np.array(graph.order, np.int32)
        shape = shape_of(instance)
        return cls(fingerprint, rules, shape, instance.tiers, instance.kind.sided)

    @property
    def tasks(self) -> int:
        return self.shape.tasks

    @property
    def size(self) -> int:
        return self.shape.genes

    @property
    def tiers(self) -> Tiers:
        return self.objectives

    @property
    def working_bytes(self) -> int:
        return 4 * self.size  # a thread's scratch serves one string after another

    def _results(self, strings: Int[Array, "strings size"], with_plans: bool) -> dict[str, Array]:
        results = {
            name: jax.ShapeDtypeStruct(shape, jnp.float32 if name in _FLOATS else jnp.int32)
            for name, shape in self.shape.results(len(strings), with_plans).items()
        }
        launch = partial(_launch, self.shape, with_plans)
        return call_kernel(launch, [decode_strings], self.fingerprint, strings, results)

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        found = self._results(strings, with_plans=False)
        return Score(found["objectives"], found["violation"])

    def decode(self, strings: Int[Array, "strings size"]) -> Decoded:
        found = self._results(strings, with_plans=True)
        side = jnp.where(found["team"] > 0, (found["team"] == 2).astype(jnp.int32), -1)
        plan = LinePlan(
            **{name: found[name] for name in LinePlan._fields if name in found},
            side=side if self.sided else None,
        )
        return Decoded(Score(found["objectives"], found["violation"]), plan, found["order"])

    def rule_strings(self) -> Int[Array, "rules size"]:
        """Further entries rise from 0, which asks for small crews and for the room at a station."""
        strings, further = (
            priority_strings(*self.rules),
            self.size - self.tasks,
        )
        crews = jnp.broadcast_to(jnp.arange(further, dtype=jnp.int32), (len(strings), further))
        return jnp.concatenate([strings + further, crews], 1)

    def plans(self, strings: Int[np.ndarray, "strings size"]) -> list[tuple[Plans, bool]]:
        if not len(strings):
            return []
        loading(decode_strings, processor := Processor()).result()
        found = _launch(self.shape, True, processor, self.fingerprint, np.asarray(strings))
        instance = original_of(self.fingerprint).instance
        return [(plan_in(instance, found, row), not x) for row, x in enumerate(found["violation"])]

    def string_for(self, wanted: Wanted) -> Int[np.ndarray, " size"]:
        """The task that opens each station gets an entry that asks for as many people as it has."""
        instance, sizes = original_of(self.fingerprint).instance, np.zeros(0, np.int64)
        if self.shape.sizes:
            sizes = size_entries(instance, wanted, self.size)
        return self._string(wanted.order, wanted.plan.position + 1, sizes, wanted.people)

    def todays_string(self, plan: Plans) -> Int[np.ndarray, " size"]:
        """People are hired in the order of today's line, and then those who are off it."""
        posts = todays_posts(original_of(self.fingerprint).instance)
        people = np.lexsort([posts, posts < 0]).tolist()
        return self._string(plan.order, plan.position, np.arange(self.shape.sizes), people)

    def _string(
        self,
        order: Int[np.ndarray, " tasks"],
        position: Int[np.ndarray, " tasks"],
        sizes: Int[np.ndarray, " sizes"],
        first_people: list[int],
    ) -> Int[np.ndarray, " size"]:
        """The tasks along the flow, and the people, share the values that the sizes leave."""
        shape, instance = self.shape, original_of(self.fingerprint).instance
        free = np.setdiff1d(np.arange(self.size), sizes)
        order = order[np.argsort(slots_of(instance, position[order]), kind="stable")]
        people = np.array([*dict.fromkeys([*first_people, *range(shape.people)])], int)
        priorities = free[shape.people + string_of_order(order, shape.tasks)]
        favours = free[string_of_order(people, shape.people)]
        return np.concatenate([priorities, sizes, favours]).astype(np.int32)


def _people_by_position(wanted: Wanted) -> Float[np.ndarray, " positions"]:
    position, workstation = wanted.plan.position, wanted.plan.workstation
    is_attended = workstation >= 0
    workstations, first_task = np.unique(workstation[is_attended], return_index=True)
    their_positions = position[is_attended][first_task]
    return np.bincount(their_positions, wanted.workers[workstations], position.max() + 1)


def size_entries(instance: Instance, wanted: Wanted, genes: int) -> Int[np.ndarray, " tasks"]:
    """For each task, the free value that comes nearest to asking for its station's people."""
    position = wanted.plan.position
    count = np.maximum(_people_by_position(wanted)[position], instance.operators_needed.clip(1))
    most: Any = instance.crews.most
    if is_multi_manned(instance):
        most = width_of(instance)
        if instance.station_list:
            most = np.array(instance.operator_room)[position]
        if prefers_full(instance):  # an entry then counts down from the station's room
            count = most + 1 - count
    # The kernel's `size_gene` squares an entry's share of the string. Aim at the middle of the
    # range of squares that gives the count.
    ideal = np.sqrt(((count - 0.5) / most).clip(0, 1)) * genes
    # Only the entry of a task that opens a station is read, so those choose first.
    opens = np.diff(position[wanted.order], prepend=-1) != 0
    values, is_free = np.zeros(instance.size, int), np.ones(genes, bool)
    for task in wanted.order[np.argsort(~opens, kind="stable")].tolist():
        values[task] = np.where(is_free, abs(np.arange(genes) - ideal[task]), np.inf).argmin()
        is_free[values[task]] = False
    return values


def _launch(
    shape: Shape, with_plans: bool, processor: Processor, fingerprint: Any, strings: Any
) -> dict[str, Any]:
    launches = launches_of(original_of(fingerprint).instance, processor)
    if launches.shape != shape:
        raise InputError("this line's arrays have been mixed with those of a line of another size")
    return launches.decode(as_permutations(strings), with_plans)
