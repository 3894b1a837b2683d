"""The host's side of the decoding kernel: NumPy strings in, NumPy plans and scores out."""

import math
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from jaxtyping import Int

from jaxalb.core.per_thread import PerThread
from jaxalb.core.processor import Processor, read
from jaxalb.lines.instance.arrays import NEVER, Plans
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import (
    crew_table,
    deadlines,
    first_operators,
    is_listed,
    is_multi_manned,
    most_slots,
    most_workers,
    slots_of,
    task_work,
    width_of,
)
from jaxalb.lines.kernels.annealing.arrays import (
    caps_of,
    code_of,
    counts_changes,
    ticks_in_a_unit,
    today_of,
    todays_sides,
    todays_slots,
    walker_fields,
)
from jaxalb.lines.kernels.annealing.state import NONE, Today, Walk
from jaxalb.lines.kernels.decoding.decode import decode_strings
from jaxalb.lines.kernels.decoding.matching import matching_fields
from jaxalb.lines.kernels.decoding.state import Decoding, Recipe, Results
from jaxalb.lines.kernels.line import NO_LIMIT, column_limits, cycle_ticks, line_for_plans

_GPU_THREADS = 4096
_BY_TASK = "position", "team", "order", "workstation", "start", "time"


class Shape(NamedTuple):
    """The sizes of a line's strings and results."""

    tasks: int
    sizes: int  # entries for the sizes of crews
    people: int  # entries for a staff
    workers: int  # the most that any plan has
    workstations: int  # the length of `load`
    objectives: int

    @property
    def genes(self) -> int:
        return self.tasks + self.sizes + self.people

    def results(self, rows: int, with_plans: bool) -> dict[str, tuple[int, ...]]:
        """The shapes of the arrays of `Results`."""
        scores = {"objectives": (rows, self.objectives), "violation": (rows,)}
        plans = {
            **dict.fromkeys(_BY_TASK, (rows, self.tasks)),
            "load": (rows, self.workstations),
            "workstations": (rows,),
            "posts": (rows, self.workers),
        }
        return scores | plans if with_plans else scores


def shape_of(instance: Instance) -> Shape:
    crews, duties = instance.crews, int(instance.operators_needed.sum())
    has_sizes = crews.most > 1 or (is_multi_manned(instance) and width_of(instance) > 1)
    workers = crews.people or min(most_workers(instance), max(duties, 1) * crews.most)
    workstations = max(instance.size, min(duties, workers))
    objectives = sum(map(len, instance.tiers))
    return Shape(
        instance.size, instance.size * has_sizes, crews.people, workers, workstations, objectives
    )


class Launches:
    """One line's tables on one processor. Several threads of the host may use it at once."""

    def __init__(self, instance: Instance, processor: Processor) -> None:
        self._processor, self.shape = processor, shape_of(instance)
        self._line = line_for_plans(processor, instance)
        slots = (
            most_slots(instance)
            if is_listed(instance)
            else min(most_slots(instance), instance.size)
        )
        self._recipe = _recipe(processor, instance, self.shape)
        self._walk = _walk(processor, instance, slots)
        groups = self._line.together.members.start
        self._fields = {
            "walker": walker_fields(instance, self._line, slots, self.shape.workers, 0),
            **dict.fromkeys(("waiting", "ready", "passed"), (instance.size,)),
            **dict.fromkeys(("group_at", "group_team"), (0 if groups is None else groups.size,)),
            "matching": matching_fields(max(width_of(instance), todays_sides(instance).max() + 1)),
            "staying": (int(todays_slots(instance).max()) + 1,),
            "numbers": (width_of(instance),),
            "shares": (instance.crews.most,),
        }

    def decode(self, strings: Int[np.ndarray, "rows genes"], with_plans: bool) -> dict[str, Any]:
        """The fields of `Results`. The strings must be permutations."""
        processor, shapes = self._processor, self.shape.results(len(strings), with_plans)
        threads = min(len(strings), _GPU_THREADS) if processor.is_gpu else 1
        decodings = PerThread(processor, Decoding, threads, **self._fields)
        results = processor.struct(Results, **shapes)
        arguments = self._line, self._recipe, self._walk, decodings.array
        rows = processor.array(strings.astype(np.int32))
        processor.launch(decode_strings, threads, *arguments, rows, results)
        return {name: read(getattr(results, name)).copy() for name in shapes}


