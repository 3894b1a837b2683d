"""`improve` on lines with sides, crews or rules: see kernels/improving/lowering.py.

The array decoder gives each string's plan, and the kernel improves it on the original line's
tables. The new string asks for the tasks, the people and the crews' sizes in the plan's order. A
greedy decoder need not follow that in every choice, so now and then the gain is lost.
"""

from functools import partial
from weakref import WeakKeyDictionary

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int

from jaxalb.core.backend import map_in_chunks
from jaxalb.core.errors import InputError
from jaxalb.core.jax_kernels import as_permutations, call_kernel
from jaxalb.core.originals import original_of
from jaxalb.core.problem import Numbers
from jaxalb.core.processor import Processor, read
from jaxalb.lines.decode.decoding import decode
from jaxalb.lines.decode.model import Model
from jaxalb.lines.improving.populations import start_of, strings_of, widest_terms
from jaxalb.lines.improving.strings import Entries
from jaxalb.lines.instance.arrays import Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.improving.lowering import (
    FEWER_POSITIONS,
    FEWER_WORKERS,
    SHORTER_CYCLE,
    Population,
    lower_plans,
)
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.line_problem import LineProblem
from jaxalb.lines.search.incumbents import Incumbents
from jaxalb.lines.search.method import COUNTS, Workbench
from jaxalb.lines.search.walkers import Walkers

_LOWERED = frozenset({*COUNTS, "cycle_time"})
_TASK_EFFORT = 1250  # in a step
_MOST_EFFORT = 400_000  # of a step, on a long line
_MOST_AIMS = 2
_TASK_BYTES = 2000

# By processor. A line's tables can take longer to make than a short search runs.
_kernel_lines: WeakKeyDictionary[Instance, dict[str, Line]] = WeakKeyDictionary()


def annealed(
    line: LineProblem, model: Model, seeds: Array, strings: Int[Array, "strings size"], steps: int
) -> tuple[Array, Array]:
    """The strings, and the moves that were tried for each."""

    def plans_of(chunk: Array) -> Plans:
        return decode(model, chunk).plans.map(lambda x: jnp.moveaxis(x, -1, 0))

    rows = seeds, strings, map_in_chunks(plans_of, strings, line.working_bytes)
    results = (
        jax.ShapeDtypeStruct(strings.shape, jnp.int32),
        jax.ShapeDtypeStruct(strings.shape[:1], jnp.float32),
    )
    launch, row_bytes = partial(_launch, steps), _TASK_BYTES * model.none
    return call_kernel(launch, [lower_plans], line.fingerprint, rows, results, row_bytes)


def _launch(
    steps: int, processor: Processor, fingerprint: Numbers, rows: tuple[Numbers, Entries, Plans]
) -> tuple[np.ndarray, np.ndarray]:
    (seeds, strings, plans), line = rows, original_of(fingerprint)
    instance, count = line.instance, len(strings)
    if (plans.position.shape[1], strings.shape[1]) != (instance.size + 1, line.size):
        raise InputError(
            "improve: this line has the arrays of one line and the fingerprint of another"
        )
    aims = _aims(instance)
    start = start_of(instance, plans, may_spread=FEWER_POSITIONS not in aims)
    bench = _bench(line, processor)
    walkers = Walkers(bench, widest_terms(instance), count)
    population = processor.struct(Population, **start._asdict(), seeds=seeds, moves=(count,))
    effort = steps * min(_TASK_EFFORT * instance.size, _MOST_EFFORT)
    arguments = walkers.states.array, population, processor.array(np.array(aims, np.int32)), effort
    processor.launch(lower_plans, count, bench.line, walkers.walk, *arguments)
    best, posts = (walkers.states.read(f"front.{name}")[:, 0] for name in ("plans", "posts"))
    found = start._replace(plans=best, posts=posts, slots=read(population.slots))
    improved = strings_of(instance, found, as_permutations(strings))
    return np.where(start.slots[:, None] > 0, improved, strings), read(population.moves)


def _aims(instance: Instance) -> list[int]:
    """What to lower, in turn: the leading objectives, as far as they are counts or the cycle."""
    aims = []
    for tier in instance.tiers:
        aims += [_aim_of(instance, name) for name in tier if name in _LOWERED]
        if not _LOWERED.issuperset(tier):
            break
    return list(dict.fromkeys(aims))[:_MOST_AIMS]


def _aim_of(instance: Instance, name: str) -> int:
    if name == "cycle_time":
        return SHORTER_CYCLE
    if instance.kind.width > 1:
        return FEWER_POSITIONS if name == "positions" else FEWER_WORKERS
    return FEWER_WORKERS if name == "workers" and instance.crews.most > 1 else FEWER_POSITIONS


def _bench(line: LineProblem, processor: Processor) -> Workbench:
    bench = Workbench(line.instance, processor, Incumbents(line), np.random.default_rng(0), None)
    known = _kernel_lines.setdefault(line.instance, {})
    bench.line = known[processor.name] = known.get(processor.name) or bench.line
    return bench
