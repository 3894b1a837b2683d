"""One walk of the annealing: its arrays, its launches, and the plans that it finds."""

from collections.abc import Iterator

import numpy as np
from jaxtyping import Float

from jaxalb.core.archive import Archive
from jaxalb.core.per_thread import PerThread
from jaxalb.core.processor import read, write
from jaxalb.lines.instance.slots import is_multi_manned, may_have_gaps, width_of
from jaxalb.lines.kernels.annealing.arrays import (
    caps_of,
    code_of,
    counts_changes,
    ticks_in_a_unit,
    today_of,
    walker_fields,
)
from jaxalb.lines.kernels.annealing.state import (
    FIRST_COLUMN,
    NONE,
    SUMMED_OBJECTIVES,
    Figures,
    Today,
    Walk,
    Walker,
)
from jaxalb.lines.kernels.annealing.walk import anneal
from jaxalb.lines.kernels.line import column_limits, cycle_ticks
from jaxalb.lines.search.drafts import BENCH, Draft, leg_of, loads_of
from jaxalb.lines.search.homes import home_slots, like_today
from jaxalb.lines.search.method import Workbench
from jaxalb.lines.search.walks import Terms

_FRONT_ROWS = 96  # more than the archive holds, so that there is room for new plans
_GPU_WALKERS = 1024
_MOST_GPU_BYTES = 1 << 30
_FIRST_RULE_TEMPERATURE = 0.1  # of a typical time
# Shares of the moves
_CREW_MOVES, _NAMELESS_CREW_MOVES = 0.18, 0.08
_CREW_MOVES_OF_TODAY = 0.4  # where today's people are known
_EXCHANGES, _NAMELESS_EXCHANGES = 0.05, 0.01
_TIME_PRICE = 0.3
_REVISITS = 0.4
_FOCUS = 0.7
_CAP_SLACK = 1 + 1e-12  # a plan keeps the cap that was taken from it


