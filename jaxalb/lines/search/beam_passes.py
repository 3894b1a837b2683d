"""One pass of the beam: its memory, its launches, and the draft that it ends with."""

import math
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.core.per_thread import PerThread
from jaxalb.lines.instance.arrays import NEVER
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.instance.slots import (
    is_listed,
    is_multi_manned,
    most_slots,
    rooms,
    task_work,
    width_of,
)
from jaxalb.lines.kernels.beam import parallel, serial
from jaxalb.lines.kernels.beam.state import (
    BACK,
    LOADS_KEPT,
    NONE,
    OPERATOR,
    PERSON,
    POSITION,
    STEP_FIELDS,
    TASK,
    Beam,
    Builder,
    Guide,
    Load,
    PartialLine,
)
from jaxalb.lines.kernels.bits import words_for
from jaxalb.lines.kernels.line import Line
from jaxalb.lines.kernels.station import station_fields
from jaxalb.lines.search.drafts import BENCH, Draft, leg_of, with_all_posts_filled, with_teams
from jaxalb.lines.search.method import Workbench

_MOST_BYTES = 400 << 20  # for one island's beam on a CPU
_MOST_GPU_BYTES = 4 << 30
_STRANDED = 3  # what work counts for that is left when the stations have run out
_LEVELS_A_LAUNCH = 8  # where threads work side by side


class Outcome(NamedTuple):
    draft: Draft
    is_whole: bool  # or else the tasks that were left over stand at the last position
    workers: float  # that it has needed, or would; the last one counts by their load


def _longest_load(bench: Workbench, cycle: float) -> int:
    """The most tasks that one station can hold."""
    instance = bench.instance
    if instance.learning_rate < 1:
        return instance.size
    room = cycle * instance.crews.most * (width_of(instance) if instance.kind.manned else 1)
    return int(np.searchsorted(np.sort(task_work(instance)).cumsum(), room, side="right"))


def _steps(bench: Workbench) -> int:
    """The most steps that one line takes: its tasks and its workers."""
    instance = bench.instance
    return instance.size + (instance.crews.people or instance.size * instance.crews.most)


def _history_steps(bench: Workbench) -> int:
    """Room in the history for each unit of width. Survivors' loads are of about the usual size."""
    return 3 * bench.instance.size + bench.instance.crews.people


