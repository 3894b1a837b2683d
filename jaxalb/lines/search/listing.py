"""List scheduling as a method of `auto`. The kernel is in kernels/listing/.

Where a station holds dozens of tasks, the line is a few project schedules in a row, and moving one
task at a time gets nowhere. Each run starts from the best plan, or from full crews, and cools.
After a run that gains nothing, the next is longer.
"""

import math
from functools import cached_property

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import warn_of_rejected_plan
from jaxalb.core.per_thread import PerThread
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import (
    deadlines,
    first_slots,
    is_listed,
    is_multi_manned,
    may_have_gaps,
    most_slots,
    most_workers,
    rooms,
    width_of,
)
from jaxalb.lines.kernels.bits import as_bits, words_for
from jaxalb.lines.kernels.line import Line, cycle_ticks, room_of
from jaxalb.lines.kernels.listing.passes import Lister, Terms
from jaxalb.lines.kernels.listing.profile import Demands
from jaxalb.lines.kernels.listing.search import anneal_list
from jaxalb.lines.search.drafts import Draft, draft_of, plan_of, with_all_posts_filled, with_teams
from jaxalb.lines.search.incumbents import Attempt
from jaxalb.lines.search.method import LAUNCH_EFFORT, STEP_EFFORT, Workbench, log_uniform

_FIRST_STEPS = 1500  # of the first run
_GROWTH = 1.5
_FIRST_RATES = 0.03, 0.3  # the share of uphill steps that a run keeps at first
_COOLING = 0.1  # that share at its end, over the first
_GPU_THREADS = 1024
_SETUP_EFFORT = 300_000


def suits(instance: Instance, line: Line, tier: int) -> bool:
    """Whether the operators of a station are alike, so that it is enough to count them."""
    personal = line.limits.amount, line.machines.type_of, line.apart.label, line.together.group
    if not is_multi_manned(instance) or any(x is not None and x.size for x in personal):
        return False
    is_plain = instance.setup_ticks is None and len(instance.ticks.up) == 1
    has_free_slots = may_have_gaps(instance) and not (
        is_listed(instance) and instance.most_positions
    )
    aim = "workstations" if instance.cycle_time else "cycle_time"
    is_plain &= instance.most_changes is None and not instance.kernel_rules
    return is_plain and has_free_slots and tier == 0 and aim in instance.tiers[0]