class Walkers:
    """One walker on a CPU core, and many on a GPU, all from one draft and on the same terms."""

    def __init__(self, bench: Workbench, terms: Terms, count: int | None = None) -> None:
        self._bench, self._instance, self.terms = bench, bench.instance, terms
        instance = bench.instance
        self._names = [name for tier in instance.tiers for name in tier]
        if counts_changes(instance) and is_multi_manned(instance):
            terms.draft = like_today(instance, terms.draft)
        draft = terms.draft
        self._units = np.array([ticks_in_a_unit(instance, name) for name in self._names])
        self._bench_post = draft.slots * width_of(instance)
        posts = draft.posts
        if not instance.crews.staff:  # as many as may work
            posts = posts[posts != BENCH]
            posts = np.pad(posts, (0, terms.most_workers - len(posts)), constant_values=BENCH)
        track = np.where(draft.back, 2 * draft.slots - 1 - draft.slot, draft.slot)
        rows = [track, draft.operator if instance.kind.manned else 0 * track, draft.order]
        rows += [] if draft.helpers is None else [draft.helpers]
        self._plan = bench.processor.array(np.stack(rows).astype(np.int32))
        posts = np.where(posts == BENCH, self._bench_post, posts)
        self._posts = bench.processor.array(posts.astype(np.int32))
        self.walk = self._make_walk(len(posts))
        self.states = self._make_walkers(len(posts), count)
        self._seed = bench.seed()  # until the first launch has used it
        for name, cap in terms.caps.items():
            if name not in SUMMED_OBJECTIVES:
                self.set_limit(name, cap * ticks_in_a_unit(instance, name) * _CAP_SLACK)
        self.tell_known_plans()

    def _make_walk(self, people: int) -> Walk:
        bench, instance, terms = self._bench, self._instance, self.terms
        units = {name: ticks_in_a_unit(instance, name) for name in SUMMED_OBJECTIVES}
        weights = [terms.weights.get(name, 0) / unit for name, unit in units.items()]
        named = bool(instance.crews.staff)
        regroups = instance.crews.most * width_of(instance) > 1 or instance.scheduled_stations
        crew_moves = _NAMELESS_CREW_MOVES if regroups else 0.0
        if named:
            crew_moves = _CREW_MOVES_OF_TODAY if instance.todays_posts else _CREW_MOVES
        times_vary = named or bench.line.ordered
        rebalances = counts_changes(instance)
        return bench.processor.struct(
            Walk,
            slots=terms.draft.slots,
            cycle=cycle_ticks(instance),
            column_limits=column_limits(instance),
            least_benched=people - terms.most_workers,
            least_workers=instance.headcount or 0,
            has_no_gaps=not may_have_gaps(instance),
            weights=Figures(*weights),
            caps=caps_of(instance, terms.caps),
            time_price=_TIME_PRICE if times_vary and not terms.weights else 0.0,
            only_evens=list(terms.weights) == ["variance"],
            repairs=not terms.weights,
            usual_pace=float(loads_of(instance, terms.draft).sum() // terms.most_workers),
            home=home_slots(instance, terms.draft) if rebalances else np.zeros(0, int),
            today=today_of(bench.processor, instance) if rebalances else Today(),
            objectives=np.array([code_of(instance, name) for name in self._names]),
            leading=len(instance.tiers) - 1,
            crew_moves=crew_moves,
            exchanges=_EXCHANGES if named else _NAMELESS_EXCHANGES,
            revisits=_REVISITS if rebalances else 0.0,
            focus=_FOCUS,
        )

    def _make_walkers(self, people: int, count: int | None) -> PerThread:
        bench, instance = self._bench, self._instance
        rows = _FRONT_ROWS if len(instance.tiers[-1]) > 1 else 1
        if count is None and bench.processor.is_gpu:
            count = min(
                _GPU_WALKERS, max(1, _MOST_GPU_BYTES // (instance.size * (200 + 12 * rows)))
            )
        return PerThread(
            bench.processor,
            Walker,
            count or 1,
            rule_temperature=_FIRST_RULE_TEMPERATURE * bench.line.typical_time,
            **walker_fields(instance, bench.line, self.terms.draft.slots, people, rows),
        )

    def set_limit(self, name: str, ticks: float) -> None:
        """Hold the cycle, or a column's sum, within so many ticks, as well as within its rule."""
        if name == "cycle_time":
            self.walk.cycle = min(ticks, cycle_ticks(self._instance))
            return
        limits, column = read(self.walk.column_limits).copy(), code_of(self._instance, name)
        limits[column - FIRST_COLUMN] = min(
            ticks, column_limits(self._instance)[column - FIRST_COLUMN]
        )
        write(self.walk.column_limits, limits)

    def tell_known_plans(self) -> None:
        """Give the walkers the archive's objectives, so that they keep only better ones."""
        known = self._bench.incumbents.archive.objectives * self._units
        values = np.zeros(self.states.read("front.values").shape[1:])
        values[: len(known)] = known
        self.states.write("front.values", values)
        self.states.write("front.count", len(known))
        self.states.write("front.is_new", 0)

    def advance(self, rate: float, effort: int) -> int:
        """Walk on, accepting about this share of the uphill moves. Returns the effort."""
        walkers, bench = self.states, self._bench
        arguments = bench.line, self.walk, walkers.array, self._plan, self._posts
        bench.processor.launch(anneal, walkers.threads, *arguments, self._seed, rate, effort)
        self._seed = NONE
        bench.evaluations += int(walkers.read("moves").sum())
        return int(walkers.read("station.effort").max())

    @property
    def is_valid(self) -> bool:
        """Whether a walker stands on a plan that keeps all the terms."""
        faults = self.states.read("faulty_count") + self.states.read("excess")
        return bool((faults == 0).any())

    def new_drafts(self) -> Iterator[Draft]:
        """The plans that the walkers have kept, without those that the archive would drop."""
        walkers, known = self.states, self._bench.incumbents.archive
        places = np.argwhere(walkers.read("front.is_new"))
        if not len(places):
            return
        archive: Archive[tuple[int, int] | None] = Archive(known.tiers, known.capacity, known.main)
        values: Float[np.ndarray, "plans objectives"] = walkers.read("front.values")[
            tuple(places.T)
        ]
        items = [*[None] * len(known.items), *map(tuple, places)]
        archive.add(items, np.vstack([known.objectives, values / self._units]))
        plans, posts = walkers.read("front.plans"), walkers.read("front.posts")
        for place in filter(None, archive.items):
            yield self._draft(posts[place], *plans[place])

    def current_draft(self) -> Draft:
        """Where the first walker stands."""
        track, side, posts = (self.states.read(x)[0] for x in ("track", "side", "people.place"))
        first, following = (
            self.states.read(f"tasks.{x}")[0].tolist() for x in ("first", "following")
        )
        order = []
        for task in first:
            while task != NONE:
                order.append(task)
                task = following[task]
        helpers = None if self.terms.draft.helpers is None else self.states.read("helpers")[0]
        return self._draft(posts, track, side, np.array(order), helpers)

    def _draft(
        self,
        posts: np.ndarray,
        track: np.ndarray,
        side: np.ndarray,
        order: np.ndarray,
        helpers: np.ndarray | None = None,
    ) -> Draft:
        instance, slots = self._instance, self.terms.draft.slots
        back = track >= slots
        slot = np.where(back, 2 * slots - 1 - track, track)
        operator = side.copy()
        if instance.kind.lines > 1:  # as the kernel's `operator_of`
            leg = leg_of(instance, back)
            operator = leg - ((leg > 0) & ~np.isin(slot * width_of(instance) + leg, posts))
        posts = np.where(posts == self._bench_post, BENCH, posts)
        helpers = None if helpers is None else helpers.copy()
        return Draft(slots, slot, operator, back, order.copy(), posts, helpers)
