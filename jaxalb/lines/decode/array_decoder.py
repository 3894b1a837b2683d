"""The decoder that is written in JAX's arrays, behind the contract of a `Decoder`."""

from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.problem import Score
from jaxalb.core.pytrees import dataclass_pytree
from jaxalb.core.tiers import Tiers
from jaxalb.lines.decode.decoder import Decoded, Decoder, Wanted, along_the_line, string_of_order
from jaxalb.lines.decode.decoding import decode
from jaxalb.lines.decode.hiring import size_genes
from jaxalb.lines.decode.model import Model
from jaxalb.lines.decode.on_host import decoded
from jaxalb.lines.decode.rules import priority_strings
from jaxalb.lines.decode.timetable import line_plan
from jaxalb.lines.instance.arrays import Plans


@dataclass_pytree
@dataclass(frozen=True, eq=False)
class ArrayDecoder(Decoder):
    model: Model

    @property
    def tasks(self) -> int:
        return self.model.none

    @property
    def size(self) -> int:
        return self.model.genes

    @property
    def tiers(self) -> Tiers:
        return self.model.form.tiers

    @property
    def working_bytes(self) -> int:
        self.model.refuse_stack()
        model, table = self.model, 0
        amounts = sum(capacity.amounts.size for capacity in model.capacities)
        if model.workforce:
            amounts += model.workforce.seats * model.workforce.amounts[0].size
        if model.today:
            table = model.today.nothing.size * (model.slots + model.today.nothing.shape[1])
        return 64 * amounts + 128 * model.chains.heads.size + 4 * table

    def score(self, strings: Int[Array, "strings size"]) -> Score:
        return decode(self.model, strings).score()

    def decode(self, strings: Int[Array, "strings size"]) -> Decoded:
        figures = decode(self.model, strings)
        plans = figures.plans
        return Decoded(figures.score(), line_plan(self.model, plans), plans.order[:-1].T)

    def rule_strings(self) -> Int[Array, "rules size"]:
        """Further entries rise from 0, which asks for small crews."""
        model, further = self.model, self.size - self.tasks
        model.refuse_stack()
        order = model.work_order[:-1]
        arcs = jnp.where(model.arcs == model.none, 0, model.arcs)
        strings = priority_strings(model.times[:-1, 0], arcs, order, model.form.kind.folded)
        crews = jnp.broadcast_to(jnp.arange(further, dtype=jnp.int32), (len(strings), further))
        strings = jnp.concatenate([strings + further, crews], 1)
        if model.own_genes is None:
            return strings
        entries = jnp.arange(self.size)  # in a stack, the crews' entries follow a line's own tasks
        wanted = jnp.where(entries < model.count, self.size + strings, entries)
        return wanted.argsort().argsort().astype(jnp.int32)

    def plans(self, strings: Int[np.ndarray, "strings size"]) -> list[tuple[Plans, bool]]:
        return decoded(self.model, strings)

    def string_for(self, wanted: Wanted) -> Int[np.ndarray, " size"]:
        if self.model.workforce is None:
            return string_of_order(wanted.order, self.size)
        return self._with_crews(
            wanted.order, wanted.plan.workstation, wanted.workers, wanted.people
        )

    def todays_string(self, plan: Plans) -> Int[np.ndarray, " size"]:
        """A workstation whose people are absent takes those off the line, then second workers."""
        if self.model.today is None or self.model.today.posts is None:
            return super().todays_string(plan)
        posts = np.asarray(self.model.today.posts)[1:]
        workers = np.bincount(posts, minlength=plan.position.max() + 1)
        people = np.lexsort([-posts, -workers[posts], posts > 0]).tolist()
        order = along_the_line(plan, self.tasks)
        return self._with_crews(order, plan.position, workers, people, stay=True)

    def _with_crews(
        self,
        order: Int[np.ndarray, " tasks"],
        workstation: Int[np.ndarray, " tasks"],
        workers: Int[np.ndarray, " workstations"],
        first_people: list[int],
        stay: bool = False,
    ) -> Int[np.ndarray, " size"]:
        """The crews' sizes need certain values. Tasks and people share the others, by rank.

        People with the highest values `stay` at today's workstations.
        """
        force, tasks, sizes = self.model.crews, self.tasks, np.zeros(0, np.int32)
        if force.most > 1:
            opens = np.diff(workstation[order], prepend=-1) != 0
            openers_first = order[np.argsort(~opens, kind="stable")]
            sizes = size_genes(force, workers[workstation], openers_first, self.size)
        left = np.setdiff1d(np.arange(self.size), sizes)
        people = np.array([*dict.fromkeys([*first_people, *range(force.people)])], int)
        priorities = left[(0 if stay else force.people) + string_of_order(order, tasks)]
        favours = left[(tasks if stay else 0) + string_of_order(people, force.people)]
        return np.concatenate([priorities, sizes, favours]).astype(np.int32)
