"""The annealing of a staff as a method of `auto`. The method is told in kernels/staffing.py.

One cooling follows another, each a little longer. Some start hot from a random order of the people,
and the others rework the best plan. Long coolings favour orders that have many fair plans. So a
small staff gives half its sweeps to brief ones, which try a good part of all the orders.
"""

import math
from functools import cached_property

import numpy as np

from jaxalb.core.lanes import padded
from jaxalb.core.per_thread import PerThread
from jaxalb.core.processor import read
from jaxalb.lines.instance.instance import Instance
from jaxalb.lines.kernels.line import Line, cycle_ticks, room_of
from jaxalb.lines.kernels.staffing import BANNED, Staff, Staffing, Terms, sweep
from jaxalb.lines.kernels.task_lists import task_lists
from jaxalb.lines.search.drafts import BENCH, Draft, draft_of, loads_of, plan_of
from jaxalb.lines.search.method import LAUNCH_EFFORT, STEP_EFFORT, Workbench

# Temperatures and prices, in mean task times. They were tuned on ALWABP's large cases.
_HOT, _WARM, _COLD = 0.6, 0.3, 0.1
_PRICES = {
    "time_price": 0.3,
    "time_rise": 0.008,
    "arc_price": 1.25,
    "arc_rise": 0.125,
    "fading": 0.01,
}
_FROM_THE_BEST = 0.3  # of the coolings
_FIRST_SWEEPS = 50  # for each task
_GROWTH = 1.1
_BRIEF_SWEEPS = 10  # for each task
_SMALL_STAFF = 8  # people
_LAUNCHES = 10  # at least, in a cooling
_MOST_PEOPLE = 1000
_NOISE_DRAWS = 1 << 13
_DUMMY_BANS = 1e20  # so that no real person is ever dearer
_GPU_WALKERS = 2048


def suits(instance: Instance, line: Line, tier: int) -> bool:
    """Whether each workstation is one named person, and their load is all that there is to it."""
    crews = instance.crews
    is_simple = not (
        line.ruled or instance.scheduled_stations or crews.z or len(instance.ticks.up) > 1
    )
    is_simple &= instance.most_changes is None
    has_aim = instance.tiers[0] in (("cycle_time",), ("workers",), ("workstations",)) and tier == 0
    return 1 < crews.people <= _MOST_PEOPLE and crews.most == 1 and is_simple and has_aim