class ListSearch:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._instance = bench, bench.instance
        self._aim = "workstations" if bench.instance.cycle_time else "cycle_time"
        self._run: tuple[Terms, PerThread] | None = None
        self._seed, self._first_rate = -1, 0.0  # of that run
        self._length, self._done = float(_FIRST_STEPS), 0  # in steps
        self._to_beat = math.inf

    def step(self, effort_left: float) -> int:
        bench, effort = self._bench, LAUNCH_EFFORT
        if self._run is None or self._best_value() < self._to_beat:
            self._run = self._next_run()
            effort += _SETUP_EFFORT
        terms, listers = self._run
        rate = self._first_rate * _COOLING ** (self._done / self._length)
        arguments = bench.line, terms, listers.array, self._seed, rate, STEP_EFFORT
        bench.processor.launch(anneal_list, listers.threads, *arguments)
        self._seed = -1
        self._done += int(listers.read("steps").max())
        bench.evaluations += int(listers.read("steps").sum())
        if listers.read("plans").any():
            self._offer(terms, listers)
        elif self._done >= self._length:
            self._run, self._length = None, self._length * _GROWTH
        return effort + int(listers.read("profile.effort").max())

    def _best_value(self) -> float:
        entries = self._bench.incumbents.archive.items
        return min((entry.objectives[self._aim] for entry in entries), default=math.inf)

    @cached_property
    def _times(self) -> Int[np.ndarray, " tasks"]:
        """A task of time 0 still needs a moment at which its operators are free."""
        return np.maximum(self._instance.ticks.up[0], self._instance.operators_needed > 0)

    @cached_property
    def _demands(self) -> Demands:
        instance = self._instance
        occupied, blocked = np.zeros((2, instance.size, self._bench.line.zones.count), bool)
        for task in np.flatnonzero(instance.ticks.up[0]):
            occupied[task, instance.occupied[task]] = True
            blocked[task, instance.hindered[task]] = True
        return self._bench.processor.struct(
            Demands,
            time=self._times,
            operators=instance.operators_needed,
            occupied=as_bits(occupied),
            held=as_bits(occupied | blocked),
        )

    def _start(self) -> tuple[Int[np.ndarray, " tasks"], Int[np.ndarray, " slots"], int]:
        """A list of the tasks, each slot's crew, and the cycle."""
        instance, entries = self._instance, self._bench.incumbents.archive.items
        cycle = room_of(cycle_ticks(instance))
        if not entries:
            slots = min(most_slots(instance), instance.size)
            crew = rooms(instance) if is_listed(instance) else np.full(slots, width_of(instance))
            tails = instance.graph.mirror.before(self._times + 1.0) + self._times + 1
            return np.lexsort((-tails, deadlines(instance))), self._within_limit(crew), cycle
        entry = min(entries, key=lambda entry: entry.objectives[self._aim])
        draft = draft_of(instance, entry.plan)
        slots = draft.slots if most_slots(instance) > instance.size else most_slots(instance)
        crew = np.bincount(draft.posts // width_of(instance), minlength=slots)
        order = draft.order[np.argsort(draft.slot[draft.order], kind="stable")]
        if instance.cycle_time:
            return order, self._with_fewer(crew, 1), cycle
        room = rooms(instance) if is_listed(instance) else width_of(instance)
        while crew.sum() < most_workers(instance) and (crew < room).any():
            crew[self._bench.random.choice(np.flatnonzero(crew < room))] += 1
        shorter = math.ceil(entry.objectives["cycle_time"] * float(instance.ticks.scale) - 1e-6) - 1
        return order, crew, max(shorter, 0)

    def _within_limit(self, crew: Int[np.ndarray, " slots"]) -> Int[np.ndarray, " slots"]:
        return self._with_fewer(crew, max(0, int(crew.sum()) - most_workers(self._instance)))

    def _with_fewer(self, crew: Int[np.ndarray, " slots"], count: int) -> Int[np.ndarray, " slots"]:
        places = np.repeat(np.arange(len(crew)), crew)
        return np.bincount(self._bench.random.permutation(places)[count:], minlength=len(crew))

    def _next_run(self) -> tuple[Terms, PerThread]:
        bench, instance = self._bench, self._instance
        order, crew, cycle = self._start()
        size, slots, words = instance.size, len(crew), words_for(bench.line.zones.count)
        terms = bench.processor.struct(
            Terms,
            slots=slots,
            room=rooms(instance) if is_listed(instance) else np.full(slots, width_of(instance)),
            last_slot=np.array([deadlines(instance), first_slots(instance)]).clip(max=slots - 1),
            demands=self._demands,
            lowers_cycle=not instance.cycle_time,
        )
        intervals = size + slots
        profile = {
            **dict.fromkeys(("start", "following", "busy"), (intervals,)),
            **dict.fromkeys(("occupied", "held"), (intervals, words)),
            "first_open": (slots,),
        }
        listers = PerThread(
            bench.processor,
            Lister,
            _GPU_THREADS if bench.processor.is_gpu else 1,
            cycle=cycle,
            profile=profile,
            **dict.fromkeys(("crew", "limit", "spare", "kept_limit", "kept_crew"), (slots,)),
            **dict.fromkeys(("slot", "end", "kept_order", "plan_slot", "plan_start"), (size,)),
            tally=(intervals,),
            orders=(2, size),
        )
        listers.write("crew", crew)
        listers.write("orders", order)
        self._seed, self._done, self._to_beat = bench.seed(), 0, self._best_value()
        self._first_rate = log_uniform(bench.random, _FIRST_RATES)
        return terms, listers

    def _offer(self, terms: Terms, listers: PerThread) -> None:
        thread = int(listers.read("plans").argmax())
        slot, start = (listers.read(name)[thread].copy() for name in ("plan_slot", "plan_start"))
        listers.write("plans", 0)
        draft = _with_operators(self._instance, terms.slots, slot, start, self._times)
        checked = self._bench.incumbents.offer(plan_of(self._instance, draft))
        if isinstance(checked, Attempt):
            warn_of_rejected_plan(checked.faults)
        self._done, self._to_beat = 0, self._best_value()
        if listers.threads > 1 or listers.read("lateness")[thread] == 0:
            self._run = None


def _with_operators(
    instance: Instance,
    slots: int,
    slot: Int[np.ndarray, " tasks"],
    start: Int[np.ndarray, " tasks"],
    times: Int[np.ndarray, " tasks"],
) -> Draft:
    """In the order of their starts, tasks take the first operators who are free."""
    order = np.lexsort((np.argsort(instance.graph.order), start, slot))
    teams = np.zeros(instance.size, int)
    free_at = np.zeros((slots, width_of(instance)), int)
    for task in order.tolist():
        free = np.flatnonzero(free_at[slot[task]] <= start[task])[: instance.operators_needed[task]]
        free_at[slot[task], free] = start[task] + times[task]
        teams[task] = (1 << free).sum()
    draft = Draft(slots, slot, 0 * slot, slot < 0, order, np.zeros(0, int))
    return with_all_posts_filled(instance, with_teams(instance, draft, teams))
