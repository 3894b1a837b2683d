"""`improve` on layouts that are orders, by `auto`'s kernels: one walker for each string.

Fixed sites have the tabu search, a single row the insertion search, and rows the annealing. A plan
of several layouts is revised in rounds. In each, every string takes a random span of periods, and
seeks one layout for it between those before and after.
"""

import math
from abc import ABC, abstractmethod
from functools import partial
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxalb.core.jax_kernels import as_permutations, call_kernel
from jaxalb.core.processor import Processor, read
from jaxalb.layout.decode.encoding import encode
from jaxalb.layout.decode.model import Model, Plans
from jaxalb.layout.decode.plant import PlantModel
from jaxalb.layout.decode.sites import SitesModel
from jaxalb.layout.instance.instance import Form
from jaxalb.layout.kernels.rows import OrderWalkers, anneal_rows
from jaxalb.layout.kernels.single_row import Row, RowWalkers, insertion_search
from jaxalb.layout.kernels.sites import Assignment, TabuWalkers, tabu_search
from jaxalb.layout.search import single_row
from jaxalb.layout.search.memetic import Orders
from jaxalb.layout.search.rows import RowTables
from jaxalb.layout.search.sites import SiteTables, tenures
from jaxalb.layout.search.subproblems import Subproblems
from jaxalb.layout.search.walkers import GENERATION_WORK

Seeds = Int[np.ndarray, " walkers"]

_STEPS_A_GENERATION = 16  # of `improve`, for the work of one of `auto`'s walkers in a generation
_STEPS_A_ROUND = 2
_TEMPERATURES = 0.12, 0.02  # the first and the last, in the unit of search/rows.py
_PENALTY = 2.0  # likewise
_PAIR_BYTES = 64  # of a walker's tables, for each pair of machines
_MOST_KERNEL_STEPS = 1 << 30


class _Method(ABC):
    """One kernel, for one model."""

    kernel: ClassVar[Any]

    def __init__(self, processor: Processor, model: Model, generations: float) -> None:
        self._processor, self._model, self._generations = processor, model, generations

    @abstractmethod
    def walk(self, spans: Subproblems, seeds: Seeds) -> tuple[Orders, Any]:
        """From each span's start: the best order that is met, and the moves that are tried."""

    def _steps(self, step_work: float, enough: int) -> int:
        steps = self._generations * min(GENERATION_WORK / step_work, enough)
        return min(math.ceil(steps), _MOST_KERNEL_STEPS)

    def _launch(self, shared: Any, kind: Any, seeds: Seeds, scratch: Any, **given: Any) -> Any:
        """The walkers after a launch. Each is a team of its own."""
        processor, count = self._processor, len(seeds)
        zeros = {name: (count, *shape) for name, shape in scratch.items()}
        walkers = processor.struct(kind, seed=seeds, team=np.arange(count), **zeros, **given)
        structs = [processor.struct(struct, **fields) for struct, fields in shared]
        processor.launch(type(self).kernel, count, *structs, walkers)
        return walkers


class _Sites(_Method):
    kernel = tabu_search

    def walk(self, spans: Subproblems, seeds: Seeds) -> tuple[Orders, Any]:
        tables, machines = SiteTables(self._model), self._model.form.machines
        steps = self._steps(tables.step_work, tables.enough_steps)
        given = {"sites": spans.start.argsort(), "tenure": tenures(machines, _uniform(seeds, 0))}
        shared = [(Assignment, tables.fields(spans, steps))]
        walkers = self._launch(shared, TabuWalkers, seeds, tables.scratch, **given)
        return read(walkers.sites).argsort(), steps * math.comb(machines, 2)


class _SingleRow(_Method):
    kernel = insertion_search

    def walk(self, spans: Subproblems, seeds: Seeds) -> tuple[Orders, Any]:
        machines = self._model.form.machines
        steps = min(machines * self._steps(*single_row.sweep_terms(machines)), _MOST_KERNEL_STEPS)
        shared, scratch = single_row.row_fields(self._model, steps), single_row.scratch(machines)
        walkers = self._launch([(Row, shared)], RowWalkers, seeds, scratch, order=spans.start)
        return read(walkers.order).copy(), steps * machines


class _Rows(_Method):
    kernel = anneal_rows

    def __init__(self, processor: Processor, model: Model, generations: float) -> None:
        super().__init__(processor, model, generations)
        self._tables = RowTables(model, np.random.default_rng(0))

    def walk(self, spans: Subproblems, seeds: Seeds) -> tuple[Orders, Any]:
        tables, spread = self._tables, self._tables.spread(spans)
        shared = tables.structs(spans, self._steps(tables.step_work, tables.enough_steps))
        given = {
            "order": spans.start,
            "temperatures": tables.temperatures(spread, _TEMPERATURES),
            "penalty": tables.penalty(_PENALTY * spread),
        }
        walkers = self._launch(shared, OrderWalkers, seeds, tables.scratch, **given)
        return read(walkers.best_order).copy(), read(walkers.moves).copy()