def widest(bench: Workbench, cycle: float) -> int:
    """The width that fills the beam's memory."""
    size, on_gpu = bench.instance.size, bench.processor.is_gpu
    history = 4 * STEP_FIELDS * _history_steps(bench)
    loads = LOADS_KEPT * (300 + 8 * _longest_load(bench, cycle))
    builder = 100 * size * bench.line.crews.time.shape[1] if on_gpu else 0
    return max(1, (_MOST_GPU_BYTES if on_gpu else _MOST_BYTES) // (history + loads + builder))


class Pass:
    """`side_by_side` launches a thread for each partial line, as suits a GPU."""

    def __init__(
        self, bench: Workbench, guide: Guide, backward: bool, width: int, side_by_side: bool
    ) -> None:
        self._bench, self._guide, self._backward = bench, guide, backward
        self._line: Line = bench.mirrored_line if backward else bench.line
        self.width, self._side_by_side = width, side_by_side
        self.effort = 0
        processor, crews, size = bench.processor, bench.instance.crews, bench.instance.size
        words, longest = (words_for(size),), (_longest_load(bench, guide.cycle),)
        self._beam = PerThread(
            processor,
            Beam,
            1,
            width=width,
            survivors=(width,),
            table=(4 * LOADS_KEPT * width,),
            heap={"keys": (width,), "items": (width,)},
            history=(width * _history_steps(bench) + 2 * _steps(bench), STEP_FIELDS),
            steps_used=(1,),
            plan=(_steps(bench), STEP_FIELDS),
        )
        hired = (words_for(crews.people),)
        self._partials = PerThread(
            processor, PartialLine, 2 * width, placed=words, ready=words, hired=hired
        )
        self._loads = PerThread(
            processor, Load, LOADS_KEPT * width, crew=(crews.most,), tasks=longest, sides=longest
        )
        self._builders = PerThread(
            processor,
            Builder,
            width if side_by_side else 1,
            station=station_fields(self._line, crews.most),
            **dict.fromkeys(
                ("candidates", "chosen", "listed", "sides", "turns", "setups"), (size,)
            ),
            **dict.fromkeys(("price", "cost", "rate", "load", "squares"), (crews.people,)),
            placed=words,
            ready=words,
        )

    def advance(self, effort: int) -> int:
        """Work on for about this effort, and return the effort that it took."""
        launch, line, guide = self._bench.processor.launch, self._line, self._guide
        beam, partials, loads = self._beam.array, self._partials.array, self._loads.array
        if self._side_by_side:
            self._builders.write("station.effort", 0)
            if self._beam.read("level")[0] == 0:
                launch(parallel.begin_pass, 1, line, guide, beam, partials)
            for _ in range(_LEVELS_A_LAUNCH):
                everything = line, guide, beam, partials, loads, self._builders.array
                launch(parallel.expand_rows, self.width, *everything)
                launch(parallel.select_loads, 1, line, beam, partials, loads)
                launch(parallel.extend_rows, self.width, *everything)
                launch(parallel.close_level, 1, beam, partials)
        else:
            arrays = beam, partials, loads, self._builders.array
            launch(serial.run_levels, 1, line, guide, *arrays, effort)
        spent = int(self._builders.read("station.effort").max())
        self.effort += spent
        return spent

    @property
    def has_ended(self) -> bool:
        return bool(self._beam.read("level")[0] > 0 and self._beam.read("rows")[0] == 0)

    @property
    def partial_lines(self) -> int:
        return 1 + int(self._beam.read("rows_in_all")[0])

    @property
    def was_full(self) -> bool:
        return bool(self._beam.read("was_full")[0])

    @property
    def is_whole(self) -> bool:
        return bool(self._beam.read("is_whole")[0])

    def steps(self) -> Int[np.ndarray, "steps fields"]:
        """Those of the best line, once the pass has ended."""
        return self._beam.read("plan")[0, : self._beam.read("plan_steps")[0]][::-1]

    def workers_needed(self, work: float) -> float:
        """For so much work in all. The last station, and what is left over, count by their load."""
        workers, done = (float(self._beam.read(x)[0]) for x in ("best_workers", "best_work"))
        unit = float(self._guide.unit)
        if self._bench.instance.learning_rate < 1:  # a worker does more than a cycle of work
            unit = max(unit, work / max(workers - 1, 1))
        if not self.is_whole:
            left = (work + int(self._guide.work_before) - done) / unit
            return workers + left * (_STRANDED if most_slots(self._bench.instance) < NEVER else 1)
        last_crew = float(self._beam.read("last_crew")[0])
        return workers - last_crew + min(done / unit, last_crew)

    def outcome(self) -> Outcome:
        draft = self._draft(self.steps())
        draft = _mirrored(self._bench, draft) if self._backward else draft
        work = float(task_work(self._bench.instance).sum())
        return Outcome(draft, self.is_whole, self.workers_needed(work))

    def _draft(self, steps: np.ndarray) -> Draft:
        """The pass's steps as a draft. Tasks that are left over follow in the graph's order."""
        instance, guide = self._bench.instance, self._guide
        of_tasks, of_people = steps[steps[:, TASK] != NONE], steps[steps[:, PERSON] != NONE]
        tasks, slots = of_tasks[:, TASK], int(steps[:, POSITION].max(initial=-1)) + 1
        slot, team, back = np.full((3, instance.size), NONE)
        slot[tasks], team[tasks], back[tasks] = of_tasks[:, [POSITION, OPERATOR, BACK]].T
        if not self._line.timed:
            team[tasks] = 1 << team[tasks]
        order = np.array(instance.graph.order[:: -1 if self._backward else 1])
        left = order[slot[order] == NONE]
        if len(left):
            spare = guide.most_workers - max(len(of_people), slots)
            slot[left] = _slots_for_leftovers(instance, left, guide.cycle, slots, spare)
            back[left] = 0
            team[left] = _teams_for_leftovers(instance, left, slot[left])
        posts = of_people[:, POSITION]
        if instance.crews.staff:
            posts = np.full(instance.crews.people, BENCH)
            posts[of_people[:, PERSON]] = of_people[:, POSITION]
        if self._line.ordered:
            order = np.concatenate([tasks, left])
        slots = most_slots(instance) if is_listed(instance) else int(slot.max()) + 1
        draft = Draft(slots, slot, 0 * slot, back > 0, order, posts)
        return with_all_posts_filled(instance, with_teams(instance, draft, team))


def _slots_for_leftovers(
    instance: Instance, tasks: Int[np.ndarray, " left"], cycle: float, first: int, spare: int
) -> Int[np.ndarray, " left"]:
    if not instance.scheduled_stations:
        return np.array(_slots_in_order(instance.ticks.up[0, tasks], cycle, first, spare))
    room = cycle * (width_of(instance) if most_slots(instance) < NEVER else 1)
    spare = min(spare, most_slots(instance) - first)
    return np.array(_slots_in_order(task_work(instance)[tasks], room, first, spare)).clip(0)


def _teams_for_leftovers(
    instance: Instance, tasks: Int[np.ndarray, " left"], slots: Int[np.ndarray, " left"]
) -> Int[np.ndarray, " left"]:
    """Each task's own side or leg. At a multi-manned station the operators take turns."""
    needed = instance.operators_needed[tasks]
    if is_multi_manned(instance):
        room = rooms(instance)[slots] if is_listed(instance) else width_of(instance)
        first = np.arange(len(tasks)) % (room - needed + 1).clip(1)
    else:
        sides = np.array([task.side == "R" and instance.kind.sided for task in instance.tasks])
        first = (leg_of(instance, np.zeros(instance.size, bool)) + sides)[tasks] * (needed == 1)
    return ((1 << needed) - 1) << first


def _slots_in_order(times: np.ndarray, cycle: float, first: int, spare: int) -> list[int]:
    """At most `spare` slots from `first` on, each filled as far as the cycle allows."""
    slots, slot, load = [], first - 1, math.inf
    for time in times.tolist():
        if load + time > cycle and slot + 1 < first + spare:
            slot, load = slot + 1, 0
        load += time
        slots.append(slot)
    return slots


def _mirrored(bench: Workbench, draft: Draft) -> Draft:
    width, last = width_of(bench.instance), draft.slots - 1
    turned = (last - draft.posts // width) * width + draft.posts % width
    posts = np.where(draft.posts == BENCH, BENCH, turned)
    return draft._replace(slot=last - draft.slot, order=draft.order[::-1], posts=posts)