_launches: WeakKeyDictionary[Instance, dict[str, Launches]] = WeakKeyDictionary()


def launches_of(instance: Instance, processor: Processor) -> Launches:
    known = _launches.setdefault(instance, {})
    if processor.name not in known:
        known[processor.name] = Launches(instance, processor)
    return known[processor.name]


def prefers_full(instance: Instance) -> bool:
    """Whether stations are scarce, so that most strings should ask for many operators at each."""
    return most_slots(instance) < NEVER or instance.tiers[0] == ("positions",)


def _cycles(instance: Instance) -> tuple[float, float]:
    """The range in which a string's cycle is sought. With a headcount, a short one evens loads."""
    if instance.cycle_time and not instance.headcount:
        return cycle_ticks(instance), cycle_ticks(instance)
    times, setups = instance.crew_ticks.up, instance.setup_ticks
    longest = float(
        times.max(0).sum(1).max() + (instance.margins.max(0) * float(instance.ticks.scale)).sum()
    )
    if setups:
        longest += instance.size * float(max(setups.forward_up.max(), setups.backward_up.max()))
    shortest = max(
        task_work(instance).sum() / most_workers(instance),
        instance.ticks.up[0].max() / instance.crews.most,
    )
    return max(float(shortest), 1.0), min(longest + 1, cycle_ticks(instance))


def _recipe(processor: Processor, instance: Instance, shape: Shape) -> Recipe:
    shortest, longest = _cycles(instance)
    return processor.struct(
        Recipe,
        fills=instance.decoder != "sequence",
        deadline=deadlines(instance),
        sizes_from=shape.tasks if shape.sizes else NONE,
        people_from=shape.tasks + shape.sizes,
        prefers_full=prefers_full(instance),
        most_workers=most_workers(instance),
        most_changes=NO_LIMIT if instance.most_changes is None else instance.most_changes,
        least_stations=math.ceil((instance.headcount or 0) / instance.crews.most),
        shortest=shortest,
        longest=longest,
        slot_at=slots_of(instance, np.arange(1, len(instance.flow) + 1)),
        units=np.array([ticks_in_a_unit(instance, x) for tier in instance.tiers for x in tier]),
        scale=float(instance.ticks.scale),
    )


def _walk(processor: Processor, instance: Instance, slots: int) -> Walk:
    """The terms by which the annealing's tallies score a plan."""
    names = [name for tier in instance.tiers for name in tier]
    rebalances = counts_changes(instance)
    return processor.struct(
        Walk,
        slots=slots,
        cycle=cycle_ticks(instance),
        column_limits=column_limits(instance),
        least_workers=instance.headcount or 0,
        caps=caps_of(instance, {"changes": NO_LIMIT}),
        home=np.arange(todays_slots(instance).max() + 1) if rebalances else np.zeros(0, int),
        today=today_of(processor, instance) if rebalances else Today(),
        objectives=np.array([code_of(instance, name) for name in names]),
    )


def plan_in(instance: Instance, found: dict[str, Any], row: int) -> Plans:
    """One row of the results, for the writer."""
    position, team, posts = found["position"][row] + 1, found["team"][row], found["posts"][row]
    crew = crew_table(instance, posts, max(instance.size, len(instance.flow)))
    worker = first_operators(team).astype(np.int32)
    has_teams = (instance.operators_needed != 1).any()
    return Plans(
        position, worker, position < 0, found["order"][row], crew, team if has_teams else None
    )