def improved_orders(
    model: Model, seeds: Int[Array, " strings"], strings: Int[Array, "strings size"], steps: int
) -> tuple[Array, Array]:
    """`Problem.improve`. The kernels read the model's own arrays, which may be traced."""
    method: type[_Method] = _SingleRow
    if isinstance(model, SitesModel | PlantModel):
        method = _Sites if isinstance(model, SitesModel) else _Rows
    results = (
        jax.ShapeDtypeStruct(strings.shape, jnp.int32),
        jax.ShapeDtypeStruct(strings.shape[:1], jnp.float32),
    )
    launch = partial(_launch, method, steps)
    row_bytes = model.working_bytes + _PAIR_BYTES * model.form.machines**2
    return call_kernel(launch, [method.kernel], model, (seeds, strings), results, row_bytes)


def _launch(
    method: type[_Method],
    steps: int,
    processor: Processor,
    model: Model,
    rows: tuple[Seeds, Int[np.ndarray, "strings size"]],
) -> tuple[np.ndarray, np.ndarray]:
    (seeds, strings), moves = rows, np.zeros(len(rows[0]))
    model = jax.tree.map(lambda x: np.array(x, int if x.dtype.kind == "i" else float), model)
    if model.form.machines < 2 or not _is_sound(model):
        return strings, moves
    plans = model.plans_of(as_permutations(strings).astype(np.int64))
    rounds = 1 if model.form.layouts == 1 else math.ceil(steps / _STEPS_A_ROUND)
    search = method(processor, model, steps / _STEPS_A_GENERATION / rounds)
    for number in range(rounds):
        seeds = (_uniform(seeds, 1) * 2**31).astype(np.int32)
        spans = _spans(model.form, plans, seeds, is_whole=number == 0)
        orders, tried = search.walk(spans, seeds)
        is_revised = spans.periods[:, : model.form.layouts, None]
        revised = np.where(is_revised, orders[:, None], plans)
        plans = revised if rounds == 1 else _better(model, revised, plans)
        moves += tried
    return encode(plans), moves


def _is_sound(model: Model) -> bool:
    """Whether its numbers are finite and its indices in range. A caller may have changed any."""
    if not all(np.isfinite(x).all() for x in jax.tree.leaves(model)):
        return False
    if not isinstance(model, PlantModel):
        return True
    pairs, legs, choices = model.arrays.routes
    ranges = (pairs, model.form.machines), (legs, pairs.shape[1]), (choices, len(legs))
    return all(((indices >= 0) & (indices < end)).all() for indices, end in ranges)


def _spans(form: Form, plans: Plans, seeds: Seeds, is_whole: bool) -> Subproblems:
    """A span of periods for each plan. Short ones are likelier, unless all are to be whole."""
    count, period = len(plans), np.arange(form.periods)
    length = np.full(count, form.periods)
    if not is_whole:
        length = 1 + (_uniform(seeds, 2) ** 2 * form.periods).astype(int)
    first = (_uniform(seeds, 3) * (form.periods - length + 1)).astype(int)
    end = first + length
    beside = np.stack([first - 1, end], 1).clip(0, form.layouts - 1)
    # On a front of both costs, a plan must gain on both.
    leading = [name for name in form.tiers[0] if name != "moved"]
    risk = leading.count("worst_cost") / max(len(leading), 1)
    return Subproblems(
        periods=(first[:, None] <= period) & (period < end[:, None]),
        risk=np.full(count, risk),
        fee=np.zeros(count),
        most_moved=np.full(count, form.machines),
        start=plans[np.arange(count), first],
        neighbours=plans[np.arange(count)[:, None], beside],
        linked=np.stack([first > 0, end < form.periods], 1),
    )


def _better(model: Model, new: Plans, old: Plans) -> Plans:
    """Row by row: the plan that leaves the floor less, and then is cheaper on the first tier."""
    width = len(model.form.tiers[0])
    (cost, excess), (old_cost, old_excess) = model.score(new), model.score(old)
    is_cheaper = (cost <= old_cost)[:, :width].all(1)
    is_better = (excess < old_excess) | ((excess == old_excess) & is_cheaper)
    return np.where(is_better[:, None, None], new, old)


def _uniform(seeds: Seeds, salt: int) -> Float[np.ndarray, " walkers"]:
    """A draw from 0 to below 1 that depends on a row's seed alone, by SplitMix64's steps."""
    word = (seeds.astype(np.uint64) << np.uint64(8)) + np.uint64(salt)
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        word = (word ^ (word >> np.uint64(30))) * np.uint64(factor)
    return (word >> np.uint64(11)) * 2.0**-53
