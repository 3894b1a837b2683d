"""Bringing the arrays of different lines to one shape, without changing what any decodes to.

Spare tasks go between a line's own and the dummy. They are in no chain, so no decoder places them.
Most arrays are filled up with zeros; this file holds those that need more.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxalb.core.traced import is_traced
from jaxalb.lines.decode.chains import Chains
from jaxalb.lines.decode.features.contracts import Restriction
from jaxalb.lines.decode.features.fixed import Fixed
from jaxalb.lines.decode.features.together import Together
from jaxalb.lines.decode.features.workforce import Workforce
from jaxalb.lines.decode.model import Model
from jaxalb.lines.instance.arrays import Numbers

_EMPTY_COUNTER = 31  # a shift that leaves nothing of a sum


def library(*trees: Any) -> Any:
    """NumPy unless something is traced: JAX would compile each operation for each line's shape."""
    return jnp if any(map(is_traced, jax.tree.leaves(trees))) else np


def stacked_models(models: Sequence[Model]) -> Model:
    """Models of one structure as one, with a leading axis."""
    slots = max(model.slots for model in models)
    models = _with_equal_crews([_with_slots(model, slots) for model in models])
    none = slots - 1
    fillers = {"heads": none, "arcs": none, "predecessors": none, "shifts": _EMPTY_COUNTER}

    def stacked(path: Any, *arrays: Numbers) -> Numbers:
        shape = np.max([np.shape(x) for x in arrays], 0)
        filler = fillers.get(path[-1].name, 0)
        return library(arrays).stack([_filled(x, shape, filler) for x in arrays])

    return jax.tree.map_with_path(stacked, *models)


def _filled(array: Numbers, shape: Sequence[int], filler: int = 0) -> Numbers:
    widths = [(0, wanted - held) for wanted, held in zip(shape, np.shape(array), strict=True)]
    return library(array).pad(array, widths, constant_values=filler) if widths else array


class _Growth:
    """From a line of `old` slots to one of `new`. On a U, nodes are two blocks of such slots."""

    def __init__(self, old: int, new: int) -> None:
        self.old, self.new = old, new

    def rows(self, table: Numbers) -> Numbers:
        """A table by task or by node, in which each spare task has a copy of the dummy's row."""
        block = np.minimum(np.arange(self.new), self.old - 1)
        starts = np.arange(0, len(table), self.old)
        return table[(starts[:, None] + block).ravel()]

    def numbers(self, nodes: Numbers) -> Numbers:
        """The new numbers of tasks or nodes."""
        block, task = nodes // self.old, nodes % self.old
        return block * self.new + library(nodes).where(task == self.old - 1, self.new - 1, task)

    def both(self, table: Numbers) -> Numbers:
        return self.numbers(self.rows(table))


def _with_slots(model: Model, slots: int) -> Model:
    growth = _Growth(model.slots, slots)
    spare = np.arange(model.none, slots, dtype=np.int32)
    today, before = model.today, model.predecessors
    return replace(
        model,
        chains=_grown_chains(model.chains, growth),
        arcs=growth.numbers(model.arcs),
        work_order=library(model.work_order).concatenate([model.work_order[:-1], spare]),
        predecessors=None if before is None else growth.both(before),
        sides=None if model.sides is None else growth.rows(model.sides.T).T,
        today=today and today._replace(mate=growth.both(today.mate)),
        restrictions=tuple(_grown_restriction(x, growth) for x in model.restrictions),
        own_genes=_own_genes(model),
    )


def _own_genes(model: Model) -> Numbers:
    if model.workforce is None or model.own_genes is not None:
        return model.own_genes
    return np.int32(model.genes)


def _grown_chains(chains: Chains, growth: _Growth) -> Chains:
    return chains._replace(
        heads=growth.numbers(chains.heads),
        following=growth.both(chains.following),
        chain=growth.rows(chains.chain),
        field=growth.rows(chains.field),
        frees=growth.rows(chains.frees),
    )


def _grown_restriction(rule: Restriction, growth: _Growth) -> Restriction:
    if isinstance(rule, Together):
        return replace(rule, needed_by=growth.rows(rule.needed_by))
    if isinstance(rule, Fixed):
        # Only some of the lines may bar a position.
        barred = np.zeros((1, 1), bool) if rule.barred is None else rule.barred
        names = "earliest", "latest", "soonest", "most_placed"
        return replace(rule, barred=barred, **{x: growth.rows(getattr(rule, x)) for x in names})
    return rule


def _with_equal_crews(models: list[Model]) -> list[Model]:
    if models[0].workforce is None:
        return models
    rows, slots, columns = np.max([model.crews.amounts.shape for model in models], 0)
    return [replace(x, workforce=_grown_workforce(x.crews, rows, slots, columns)) for x in models]


def _grown_workforce(force: Workforce, rows: int, slots: int, columns: int) -> Workforce:
    """Margins stay in the second half of the columns. A spare person can do no task."""
    xp = library(force.amounts)
    parts = xp.split(force.amounts, 1 if force.margin is None else 2, 2)
    shape = len(force.amounts), slots, columns // len(parts)
    amounts = xp.concatenate([_filled(part, shape) for part in parts], 2)
    return replace(force, amounts=_filled(amounts, (rows, slots, columns), -1))