class StaffSearch:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._instance = bench, bench.instance
        self._lowers_cycle = bench.instance.tiers[0] == ("cycle_time",)
        self._states: PerThread | None = None
        self._terms = Terms()
        self._sweeps = float(_FIRST_SWEEPS * bench.instance.size)  # of the next cooling
        self._length, self._done, self._first_temperature = 0, 0, _HOT  # of this one
        self._brief_sweeps_owed = 0

    @cached_property
    def _staff(self) -> Staff:
        instance, processor = self._instance, self._bench.processor
        arcs = [(x, task) for task, before in enumerate(instance.graph.nearest) for x in before]
        by_end: list[list[list[int]]] = [[[] for _ in instance.tasks] for _ in range(2)]
        for arc, (before, after) in enumerate(arcs):
            by_end[0][after].append(arc)
            by_end[1][before].append(arc)
        dummies = (0, 0), (0, padded(instance.crews.people) - instance.crews.people)
        return processor.struct(
            Staff,
            time=instance.crew_ticks.up[:, 0].T,
            rough_time=np.pad(instance.crew_ticks.up[:, 0].T, dummies),
            ban=BANNED
            * np.pad(
                np.isinf(instance.crew_times[:, 0].T) * 1.0, dummies, constant_values=_DUMMY_BANS
            ),
            folded=instance.kind.folded,
            arcs=np.array(arcs, int).reshape(-1, 2),
            arcs_in=task_lists(processor, by_end[0]),
            arcs_out=task_lists(processor, by_end[1]),
            noise=-self._bench.random.gumbel(size=_NOISE_DRAWS),
        )

    @cached_property
    def _sweep_effort(self) -> int:
        instance = self._instance
        choices = instance.size * instance.crews.people * (1 + instance.kind.folded)
        return 4 * instance.size + choices // 10 + 2 * self._staff.arcs.shape[0]

    def _aim(self) -> tuple[int, int]:
        """The people to hire, and the longest cycle that would beat the best."""
        instance, best = self._instance, self._bench.incumbents.best
        hired, cycle = instance.headcount or instance.crews.people, room_of(cycle_ticks(instance))
        if best and self._lowers_cycle:
            cycle = math.ceil(best["cycle_time"] * float(instance.ticks.scale) - 1e-6) - 1
        elif best:
            hired = int(best[instance.tiers[0][0]]) - 1
        return hired, cycle

    def step(self, effort_left: float) -> int:
        bench, (hired, cycle) = self._bench, self._aim()
        if self._states is None or self._terms.hired != hired or self._done >= self._length:
            self._states = self._next_cooling(hired, cycle, effort_left)
        states = self._states
        states.write("aim", cycle)
        states.write("has_plan", False)
        sweeps = 1 + min(STEP_EFFORT // self._sweep_effort, self._length // _LAUNCHES)
        cooled = (_COLD / self._first_temperature) ** (self._done / self._length)
        arguments = states.array, self._first_temperature * cooled, sweeps, bench.seed()
        bench.processor.launch(sweep, states.threads, self._staff, self._terms, *arguments)
        self._done += sweeps
        bench.evaluations += sweeps * states.threads
        if states.read("has_plan").any():
            walker = int(np.where(states.read("has_plan"), states.read("aim"), 2**31 - 1).argmin())
            bench.incumbents.offer(plan_of(self._instance, self._draft(states, walker)))
        return LAUNCH_EFFORT + sweeps * self._sweep_effort

    def _next_cooling(self, hired: int, cycle: int, effort_left: float) -> PerThread:
        bench, instance, random = self._bench, self._instance, self._bench.random
        size, people = instance.size, instance.crews.people
        self._terms = bench.processor.struct(
            Terms,
            hired=hired,
            all_work=bool(instance.headcount),
            lowers_cycle=self._lowers_cycle,
            scale=size / hired / max(1, min(cycle, 2 * read(bench.line.usual_time).sum() / hired)),
            **_PRICES,
        )
        is_brief = people <= _SMALL_STAFF and self._brief_sweeps_owed > 0
        sweeps = _BRIEF_SWEEPS * size if is_brief else self._sweeps
        self._length, self._done = 1 + int(min(sweeps, effort_left / self._sweep_effort)), 0
        if is_brief:
            self._brief_sweeps_owed -= self._length
        else:
            self._brief_sweeps_owed += self._length
            self._sweeps *= _GROWTH
        states = PerThread(
            bench.processor,
            Staffing,
            _GPU_WALKERS if bench.processor.is_gpu else 1,
            **dict.fromkeys(("person", "back", "best_person", "best_back"), (size,)),
            **dict.fromkeys(("rank", "new_rank", "best_rank", "load"), (people,)),
            **dict.fromkeys(("rough_rank", "room", "time_price", "idle_ban"), (padded(people),)),
            time_surcharge=(people,),
            arc_surcharge=(self._staff.arcs.shape[0],),
        )
        # The people in the order of the line, and then those without a place.
        order = random.permutation(people)
        person, back = order[random.integers(hired, size=size)], np.zeros(size, int)
        self._first_temperature = _WARM if is_brief else _HOT
        if not is_brief and bench.incumbents.best and random.random() < _FROM_THE_BEST:
            order, person, back = self._from_the_best(hired)
            self._first_temperature = random.uniform(_COLD, _WARM)
        states.write("rank", np.argsort(order))
        states.write("person", person)
        states.write("back", back)
        return states

    def _from_the_best(self, hired: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Its order of people, without the lightest workstation if one must go, and its tasks."""
        random = self._bench.random
        draft = draft_of(self._instance, self._bench.incumbents.archive.items[0].plan)
        at_work = np.flatnonzero(draft.posts != BENCH)
        line = at_work[np.argsort(draft.posts[at_work])].tolist()
        person = np.array(line)[draft.slot]
        bench = random.permutation(np.flatnonzero(draft.posts == BENCH)).tolist()
        if len(line) > hired:
            slot = int(loads_of(self._instance, draft).argmin())
            bench.append(line.pop(slot))
            person[draft.slot == slot] = line[max(0, slot - 1)]
        while len(line) < hired:
            line.insert(random.integers(len(line) + 1), bench.pop())
        return np.array(line + bench), person, draft.back.astype(int)

    def _draft(self, states: PerThread, walker: int) -> Draft:
        person, back, rank = (states.read(f"best_{x}")[walker] for x in ("person", "back", "rank"))
        slot, hired = rank[person], self._terms.hired
        order, posts = np.array(self._instance.graph.order), np.where(rank < hired, rank, BENCH)
        return Draft(hired, slot, 0 * slot, back > 0, order, posts)
