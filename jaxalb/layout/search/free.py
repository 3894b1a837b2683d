"""`auto` for machines that stand anywhere: teams of walkers, each on a subproblem of its own."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from jaxalb.core.problem import Problem
from jaxalb.core.search import Setup
from jaxalb.layout.host import Host
from jaxalb.layout.instance.floor import Floor, shallow_order
from jaxalb.layout.kernel.placement import place_in_rows
from jaxalb.layout.search.cooling import Cooling, Walkers
from jaxalb.layout.search.free_moves import Hall, anneal_free
from jaxalb.layout.search.front import Front
from jaxalb.layout.search.schedule import (
    cheapest_plan,
    promising_spans,
    spans_to_explore,
    spans_to_revise,
)
from jaxalb.layout.search.settling import settled

_WORK = 8e6  # pairs that one island measures in a slice
_DRAWS, _POOL, _TEAM = 32, 48, 16
_FOCUS = 6  # the first round that is long
# A temperature is a share of what a machine pays for being one machine further from its partners,
# and the price of overlap is a multiple of its flow.
FRESH, WARM, PENALTY = (0.6, 0.015), (0.12, 0.005), 1.5


class _Job(NamedTuple):
    first: int
    end: int
    risk: float = 0.0  # the weight of `worst_cost`
    fee: float = 0.0  # for leaving today's place, in temperatures


class FreeSearch(Cooling):
    def __init__(self, host: Host, problem: Problem, setup: Setup) -> None:
        super().__init__(host, problem, setup, 32 if host.form.machines <= 40 else 16)
        model, site = self.model, self.model.arrays.floor
        self._site, self._machines = site, model.form.machines
        self._today = np.vstack([site.home, site.sizes])
        self._fixtures = np.hstack([np.pad(site.points, ((0, 2), (0, 0))), site.obstacles])
        self._loose = np.pad(site.pinned == 0, (0, self._fixtures.shape[1]))
        self._robust = Front(model, 1)
        self._add(self._in_rows(shallow_order(self._rows)[:, None]).transpose(2, 0, 1))
        self._add(self._today[None][: int(site.has_home.all())])
        flows = abs(self._flows(_Job(0, model.form.periods)))
        self._size = site.sizes.mean() + site.gap
        chances = flows + (flows.sum(1, keepdims=True) + 1e-30) / (3 * len(flows))
        chances = (chances * (1 - np.eye(len(flows))) + 1e-60).cumsum(1)
        partners = (
            chances[..., None] < chances[:, -1:, None] * (np.arange(_DRAWS) + 0.5) / _DRAWS
        ).sum(1)
        self._steps = max(8, int(_WORK / ((len(flows) + 20) * self.sharing)))
        solid = np.append(site.sizes[0], self._fixtures[2])[:, None] > 0
        self._hall = Hall(
            extent=site.extent[:, None].astype(np.float32),
            gap=np.asarray(site.gap, np.float32),
            solid=solid.astype(np.float32),
            turns=np.pad(site.turns > 0, (0, self._fixtures.shape[1])),
            loose=np.flatnonzero(self._loose).astype(np.int32),
            partners=partners.astype(np.int32),
            steps=np.asarray(self._steps, np.int32),
            euclidean=((),) * model.form.euclidean,
        )

    @property
    def _rows(self) -> Floor:
        (lengths, widths), (length, width) = self._site.sizes, self._site.extent
        return Floor(lengths, widths, length, width, self._site.gap)

    def _in_rows(self, orders: np.ndarray) -> np.ndarray:
        """Layouts [4, machines, count] from orders, with what is pinned in its place."""
        x, y, _ = place_in_rows(self._rows, orders, orders.argsort(0))
        rows = np.stack([x, y, *(self._site.sizes[..., None] + 0 * x)])
        return np.where(self._site.pinned[:, None], self._today[..., None], rows)

    def _flows(self, job: _Job) -> np.ndarray:
        """Between all places, on the routes and in the worst draws of the best plan so far."""
        model, arrays = self.model, self.model.arrays
        locations, demand = model.locations(self.front.plans[:1]), arrays.demand
        if job.risk:
            drawn = np.einsum(
                "stp,tp->s", arrays.draws, model.route_lengths(locations).min(2)[..., 0]
            )
            demand = demand + job.risk * (
                arrays.draws[drawn >= np.quantile(drawn, 0.95)].mean(0) - demand
            )
        flows = model.with_arrays(demand=demand).flows(model.routes_taken(locations))
        matrix = np.zeros((len(self._loose),) * 2)
        matrix[*arrays.routes.pairs] = flows[job.first : job.end].sum(0) * arrays.handling_cost
        return (matrix + matrix.T) * (1 - np.eye(len(matrix)))

    def lengths(self, number: int) -> int:
        return min(
            super().lengths(number), 8 if "moved" in self.model.form.objective_names else 999
        )

    def _jobs(self, random: Generator, warm: bool) -> list[_Job]:
        form = self.model.form
        names, teams = form.objective_names, int(np.clip(self.count // _TEAM, 1, 8))
        risks = (
            (0.0, 1.0, 0.5)
            if {"cost", "worst_cost"} <= {*form.tiers[-1]}
            else (1.0 * ("cost" not in names[:1] and "worst_cost" in names),)
        )
        if "moved" in names:
            teams = int(np.clip(self.count // 4, 1, 64))
            fees = 10 ** random.uniform(-2, 1.2, teams) * (random.random(teams) < 0.85)
            return [_Job(0, form.periods, random.choice(risks), fee) for fee in fees]
        jobs = [_Job(0, form.periods, risk) for risk in risks]
        if form.layouts > 1 and warm:
            plan = self.front.plans[0].reshape(form.layouts, -1)
            jobs += [_Job(*span) for span in spans_to_revise(plan, random)]
        elif form.layouts > 1 and self._round >= _FOCUS and self.front.valid:
            jobs += [_Job(*span) for span in promising_spans(self.model, self.kept["pool"])]
        elif form.layouts > 1:
            jobs += [_Job(*x) for x in spans_to_explore(form.periods, self.count // 4, random)]
        return jobs * max(1, teams // len(jobs))

    def begin(self, random: Generator, warm: bool) -> Walkers:
        jobs = self._jobs(random, warm)[: self.count]
        team = np.arange(self.count) % len(jobs)
        each = [self._subproblem(job, random, warm) for job in jobs]
        walkers = {name: np.stack([x[name] for x in each], -1)[..., team] for name in each[0]}
        if not warm:
            orders = random.random((self._machines, self.count)).argsort(0)
            fresh = self._in_rows(orders).swapaxes(0, 1)
            walkers["boxes"][: self._machines] = np.where(
                walkers["fees"].any((0, 1)), walkers["boxes"][: self._machines], fresh
            )
        return walkers | {"team": team}

    def _subproblem(self, job: _Job, random: Generator, warm: bool) -> dict[str, Any]:
        arrays, form, flows = self.model.arrays, self.model.form, self._flows(job)
        plans = (
            self._robust.plans
            if form.layouts > 1 and job[:2] == (0, form.periods)
            else self.front.plans
        )
        plan, pull = (
            plans[random.integers(len(plans))],
            abs(flows[self._loose]).sum() / max(1, self._loose.sum()) or 1.0,
        )
        homes, fees, rates = (
            np.zeros((2, 4, self._machines)),
            np.zeros((2, self._machines)),
            np.zeros(2),
        )
        start = plan[np.clip(random.integers(job.first - 1, job.end + 1), 0, len(plan) - 1)]
        for side, period in enumerate(
            (job.first - 1, job.end) if warm and form.layouts > 1 else ()
        ):
            if 0 <= period < form.layouts:
                homes[side], fees[side], rates[side] = (
                    plan[period],
                    arrays.move_cost,
                    arrays.move_cost_per_metre,
                )
        if job.fee:
            homes[0], fees[0] = self._today * self._site.has_home, job.fee * pull * self._size
            start = start if warm else np.where(self._site.has_home, self._today, start)
        spare = (0, self._fixtures.shape[1])
        return {
            "boxes": np.hstack([start, self._fixtures]).T,
            "flows": flows,
            "homes": np.pad(homes, ((0, 0), (0, 0), spare)).transpose(2, 0, 1),
            "fees": np.pad(fees, ((0, 0), spare)).T,
            "rates": rates,
            "heat": np.multiply(WARM if warm else FRESH, pull * self._size),
            "penalty": np.array(
                (PENALTY * pull + fees.max() / self._size)
                * random.uniform(1, 2)
                * (1 + 4 * (not self.front.valid) * random.random())
            ),
            "leeway": np.array(0.01 * self._size * self._machines),
        }

    def step(self, walkers: Walkers, random: Generator, last: bool) -> tuple[Walkers, int]:
        if not self._loose.any():
            return walkers | dict.fromkeys(("cost", "excess"), np.zeros(self.count)), 1
        needed = ("boxes", "flows", "homes", "fees", "rates", "temperature", "penalty", "seed")
        walkers = walkers | self.run(
            anneal_free, self._hall, {name: walkers[name] for name in needed}
        )
        if last or (walkers["temperature"][1] < 1.5 * walkers["heat"][1]).all():
            order = np.argsort(
                walkers["cost"] + 2 * walkers["penalty"] * walkers["excess"], kind="stable"
            )
            for team in np.unique(walkers["team"]) if last else walkers["team"][order[:1]]:
                members = order[walkers["team"][order] == team][: 3 if last else 1]
                any(
                    self._settle({name: x[..., member] for name, x in walkers.items()})
                    for member in members
                )
        return walkers, self.count * self._steps

    def _settle(self, walker: Walkers) -> bool:
        """Give a walker's machines exact places, and keep the layout if there are such."""
        rough, site = walker["boxes"], self._site
        exact, held = np.hstack([self._today, self._fixtures]).T, ~self._loose
        turned = abs(rough[:, 2] - exact[:, 3]) < abs(rough[:, 2] - exact[:, 2])
        exact[:, 2:] = np.where(turned[:, None], exact[:, :1:-1], exact[:, 2:])
        exact[self._loose, :2] = rough[self._loose, :2]
        for home in walker["homes"].swapaxes(0, 1):
            at_home = (home.astype(np.float32) == rough.astype(np.float32)).all(1) & self._loose
            exact[at_home], held = home[at_home], held | at_home
        boxes = settled(
            exact,
            held,
            self._loose,
            walker["flows"],
            site.extent,
            site.gap,
            self.model.form.euclidean,
        )
        self._add((exact if boxes is None else boxes).T[None, :, : self._machines])
        return boxes is not None

    def _add(self, layouts: np.ndarray) -> None:
        """Add layouts as plans for all periods, and as parts of a plan that moves machines."""
        if not len(layouts):
            return
        self.front.add(layouts[:, None])
        if self.model.form.layouts > 1:
            self._robust.add(layouts[:, None])
            pool = np.vstack([self.kept.get("pool", layouts), layouts, self.front.plans[0]])
            keep = max(_POOL, 2 * self.model.form.layouts)
            plan, self.kept["pool"] = cheapest_plan(self.model, np.unique(pool, axis=0), keep)
            self.kept["robust"] = self._robust.plans
            self.front.add(plan[None])

    def restore(self, saved: Any) -> None:
        super().restore(saved)
        if "robust" in self.kept:
            self._robust.add(self.kept["robust"])

    def notes(self) -> dict[str, Any]:
        if not (self.model.form.layouts > 1 and self._robust.valid):
            return {}
        checked = self.host.checked(self._robust.plans[:1].repeat(self.model.form.layouts, axis=1))
        return {f"robust_{name}": x for plan in checked for name, x in plan["objectives"].items()}
